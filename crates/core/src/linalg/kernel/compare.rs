//! The pass that the checks make: an iterate against x*.

use super::lanes::Lanes;
use super::{Isa, Support, dispatch};

/// An iterate as the solver keeps it: x = `scale`·`weights`, and λ = `scale`·`gradient` − `mean`.
#[derive(Clone, Copy)]
pub struct Scaled<'a> {
    pub weights: &'a [f64],
    pub gradient: &'a [f64],
    pub support: &'a Support,
    pub scale: f64,
    pub mean: f64,
}

/// Sums and maxima over the coordinates, with z = x − x*.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Comparison {
    /// ‖z‖₁.
    pub distance: f64,
    /// ½(λ + λ*)ᵀz, which is h for a quadratic.
    pub excess: f64,
    /// ‖λ − λ*‖∞.
    pub drift: f64,
    /// The greatest λ* on the support.
    pub worst: f64,
    /// How many indices of the support lie in `off_face`.
    pub off_face_count: usize,
}

/// Compares an iterate with the point x* and its multipliers λ* ≥ 0.
#[inline]
pub fn compare(isa: Isa, iterate: &Scaled, point: &[f64], multipliers: &[f64], off_face: &Support) -> Comparison {
    dispatch!(isa, s => pass(s, iterate, point, multipliers, off_face))
}

#[inline(always)]
fn pass<S: Lanes>(s: S, iterate: &Scaled, point: &[f64], multipliers: &[f64], off_face: &Support) -> Comparison {
    let n = point.len();
    let Scaled { weights, gradient, support, scale, mean } = *iterate;
    let (w, v) = (weights[..n].as_chunks::<8>().0, gradient[..n].as_chunks::<8>().0);
    let (x_star, l_star) = (point.as_chunks::<8>().0, multipliers[..n].as_chunks::<8>().0);
    let bytes = &support.words[..n.div_ceil(32)];
    let (scales, means) = (s.splat(scale), s.splat(mean));
    let [mut distance, mut excess, mut drift, mut worst] = [s.splat(0.0); 4];
    for at in 0..w.len() {
        let z = s.sub(s.mul(s.load(w[at]), scales), s.load(x_star[at]));
        let (lambda, limit) = (s.sub(s.mul(s.load(v[at]), scales), means), s.load(l_star[at]));
        distance = s.add(distance, s.abs(z));
        excess = s.add(excess, s.mul(s.add(lambda, limit), z));
        drift = s.max(drift, s.abs(s.sub(lambda, limit)));
        worst = s.max_where((bytes[at / 4] >> (8 * (at % 4))) as u8, worst, limit);
    }
    let (mut distance, mut excess) = (s.sum(distance), s.sum(excess));
    let (mut drift, mut worst) = (s.greatest(drift), s.greatest(worst));
    for i in 8 * w.len()..n {
        let (z, lambda) = (weights[i] * scale - point[i], gradient[i] * scale - mean);
        distance += z.abs();
        excess += (lambda + multipliers[i]) * z;
        drift = drift.max((lambda - multipliers[i]).abs());
        worst = worst.max(if support.contains(i) { multipliers[i] } else { 0.0 });
    }
    let mut off_face_count = 0;
    for (a, b) in bytes.iter().zip(&off_face.words) {
        off_face_count += (a & b).count_ones();
    }
    Comparison { distance, excess: excess / 2.0, drift, worst, off_face_count: off_face_count as usize }
}
