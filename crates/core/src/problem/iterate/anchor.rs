//! An iterate on the face I, kept as z = x − x*, so that it can be followed far below the precision of x.

use crate::linalg::norm_1;

/// x*, and the iterate's offset from it.
#[derive(Clone, Debug)]
pub struct Anchor {
    /// The coordinates that are kept, of the `dimension` that the problem has. The vectors below run over them.
    pub coordinates: Vec<usize>,
    pub dimension: usize,
    pub point: Vec<f64>,
    pub multipliers: Vec<f64>,
    /// f(x*).
    pub value: f64,
    /// W·z, up to a multiple of x*: it takes the same additions as the weights.
    pub offset: Vec<f64>,
    /// The slope at the last refresh, once it is known.
    pub checkpoint: f64,
}

impl Anchor {
    /// z, recentred to sum zero, for weights with the given total. Where x* is zero, z is the weight itself.
    pub fn z(&self, weights: &[f64], total: f64) -> Vec<f64> {
        let surplus: f64 = self.offset.iter().sum();
        let entry = |i: usize| match weights[i] {
            0.0 => -self.point[i],
            _ => (self.offset[i] - surplus * self.point[i]) / total,
        };
        (0..weights.len()).map(entry).collect()
    }

    /// Rewrites the weights as x* + z, with total 1, and returns ‖z‖₁.
    pub fn rebase(&mut self, weights: &mut [f64], total: f64) -> f64 {
        self.offset = self.z(weights, total);
        self.checkpoint = 0.0;
        (0..weights.len()).for_each(|i| weights[i] = (self.point[i] + self.offset[i]).max(0.0));
        norm_1(&self.offset)
    }

    /// Takes the offset from weights that sum to 1.
    pub fn take_offset(&mut self, x: &[f64]) {
        self.offset = x.iter().zip(&self.point).map(|(x, limit)| x - limit).collect();
    }
}
