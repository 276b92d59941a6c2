//! An interior-point method (Mehrotra, 1992), which tells the face in some twenty factorisations whatever the problem.

use super::system::{Equations, System};
use super::{Place, Program};
use crate::linalg::kernel::{axpy, dot};
use crate::linalg::max_abs;

/// One bound of every coordinate: the distances `sign`·(x − bound), and their multipliers.
struct Side {
    sign: f64,
    room: Vec<f64>,
    multipliers: Vec<f64>,
}

/// A step of x, of the sum's multiplier, and of each side's multipliers.
struct Step {
    x: Vec<f64>,
    level: f64,
    multipliers: Vec<Vec<f64>>,
}

pub struct Interior<'a> {
    program: &'a Program<'a>,
    pub x: Vec<f64>,
    level: f64,
    sides: Vec<Side>,
    first_gap: f64,
}

impl<'a> Interior<'a> {
    /// At the centre, with multipliers that fit the gradient there.
    pub fn new(program: &'a Program) -> Self {
        let (n, [lo, hi]) = (program.f.c.len(), program.limits);
        let x = vec![if program.has_fixed_sum() { 1.0 / n as f64 } else { 0.0 }; n];
        let g = program.gradient(&x);
        let least = if program.has_fixed_sum() { g.iter().copied().fold(f64::INFINITY, f64::min) } else { 0.0 };
        let margin = (g.iter().map(|g| (g - least).abs()).sum::<f64>() / n as f64).max(1e-9 * max_abs(&g));
        let side = |(sign, bound): (f64, f64)| Side {
            sign,
            room: x.iter().map(|x| sign * (x - bound)).collect(),
            multipliers: g.iter().map(|g| (sign * (g - least)).max(0.0) + margin).collect(),
        };
        let sides = [(1.0, lo), (-1.0, hi)].into_iter().filter(|side| side.1.is_finite()).map(side).collect();
        let level = if program.has_fixed_sum() { least - margin } else { 0.0 };
        let start = Self { program, level, x, sides, first_gap: 0.0 };
        Self { first_gap: start.gap(), ..start }
    }

    /// The sum of the distances times their multipliers, which bounds f − f*.
    fn gap(&self) -> f64 {
        self.sides.iter().map(|side| dot(&side.room, &side.multipliers)).sum()
    }

    /// Whether the steps have come far enough to tell a face.
    pub fn is_near(&self) -> bool {
        self.gap() < 1e-4 * self.first_gap
    }

    /// Newton's step toward the point at which each distance times its multiplier has its `aims`.
    fn direction(&self, equations: &mut Equations, g: &[f64], aims: &[Vec<f64>]) -> Step {
        let (mut downhill, n): (Vec<f64>, _) = (g.iter().map(|g| self.level - g).collect(), g.len());
        for (side, aims) in self.sides.iter().zip(aims) {
            downhill.iter_mut().zip(aims).zip(&side.room).for_each(|((sum, aim), room)| *sum += side.sign * aim / room);
        }
        let (level, x) = (equations.step(&mut downhill, 0.0), downhill);
        let follow = |(side, aims): (&Side, &Vec<f64>)| {
            let (room, multipliers) = (&side.room[..n], &side.multipliers[..n]);
            (0..n).map(|j| (aims[j] - multipliers[j] * side.sign * x[j]) / room[j] - multipliers[j]).collect()
        };
        Step { multipliers: self.sides.iter().zip(aims).map(follow).collect(), x, level }
    }

    /// The greatest share of a step, up to 2, that keeps all distances and multipliers positive.
    fn reach(&self, step: &Step) -> f64 {
        let fastest = |sign: f64, changes: &[f64], values: &[f64]| {
            // The product spares most entries their division.
            let faster = |most: f64, (change, value): (&f64, &f64)| {
                if -sign * change > most * value { -sign * change / value } else { most }
            };
            changes.iter().zip(values).fold(0.5, faster)
        };
        let of_side = |(side, changes): (&Side, &Vec<f64>)| {
            fastest(side.sign, &step.x, &side.room).max(fastest(1.0, changes, &side.multipliers))
        };
        1.0 / self.sides.iter().zip(&step.multipliers).map(of_side).fold(0.0, f64::max)
    }

    /// Takes a predictor–corrector step, and returns the face that it heads for. `None` if Q does not factorise, or
    /// the watcher stops the steps.
    pub fn advance(&mut self, system: &mut System) -> Option<Vec<Place>> {
        let (n, gap) = (self.x.len(), self.gap());
        let g = Some(self.program.gradient(&self.x)).filter(|g| (self.program.go_on)(&self.x, g))?;
        let mut shift = vec![0.0; n];
        for side in &self.sides {
            shift.iter_mut().zip(&side.multipliers).zip(&side.room).for_each(|((sum, z), room)| *sum += z / room);
        }
        let mut equations = system.shifted(self.program, &shift)?;
        // How far a step straight at the solution gets decides how near the centre the real one stays.
        let bold = self.direction(&mut equations, &g, &vec![vec![0.0; n]; self.sides.len()]);
        let short = 1.0 - self.reach(&bold).min(1.0);
        let aim = short * short * short * gap / (n * self.sides.len()) as f64;
        let corrected = |(side, changes): (&Side, &Vec<f64>)| {
            changes.iter().zip(&bold.x).map(|(change, x)| aim - (1.0 - short) * side.sign * x * change).collect()
        };
        let aims: Vec<_> = self.sides.iter().zip(&bold.multipliers).map(corrected).collect();
        let step = self.direction(&mut equations, &g, &aims);
        let (share, mut places) = ((0.995 * self.reach(&step)).min(1.0), vec![Place::Free; n]);
        for (side, changes) in self.sides.iter_mut().zip(&step.multipliers).rev() {
            // Near an active bound a step takes a greater share off the distance than off the multiplier.
            let is_closing = |&j: &usize| side.sign * step.x[j] * side.multipliers[j] < changes[j] * side.room[j];
            (0..n).filter(is_closing).for_each(|j| places[j] = if side.sign > 0.0 { Place::Low } else { Place::High });
            axpy(share * side.sign, &step.x, &mut side.room);
            axpy(share, changes, &mut side.multipliers);
        }
        axpy(share, &step.x, &mut self.x);
        self.level += share * step.level;
        self.gap().is_finite().then_some(places)
    }
}
