//! The face of a doubly stochastic matrix: all those that are zero wherever it is.
//!
//! Its support is a graph on the rows and columns. Each entry outside a spanning forest closes a cycle, and those
//! cycles span the face. A permutation off the face goes round some of the graph's components, so δ is the shortest
//! such round.

/// The most rows in a component whose permutations are counted, at a cost of 2ⁿ.
const COUNTED: usize = 14;

/// A spanning forest. Row i is node i, and column j is node m + j.
pub struct Forest {
    m: usize,
    /// Each node's parent, depth and component. A root is its own parent.
    parents: Vec<usize>,
    depths: Vec<usize>,
    components: Vec<usize>,
    count: usize,
    /// On the forest, the gradient's entry is its row's potential plus its column's.
    potentials: Vec<f64>,
}

impl Forest {
    pub fn new(is_used: &[bool], gradient: &[f64], m: usize) -> Self {
        let (parents, depths, components) = ((0..2 * m).collect(), vec![0; 2 * m], vec![usize::MAX; 2 * m]);
        let mut forest = Self { m, parents, depths, components, count: 0, potentials: vec![0.0; 2 * m] };
        for root in 0..2 * m {
            if forest.components[root] != usize::MAX {
                continue;
            }
            let mut queue = std::collections::VecDeque::from([root]);
            forest.components[root] = forest.count;
            while let Some(node) = queue.pop_front() {
                for other in if node < m { m..2 * m } else { 0..m } {
                    let entry = forest.entry(node, other);
                    if is_used[entry] && forest.components[other] == usize::MAX {
                        (forest.parents[other], forest.depths[other]) = (node, forest.depths[node] + 1);
                        forest.components[other] = forest.count;
                        forest.potentials[other] = gradient[entry] - forest.potentials[node];
                        queue.push_back(other);
                    }
                }
            }
            forest.count += 1;
        }
        forest
    }

    fn entry(&self, a: usize, b: usize) -> usize {
        a.min(b) * self.m + a.max(b) - self.m
    }

    /// The cycle that an entry of the support closes, with alternating signs, unless it is in the forest.
    pub fn cycle(&self, entry: usize) -> Option<Vec<(usize, f64)>> {
        let mut ends = [(entry / self.m, -1.0), (self.m + entry % self.m, -1.0)];
        let mut cycle = vec![(entry, 1.0)];
        while ends[0].0 != ends[1].0 {
            let (node, sign) = &mut ends[usize::from(self.depths[ends[1].0] > self.depths[ends[0].0])];
            cycle.push((self.entry(*node, self.parents[*node]), *sign));
            (*node, *sign) = (self.parents[*node], -*sign);
        }
        (cycle.len() > 2).then_some(cycle)
    }

    /// δ, by Floyd and Warshall's method on the components. It stops at a round that costs nothing or less.
    pub fn delta(&self, is_used: &[bool], gradient: &[f64]) -> f64 {
        let (m, count) = (self.m, self.count);
        let mut costs = vec![f64::INFINITY; count * count];
        for entry in (0..m * m).filter(|&entry| !is_used[entry]) {
            let (row, column) = (entry / m, m + entry % m);
            let cost = &mut costs[self.components[row] * count + self.components[column]];
            *cost = cost.min(gradient[entry] - self.potentials[row] - self.potentials[column]);
        }
        let shortest =
            |costs: &[f64]| costs.iter().step_by(count + 1).fold(f64::INFINITY, |least, cost| least.min(*cost));
        for via in 0..count {
            if shortest(&costs) <= 0.0 {
                break;
            }
            let onward = costs[via * count..][..count].to_vec();
            for line in costs.chunks_mut(count) {
                let first = line[via];
                line.iter_mut().zip(&onward).for_each(|(cost, rest)| *cost = cost.min(first + rest));
            }
        }
        shortest(&costs)
    }

    /// The permutations within the support: the product of the components' permanents, if all are small.
    pub fn permutations(&self, is_used: &[bool]) -> Option<f64> {
        let permanent = |component: usize| {
            let members =
                |side: usize| (0..self.m).filter(|i| self.components[side + i] == component).collect::<Vec<_>>();
            let (rows, columns) = (Some(members(0)).filter(|rows| rows.len() <= COUNTED)?, members(self.m));
            // The ways to match the first rows with a set of columns.
            let mut ways = vec![1.0; 1 << rows.len()];
            for set in 1..ways.len() {
                let row = rows[set.count_ones() as usize - 1];
                let last = (0..rows.len()).filter(|&at| set >> at & 1 == 1 && is_used[row * self.m + columns[at]]);
                ways[set] = last.map(|at| ways[set ^ 1 << at]).sum();
            }
            ways.pop()
        };
        (0..self.count).map(permanent).product()
    }
}
