//! Perfect matchings of the rows and columns of an m × m matrix, which is given by rows.

/// A best assignment, with potentials that prove it so: no cost is below that of its row plus that of its column.
pub struct Assignment {
    /// The row of each column.
    pub rows: Vec<usize>,
    pub row_potentials: Vec<f64>,
    pub column_potentials: Vec<f64>,
}

const FREE: usize = usize::MAX;

/// The Hungarian method: each row in turn is matched along a shortest path in the reduced costs.
pub fn cheapest(cost: &[f64], m: usize) -> Assignment {
    let (mut rows, mut columns) = (vec![FREE; m], vec![FREE; m]);
    let (mut u, mut v) = (vec![0.0; m], vec![0.0; m]);
    let (mut length, mut reached_from, mut order) = (vec![0.0; m], vec![0; m], Vec::new());
    for start in 0..m {
        // The columns in `order` after the first `open` ones have their final length.
        order.clear();
        order.extend(0..m);
        length.fill(f64::INFINITY);
        reached_from.fill(start);
        let (mut row, mut so_far, mut open) = (start, 0.0, m);
        let end = loop {
            let (line, offset, mut nearest) = (&cost[row * m..][..m], so_far - u[row], (f64::INFINITY, 0));
            for (place, &j) in order[..open].iter().enumerate() {
                let through = offset + line[j] - v[j];
                if through < length[j] {
                    (length[j], reached_from[j]) = (through, row);
                }
                if length[j] < nearest.0 {
                    nearest = (length[j], place);
                }
            }
            open -= 1;
            order.swap(nearest.1, open);
            so_far = nearest.0;
            match rows[order[open]] {
                FREE => break order[open],
                next => row = next,
            }
        };
        u[start] += so_far;
        for &j in &order[open + 1..] {
            u[rows[j]] += so_far - length[j];
            v[j] -= so_far - length[j];
        }
        let mut j = end;
        while j != FREE {
            rows[j] = reached_from[j];
            j = std::mem::replace(&mut columns[rows[j]], j);
        }
    }
    Assignment { rows, row_potentials: u, column_potentials: v }
}

/// A matching that is mended as the entries that it may use become fewer.
pub struct Matching(Vec<usize>);

impl Matching {
    pub fn new(m: usize) -> Self {
        Self(vec![FREE; m])
    }

    /// The matched entries, if those above `floor` hold a perfect matching.
    pub fn within(&mut self, y: &[f64], floor: f64) -> Option<Vec<usize>> {
        let (m, mut is_matched) = (self.0.len(), vec![false; self.0.len()]);
        for (j, row) in self.0.iter_mut().enumerate().filter(|(_, row)| **row != FREE) {
            if y[*row * m + j] > floor { is_matched[*row] = true } else { *row = FREE }
        }
        let is_perfect = (0..m).all(|row| is_matched[row] || self.augment(row, y, floor, &mut vec![false; m]));
        is_perfect.then(|| self.0.iter().enumerate().map(|(j, row)| row * m + j).collect())
    }

    fn augment(&mut self, row: usize, y: &[f64], floor: f64, is_seen: &mut [bool]) -> bool {
        let m = self.0.len();
        let found = (0..m).find(|&j| {
            y[row * m + j] > floor
                && !std::mem::replace(&mut is_seen[j], true)
                && (self.0[j] == FREE || self.augment(self.0[j], y, floor, is_seen))
        });
        found.inspect(|&j| self.0[j] = row).is_some()
    }
}
