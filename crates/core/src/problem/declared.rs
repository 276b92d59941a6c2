//! What a user declared of a problem, and a test of it where no run tests it step by step.

use super::Problem;
use super::evaluation::Evaluated;
use super::smoothness::Smoothness;
use crate::linalg::kernel::dot;
use crate::linalg::random::Stream;
use crate::objective::concordance;

/// How many random vertices are tried, and the shares of the way to each.
const VERTICES: usize = 3;
const SHARES: [f64; 4] = [0.05, 0.35, 0.65, 1.0];
/// A user's f may lose more digits than ours, so a constant is contradicted only by this share of itself, or of f's
/// rise.
const LENIENCE: f64 = 1e-6;

impl Problem {
    /// What the user gave that was not proved, as a verdict's note has it.
    #[doc(hidden)]
    pub fn declared(&self) -> Option<String> {
        let (is_own, f) = (self.is_black_box(), &self.function);
        let parts = [
            (is_own && self.has_lipschitz(), "L and mu as declared"),
            (self.smoothness() == Smoothness::Unknown && f.modulus().is_some(), "convexity as declared"),
            (is_own && f.is_self_concordant(), "self-concordance as declared"),
            (self.polytope.is_declared(), "the polytope as declared"),
        ];
        let parts: Vec<&str> = parts.into_iter().filter_map(|(applies, words)| applies.then_some(words)).collect();
        (!parts.is_empty()).then(|| parts.join("; "))
    }

    /// What contradicts the constants that a user declared, now that a solve has ended at x. The curvature of f is
    /// taken to be at least `least` too, which is 0 where the user has said that f is convex.
    pub(crate) fn contradiction_near(&self, x: &[f64], least: f64) -> Option<String> {
        let on_chords = self.is_black_box().then(|| self.contradiction_on(&self.ways_from(x), least)).flatten();
        on_chords.or_else(|| self.polytope.contradiction())
    }

    /// Whether a proof at x* may not use what a user declared of f. An answer needs no L, but a proof does, and an f
    /// with an L is finite on the whole polytope.
    pub(crate) fn is_refuted_near(&self, x: &[f64]) -> bool {
        let ways = self.ways_from(x);
        (self.has_lipschitz() && ways.iter().flatten().any(|point| point.at.value == f64::INFINITY))
            || self.contradiction_on(&ways, f64::NEG_INFINITY).is_some()
    }

    /// Points on the ways from x to a few vertices.
    fn ways_from(&self, x: &[f64]) -> Vec<Vec<Evaluated<f64>>> {
        let (answer, mut stream) = (Evaluated::at(self, x.to_vec()), Stream::new("declared/1", 0));
        let mut vertices: Vec<Vec<f64>> =
            (0..VERTICES).map(|_| self.bounds.point(&self.polytope.random_vertex(&mut stream))).collect();
        // The worst vertex, and one that lies far from x.
        let uphill: Vec<f64> = answer.at.gradient.iter().map(|g| -g).collect();
        vertices.extend([&uphill[..], x].map(|costs| self.polytope.vertex_for(costs)));
        let way = |vertex: &Vec<f64>| {
            let at = |share: f64| x.iter().zip(vertex).map(|(x, v)| (1.0 - share) * x + share * v).collect();
            [answer.clone()].into_iter().chain(SHARES.map(|it| Evaluated::at(self, at(it)))).collect()
        };
        vertices.iter().map(way).collect()
    }

    /// On each chord d of the ways, twice f's rise above its tangent must lie between μ‖d‖² and L‖d‖², and be one that
    /// self-concordance allows, if that is declared. A chord that leaves f's domain is passed over.
    fn contradiction_on(&self, ways: &[Vec<Evaluated<f64>>], least: f64) -> Option<String> {
        let (least, most) = (self.constants().convexity.max(least), self.constants().lipschitz);
        let test = |ends: &[Evaluated<f64>]| {
            let (here, there) = (&ends[0].at, &ends[1].at);
            let d: Vec<f64> = ends[1].y.iter().zip(&ends[0].y).map(|(to, from)| to - from).collect();
            let (rise, square) = (2.0 * (there.value - here.value - dot(&here.gradient, &d)), dot(&d, &d));
            let slope_error: f64 = here.errors.iter().zip(&d).map(|(error, d)| error * d.abs()).sum();
            let error = 4.0 * (here.value_error + there.value_error + slope_error) + LENIENCE * rise.abs();
            if self.function.is_self_concordant() && rise.is_finite() {
                let image = self.function.computed_in().hessian_columns(&ends[0].y, &mut [d.clone()].into_iter());
                let norm = dot(&image[0], &d).max(0.0).sqrt();
                if !concordance::allows(norm, rise / 2.0, error) {
                    let chord = format!("a chord whose norm in the Hessian is {norm:.6e}");
                    return Some(format!("f rises by {:.6e} on {chord}, and was declared self-concordant", rise / 2.0));
                }
            }
            (rise.is_finite() && (rise < least * square - error || rise > most * square + error)).then(|| {
                let curvature = rise / square;
                format!(
                    "f has the curvature {curvature:.6e} on a chord, and was declared to have {least:e} to {most:e}"
                )
            })
        };
        ways.iter().flat_map(|way| way.windows(2)).find_map(test)
    }
}
