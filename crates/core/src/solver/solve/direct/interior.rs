//! Mehrotra's predictor–corrector method (1992), which finds the face in some twenty factorisations on any problem.
//!
//! Each finite bound is a constraint with a slack s > 0 and a multiplier z > 0. The first n constraints are the lower
//! bounds, with s = x − lo. On the cube the upper bounds follow, with s = hi − x.

use super::system::{Equations, System};
use super::{Place, Program};
use crate::linalg::kernel::{axpy, dot};
use crate::linalg::max_abs;

/// A primal–dual point, or a step from one.
pub struct PrimalDual {
    pub x: Vec<f64>,
    /// The multiplier of Σx = 1.
    multiplier: f64,
    s: Vec<f64>,
    z: Vec<f64>,
}

pub struct Interior<'a> {
    program: &'a Program<'a>,
    pub point: PrimalDual,
    first_gap: f64,
}

/// How the first `count` slacks change for a change v of x.
fn on_slacks(v: &[f64], count: usize) -> Vec<f64> {
    v.iter().copied().chain(v[..count - v.len()].iter().map(|v| -v)).collect()
}

impl<'a> Interior<'a> {
    /// At the centre, with multipliers that fit the gradient there.
    pub fn new(program: &'a Program) -> Self {
        let (n, has_fixed_sum) = (program.f.c.len(), program.has_fixed_sum());
        let (centre, count) = if has_fixed_sum { (1.0 / n as f64, n) } else { (0.0, 2 * n) };
        let (x, s) = (vec![centre; n], vec![centre - program.limits[0]; count]);
        let mut g = program.gradient(&x);
        let least = if has_fixed_sum { g.iter().copied().fold(f64::INFINITY, f64::min) } else { 0.0 };
        let margin = (g.iter().map(|g| (g - least).abs()).sum::<f64>() / n as f64).max(1e-9 * max_abs(&g));
        g.iter_mut().for_each(|g| *g -= least);
        let z: Vec<f64> = on_slacks(&g, count).iter().map(|g| g.max(0.0) + margin).collect();
        let multiplier = if has_fixed_sum { least - margin } else { 0.0 };
        Self { program, first_gap: dot(&s, &z), point: PrimalDual { x, multiplier, s, z } }
    }

    /// The duality gap sᵀz, which bounds f − f*.
    fn gap(&self) -> f64 {
        dot(&self.point.s, &self.point.z)
    }

    /// Whether the steps have come far enough to tell a face.
    pub fn is_near(&self) -> bool {
        self.gap() < 1e-4 * self.first_gap
    }

    /// Newton's step toward the point at which each product sₖzₖ has its target, from the gradient g.
    fn direction(&self, equations: &mut Equations, g: &[f64], targets: &[f64]) -> PrimalDual {
        let PrimalDual { multiplier, s, z, .. } = &self.point;
        let mut x: Vec<f64> = g.iter().map(|g| multiplier - g).collect();
        for ((targets, s), sign) in targets.chunks(g.len()).zip(s.chunks(g.len())).zip([1.0, -1.0]) {
            x.iter_mut().zip(targets).zip(s).for_each(|((sum, target), s)| *sum += sign * target / s);
        }
        let (multiplier, change) = (equations.step(&mut x, 0.0), on_slacks(&x, s.len()));
        let parts = targets.iter().zip(&change).zip(s).zip(z);
        let z = parts.map(|(((target, change), s), z)| (target - z * change) / s - z).collect();
        PrimalDual { x, multiplier, s: change, z }
    }

    /// The greatest share of a step, up to 2, that keeps all slacks and multipliers positive.
    fn reach(&self, step: &PrimalDual) -> f64 {
        // The product spares most entries their division.
        let faster =
            |most: f64, (change, value): (&f64, &f64)| if -change > most * value { -change / value } else { most };
        let fastest = |changes: &[f64], values: &[f64]| changes.iter().zip(values).fold(0.5, faster);
        1.0 / fastest(&step.s, &self.point.s).max(fastest(&step.z, &self.point.z))
    }

    /// Takes a step, and returns the face that it heads for. `None` if Q does not factorise, or the watcher stops
    /// the steps.
    pub fn advance(&mut self, system: &mut System) -> Option<Vec<Place>> {
        let PrimalDual { x, s, z, .. } = &self.point;
        let g = Some(self.program.gradient(x)).filter(|g| (self.program.go_on)(x, g))?;
        let (n, mut shift) = (x.len(), vec![0.0; x.len()]);
        for (s, z) in s.chunks(n).zip(z.chunks(n)) {
            shift.iter_mut().zip(z).zip(s).for_each(|((sum, z), s)| *sum += z / s);
        }
        let mut equations = system.shifted(self.program, &shift)?;
        // The predictor heads straight for the solution. The shorter it falls, the nearer the corrector stays to the
        // central path.
        let predictor = self.direction(&mut equations, &g, &vec![0.0; s.len()]);
        let short = 1.0 - self.reach(&predictor).min(1.0);
        let centring = short * short * short * self.gap() / s.len() as f64;
        let targets = predictor.s.iter().zip(&predictor.z).map(|(s, z)| centring - (1.0 - short) * s * z);
        let step = self.direction(&mut equations, &g, &targets.collect::<Vec<_>>());
        // Near an active bound a step takes a greater share off the slack than off the multiplier.
        let is_active = |k: usize| k < s.len() && step.s[k] * z[k] < step.z[k] * s[k];
        let place = |j: usize| match (is_active(j), is_active(n + j)) {
            (true, _) => Place::Low,
            (false, true) => Place::High,
            (false, false) => Place::Free,
        };
        let (places, share) = ((0..n).map(place).collect(), (0.995 * self.reach(&step)).min(1.0));
        axpy(share, &step.x, &mut self.point.x);
        axpy(share, &step.s, &mut self.point.s);
        axpy(share, &step.z, &mut self.point.z);
        self.point.multiplier += share * step.multiplier;
        self.gap().is_finite().then_some(places)
    }
}
