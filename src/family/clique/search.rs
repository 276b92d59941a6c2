//! A good start for a descent: the largest clique that a search of neighbourhoods finds within a fixed amount of work.
//!
//! A descent from a random point is drawn to the hubs. Peeling the graph by least degree leaves each vertex few later
//! neighbours, hubs included, and every clique lies among those of its first vertex. Each such neighbourhood is
//! searched by branch and bound, with a greedy colouring as the bound (Tomita and Seki, 2003).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Neighbours;

/// The words of bit sets that the search may read: about a second's work.
const WORK: i64 = 200_000_000;

pub struct Found {
    pub clique: Vec<usize>,
    /// Whether the search ran to its end, so that no clique is larger.
    pub is_largest: bool,
}

/// The neighbours that each vertex still has when it is peeled off.
fn peel(Neighbours(lists): &Neighbours) -> Vec<Vec<u32>> {
    let mut degrees: Vec<usize> = lists.iter().map(Vec::len).collect();
    let mut queue: BinaryHeap<_> =
        degrees.iter().enumerate().map(|(vertex, &degree)| Reverse((degree, vertex))).collect();
    let mut later: Vec<Option<Vec<u32>>> = vec![None; lists.len()];
    while let Some(Reverse((_, vertex))) = queue.pop() {
        if later[vertex].is_none() {
            let left: Vec<u32> =
                lists[vertex].iter().copied().filter(|&other| later[other as usize].is_none()).collect();
            for other in left.iter().map(|&other| other as usize) {
                degrees[other] -= 1;
                queue.push(Reverse((degrees[other], other)));
            }
            later[vertex] = Some(left);
        }
    }
    later.into_iter().flatten().collect()
}

type Bits = Vec<u64>;

fn first(bits: &Bits) -> Option<usize> {
    bits.iter().position(|word| *word != 0).map(|at| 64 * at + bits[at].trailing_zeros() as usize)
}

fn flip(bits: &mut Bits, member: usize) {
    bits[member / 64] ^= 1 << (member % 64);
}

/// The search among the later neighbours of one vertex.
struct Neighbourhood<'a> {
    members: &'a [u32],
    rows: Vec<Bits>,
    chosen: Vec<usize>,
    best: &'a mut Vec<usize>,
    work: i64,
}

impl Neighbourhood<'_> {
    /// Tries every way to extend the chosen vertices from `open`. False if the work ran out first.
    fn extend(&mut self, mut open: Bits, may_stop: bool) -> bool {
        if self.chosen.len() > self.best.len() {
            self.best.clone_from(&self.chosen);
        }
        // A clique has at most one member of each colour.
        let (mut coloured, mut left, mut colour) = (Vec::new(), open.clone(), 0);
        while first(&left).is_some() {
            let mut free = left.clone();
            colour += 1;
            while let Some(member) = first(&free) {
                coloured.push((member, colour));
                flip(&mut left, member);
                flip(&mut free, member);
                free.iter_mut().zip(&self.rows[member]).for_each(|(word, row)| *word &= !row);
            }
        }
        self.work -= ((coloured.len() + 8) * (open.len() + 2)) as i64;
        for (place, &(member, colour)) in coloured.iter().rev().enumerate() {
            if self.chosen.len() + colour <= self.best.len() {
                break;
            }
            // The first path is followed to its end whatever it costs, so that there is a maximal clique.
            let may_stop = may_stop || place > 0;
            self.chosen.push(self.members[member] as usize);
            let joined = open.iter().zip(&self.rows[member]).map(|(word, row)| word & row).collect();
            if (may_stop && self.work < 0) || !self.extend(joined, may_stop) {
                return false;
            }
            self.chosen.pop();
            flip(&mut open, member);
        }
        true
    }
}

pub fn search(graph: &Neighbours) -> Found {
    let later = peel(graph);
    let mut pending: Vec<usize> = (0..later.len()).collect();
    pending.sort_by_key(|&vertex| Reverse(later[vertex].len()));
    let (mut best, mut places) = (vec![pending[0]], vec![None; later.len()]);
    // Reading a large sparse graph once does not count against the search.
    let mut work = WORK + 100 * later.iter().map(Vec::len).sum::<usize>().min(20 * later.len()) as i64;
    // Each neighbourhood first gets a glance, and then those that are still open get the rest.
    for share in [work / 4 / pending.len() as i64, i64::MAX] {
        pending.retain(|&vertex| {
            let (members, allowed) = (&later[vertex], share.min(work));
            if members.len() < best.len() || work <= 0 {
                return members.len() >= best.len();
            }
            members.iter().enumerate().for_each(|(place, &member)| places[member as usize] = Some(place));
            let mut open = vec![0; members.len().div_ceil(64)];
            let mut rows = vec![open.clone(); members.len()];
            for (a, &member) in members.iter().enumerate() {
                flip(&mut open, a);
                work -= later[member as usize].len() as i64;
                for b in later[member as usize].iter().filter_map(|&other| places[other as usize]) {
                    flip(&mut rows[a], b);
                    flip(&mut rows[b], a);
                }
            }
            members.iter().for_each(|&member| places[member as usize] = None);
            let mut neighbourhood =
                Neighbourhood { members, rows, chosen: vec![vertex], best: &mut best, work: allowed };
            let is_done = neighbourhood.extend(open, false);
            work -= allowed - neighbourhood.work;
            !is_done
        });
    }
    Found { clique: best, is_largest: pending.is_empty() }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::random::Stream;

    #[test]
    fn the_search_finds_what_trying_every_subset_finds() {
        for seed in 0..60 {
            let (mut stream, n) = (Stream::new("graphs", seed), 1 + seed as usize % 12);
            let (density, mut lists) = (stream.between(0.0, 1.0), vec![Vec::new(); n]);
            for (a, b) in
                (0..n).flat_map(|a| (0..a).map(move |b| (a, b))).filter(|_| stream.between(0.0, 1.0) < density)
            {
                lists[a].push(b as u32);
                lists[b].push(a as u32);
            }
            let graph = Neighbours(lists);
            let subsets = (0..1usize << n).map(|bits| (0..n).filter(|i| bits >> i & 1 == 1).collect::<Vec<_>>());
            let largest = subsets.filter(|set| graph.is_clique(set)).map(|set| set.len()).max();
            let Found { clique, is_largest } = search(&graph);
            assert!(is_largest && graph.is_clique(&clique) && Some(clique.len()) == largest, "seed {seed}");
        }
    }
}
