//! Conjugate gradients on one face of the ℓ1 ball, for a support too large to factorise.

use super::coordinate::CoordinateModel;
use super::curvature::Implicit;
use crate::linalg::kernel::{axpy, dot};
use crate::linalg::{max_abs, norm_1};
use crate::stop;

/// The most steps on one face.
const STEPS: usize = 60;

/// Moves the nonzero entries of z toward the minimiser with their signs, and with ‖z‖₁ = `surface` if that is given.
/// Those that change sign become zero. The steps end once the slopes along the face have fallen to the `share` of what
/// they were, or are `negligible`. Returns the steps taken, after which the model is no longer at z.
pub fn descend(model: &mut Implicit, z: &mut [f64], surface: Option<f64>, share: f64, negligible: f64) -> usize {
    let mut face: Vec<usize> = (0..z.len()).filter(|&j| z[j] != 0.0).collect();
    // With columns of equal length side by side, the CPU predicts where each loop over a column ends.
    face.sort_by_cached_key(|&j| model.length(j));
    let signs: Vec<f64> = face.iter().map(|&j| z[j].signum()).collect();
    let inverses: Vec<f64> = face.iter().map(|&j| 1.0 / model.diagonal(j)).collect();
    let total: f64 = inverses.iter().sum();
    // The move of least scaled length that changes ‖z‖₁ by 1.
    let outward: Vec<f64> = signs.iter().zip(&inverses).map(|(sign, inverse)| sign * inverse / total).collect();
    let mut point: Vec<f64> = face.iter().map(|&j| z[j]).collect();
    if let Some(slack) = surface.map(|radius| radius - norm_1(z)) {
        axpy(slack, &outward, &mut point);
        face.iter().zip(&outward).for_each(|(&j, part)| model.shift(j, slack * part));
    }
    let mut slopes: Vec<f64> = face.iter().map(|&j| model.slope(j)).collect();
    let (mut direction, mut last, mut enough, mut steps) = (vec![0.0; face.len()], f64::INFINITY, None, 0);
    while steps < STEPS {
        stop::poll();
        if surface.is_some() {
            axpy(-dot(&outward, &slopes), &signs, &mut slopes);
        }
        let steepest = max_abs(&slopes);
        if steepest <= *enough.get_or_insert((share * steepest).max(negligible)) {
            break;
        }
        let scaled: Vec<f64> = slopes.iter().zip(&inverses).map(|(slope, inverse)| slope * inverse).collect();
        let size = dot(&scaled, &slopes);
        direction.iter_mut().zip(&scaled).for_each(|(d, scaled)| *d = size / last * *d - scaled);
        model.clear();
        face.iter().zip(&direction).for_each(|(&j, &d)| model.shift(j, d));
        let image: Vec<f64> = face.iter().map(|&j| model.slope(j)).collect();
        let length = size / dot(&image, &direction);
        if !(length > 0.0 && length.is_finite()) {
            break;
        }
        axpy(length, &direction, &mut point);
        axpy(length, &image, &mut slopes);
        (last, steps) = (size, steps + 1);
        // Once the point is far outside its face, further steps toward this face's minimiser are wasted.
        if -point.iter().zip(&signs).map(|(p, sign)| (p * sign).min(0.0)).sum::<f64>() > 1e-3 * norm_1(&point) {
            break;
        }
    }
    (0..face.len()).for_each(|a| z[face[a]] = if point[a] * signs[a] > 0.0 { point[a] } else { 0.0 });
    steps
}
