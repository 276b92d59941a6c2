//! How far the gradient may move before a best vertex leaves a face of bounds and rows. "Bounds and rows" in
//! `docs/theory/certificates.md` has the proof.
//!
//! A point v with the slacks sᵢ on the face's independent inequalities is within Σ κᵢsᵢ of the face, and its multiplier
//! is at least Σ νᵢsᵢ. So no gradient within the *margin* min νᵢ/κᵢ of ∇f(x*) has a best vertex off the face.

use std::sync::Arc;

use crate::linalg::double::Double;
use crate::linalg::interval::Interval;
use crate::linalg::real::{Real, widen};
use crate::linalg::sparse::Sparse;
use crate::linalg::{gamma, norm_2};
use crate::polytope::Polytope;
use crate::polytope::constraints::face::{ExactFace, Exit, FRACTION_ERROR};
use crate::polytope::constraints::system::System;
use crate::polytope::constraints::{Constrained, Cursor};
use crate::polytope::directions::along;
use crate::problem::on_face::FormInverse;

/// The most multiplications that are spent on making the exits short.
const SHORTENING: f64 = 2e9;

/// The multipliers of a face's exits, each proved positive, and the margin that they give.
pub struct Margin {
    pub multipliers: Vec<f64>,
    pub margin: f64,
}

/// κ for each exit: its length, plus D times the most by which it uses up the slack that the face's point has on a
/// constraint. An exit may be moved along the face at will, and is taken at right angles to it.
fn reaches(polytope: &Constrained, face: &ExactFace) -> Vec<f64> {
    let (system, k, diameter) = (&polytope.system, face.directions.len(), polytope.squared_diameter().sqrt());
    let (n, rounding) = (system.n, gamma(system.n + k + 8));
    let errors = |magnitudes: &[f64], v: usize| {
        rounding * if v < n { magnitudes[v].abs() } else { system.terms(v - n, magnitudes) }
    };
    let x = system.with_activities(&face.point);
    let slack = |v: usize, bound: f64, sign: f64| {
        (sign * (x[v] - bound) - errors(&face.point, v) - rounding * bound.abs()).max(0.0)
    };
    let ends = (0..x.len()).filter(|&v| face.held[v].is_none()).flat_map(|v| [(v, 0, 1.0), (v, 1, -1.0)]);
    let open: Vec<(usize, f64, f64)> = ends
        .filter(|&(v, end, _)| system.bounds[v][end].is_finite())
        .map(|(v, end, sign)| (v, sign, slack(v, system.bounds[v][end], sign)))
        .collect();
    let is_cheap = (k * k) as f64 * (k + face.exits.len()) as f64 <= SHORTENING;
    let gram = is_cheap.then(|| FormInverse::of_gram(&face.directions, n)).flatten();
    let reach = |exit: &Exit| {
        let (mut p, mut magnitudes) = (vec![0.0; n], vec![0.0; n]);
        exit.direction.iter().for_each(|&(j, entry)| (p[j], magnitudes[j]) = (entry, entry.abs()));
        let shift = gram.as_ref().map(|gram| gram.solve(face.directions.iter().map(|z| -along(z, &p)).collect()));
        for (z, t) in face.directions.iter().zip(shift.unwrap_or_default()) {
            z.iter()
                .for_each(|&(j, entry)| (p[j], magnitudes[j]) = (p[j] + t * entry, magnitudes[j] + (t * entry).abs()));
        }
        let rates = system.with_activities(&p);
        let used = |&(v, sign, slack): &(usize, f64, f64)| match sign * rates[v] + errors(&magnitudes, v) {
            _ if slack == 0.0 => f64::INFINITY,
            rate => rate / slack,
        };
        (norm_2(&p) + rounding * norm_2(&magnitudes) + diameter * open.iter().map(used).fold(0.0, f64::max))
            * (1.0 + 2.0 * rounding)
    };
    face.exits.iter().map(reach).collect()
}

/// The multiplier t ≥ 0 of each dependent inequality, by its variable. They lower the exits' own to νᵢ − Σ t·rate, and
/// a linear program makes the least νᵢ/κᵢ as large as it can, up to `most`. Any t is valid, so that proves nothing.
fn dependent_multipliers(face: &ExactFace, slopes: &[Interval], reaches: &[f64], most: f64) -> Vec<f64> {
    let mut dependent: Vec<usize> = face.exits.iter().flat_map(|exit| &exit.dependent).map(|part| part.0).collect();
    dependent.sort_unstable();
    dependent.dedup();
    let (mut entries, mut bounds, mut most, mut least) = (Vec::new(), Vec::new(), most, most);
    for ((exit, slope), &reach) in face.exits.iter().zip(slopes).zip(reaches) {
        let (i, ratio) = (bounds.len() as u32, slope.lo / reach);
        least = least.min(ratio);
        if exit.dependent.is_empty() {
            // Beyond a thousand times what another exit allows, more would only add rounding.
            most = most.min(1e3 * ratio);
            continue;
        }
        let column = |variable: usize| dependent.partition_point(|&other| other < variable) as u32;
        entries.extend(exit.dependent.iter().map(|&(variable, rate)| (i, column(variable), rate)));
        entries.push((i, dependent.len() as u32, reach));
        bounds.push([f64::NEG_INFINITY, slope.lo]);
    }
    let (count, mut multipliers) = (dependent.len(), vec![0.0; face.held.len()]);
    if count > 0 && most > 0.0 && least.is_finite() && reaches.iter().all(|reach| reach.is_finite()) {
        let rows = Sparse::from_entries((bounds.len(), count + 1), entries);
        let own = vec![[0.0, f64::INFINITY]; count].into_iter().chain([[least, most]]);
        let mut start = vec![0.0; count + 1];
        start[count] = least;
        let mut cursor = Cursor::at(&Arc::new(System::new(rows, own.chain(bounds).collect())), &start);
        start[count] = -1.0;
        _ = cursor.descend(&widen(&start), 1e-12);
        dependent.into_iter().zip(cursor.x).for_each(|(variable, t)| multipliers[variable] = t.max(0.0));
    }
    multipliers
}

impl Margin {
    /// For a gradient that is exactly level on the face, and within the `errors` of the one given. No margin above
    /// `most` is sought. `None` unless every multiplier is proved positive.
    pub fn of(
        polytope: &Constrained,
        face: &ExactFace,
        gradient: &[Double],
        errors: &[f64],
        most: f64,
    ) -> Option<Self> {
        let fraction = |value: f64| Interval::within(value, 2.0 * FRACTION_ERROR * value.abs());
        let entry = |j: usize| fraction(gradient[j].approx()) + Interval::within(0.0, errors[j]);
        let slope = |exit: &Exit| exit.direction.iter().map(|&(j, rate)| entry(j) * fraction(rate)).sum();
        let (slopes, reaches): (Vec<Interval>, _) = (face.exits.iter().map(slope).collect(), reaches(polytope, face));
        let t = dependent_multipliers(face, &slopes, &reaches, most);
        let own = |(exit, &slope): (&Exit, &Interval)| {
            (slope - exit.dependent.iter().map(|&(variable, rate)| fraction(rate) * t[variable]).sum::<Interval>()).lo
        };
        let multipliers: Vec<f64> = face.exits.iter().zip(&slopes).map(own).collect();
        let margin =
            multipliers.iter().zip(reaches).map(|(multiplier, reach)| multiplier / reach).fold(f64::INFINITY, f64::min);
        multipliers
            .iter()
            .all(|multiplier| *multiplier > 0.0)
            .then_some(Self { multipliers, margin: margin * (1.0 - gamma(2)) })
    }
}
