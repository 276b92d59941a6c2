//! The primal simplex method with bounded variables. It goes on from wherever its cursor is, so it is warm-started.
//!
//! Costs are reduced in doubles while that shows a way down, and then in 31 digits. So the end is the best vertex for
//! the costs as they are given, and not one within a solver's tolerance of it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::basis::Rates;
use super::cursor::Cursor;
use super::system::System;
use crate::linalg::double::Double;
use crate::linalg::real::{Real, approx, widen};
use crate::stop;

/// The share of its terms below which a reduced cost in doubles is not trusted, and the same in 31 digits.
const ROUGH: f64 = 1e-10;
pub const FINE: f64 = 1e-24;
/// After so many steps of no length, the first variable that can enter does, and not the steepest.
const STALLED: usize = 40;

/// Why the method has no answer.
#[derive(Debug)]
pub enum Failure {
    /// The variables whose bounds cannot all be met, each with −1 for its lower bound or 1 for its upper one.
    Empty(Rates),
    /// A direction along which the cost falls without end.
    Unbounded(Rates),
    /// The steps ran out, which only rounding can cause.
    Cycled,
}

impl Cursor {
    /// The reduced costs. Costs that are left out at the end are zero.
    pub fn reduced<R: Real>(&self, mut costs: Vec<R>, passes: usize) -> Vec<R> {
        costs.resize(self.x.len(), R::zero());
        self.basis.reduce(&self.system, &mut costs, passes);
        costs
    }

    /// The variables that can lower the cost, each with its slope in its own unit.
    fn entering<R: Real>(&self, costs: &[R], passes: usize, share: f64) -> Rates {
        let (reduced, System { n, rows, units, .. }) = (approx(&self.reduced(costs.to_vec(), passes)), &*self.system);
        let mut errors: Vec<f64> = costs.iter().map(|cost| share * cost.approx().abs()).collect();
        for i in (*n..costs.len()).filter(|&v| costs[v] != R::zero()) {
            rows.row(i - n).for_each(|(j, a)| errors[j] += errors[i] * a.abs());
        }
        let errors = self.cost_errors(errors, &reduced, share);
        let descends = |&v: &usize| reduced[v].abs() > errors[v] && self.can_descend(v, reduced[v]);
        (0..reduced.len()).filter(descends).map(|v| (v, reduced[v] * units[v])).collect()
    }

    /// Lets the steepest of the `candidates` enter, and tells whether the point moved. A variable that only crosses to
    /// its other bound changes no reduced cost, so the next one then enters too.
    fn enter(&mut self, candidates: Rates, stalled: usize, restores: bool) -> Result<bool, Failure> {
        stop::poll();
        let count = candidates.len();
        let rank = |(place, &(v, slope)): (usize, &(usize, f64))| {
            // Bland's rule cannot be kept to the letter under rounding. Taking turns breaks any cycle that is left.
            let in_turn = count - (place + count - stalled / (8 * STALLED) % count) % count;
            // The bits of a positive double are in the order of the numbers.
            (if stalled < STALLED { slope.abs().to_bits() } else { in_turn as u64 }, Reverse(v), slope < 0.0)
        };
        let (mut waiting, mut has_moved) = (candidates.iter().enumerate().map(rank).collect::<BinaryHeap<_>>(), false);
        while let Some((_, Reverse(v), rises)) = waiting.pop() {
            let sign = if rises { 1.0 } else { -1.0 };
            let block = self.slide(v, sign, restores).ok_or_else(|| Failure::Unbounded(self.edge(v, sign)))?;
            has_moved |= block.length > 1e-12 * self.x[v].abs();
            if block.variable != v {
                break;
            }
        }
        Ok(has_moved)
    }

    fn most_steps(&self) -> usize {
        2_000 + 50 * self.x.len()
    }

    /// Phase 2: lowers the cost from a feasible point, until no reduced cost is above this `share` of its terms.
    pub fn descend(&mut self, costs: &[Double], share: f64) -> Result<(), Failure> {
        let (rough, mut stalled) = (approx(costs), 0);
        for step in 0..self.most_steps() {
            let is_trusted = stalled < STALLED && 4 * step < self.most_steps();
            let candidates = is_trusted.then(|| self.entering(&rough, 2, ROUGH)).filter(|found| !found.is_empty());
            let candidates = candidates.unwrap_or_else(|| self.entering(costs, 3, share));
            if !candidates.is_empty() {
                stalled = if self.enter(candidates, stalled, false)? { 0 } else { stalled + 1 };
            } else if self.is_fresh() {
                return Ok(());
            } else {
                let pivots = self.basis.pivots;
                self.restore()?;
                if self.basis.pivots == pivots {
                    return Ok(());
                }
            }
        }
        Err(Failure::Cycled)
    }

    /// Phase 1: lowers the sum of the violations until there are none. If it cannot, it lowers them one at a time, so
    /// that the constraints that are blamed all take part in one conflict.
    pub fn restore(&mut self) -> Result<(), Failure> {
        let (mut stalled, mut taken) = (0, usize::MAX);
        self.refresh();
        for _ in 0..self.most_steps() {
            let mut costs = vec![0.0; self.x.len()];
            let violated: Vec<usize> = (0..costs.len()).filter(|&v| self.violation(v) != 0.0).take(taken).collect();
            violated.iter().for_each(|&v| costs[v] = self.violation(v) / self.system.units[v]);
            let candidates = if violated.is_empty() { Vec::new() } else { self.entering(&costs, 2, ROUGH) };
            match violated[..] {
                _ if !candidates.is_empty() => {
                    let has_moved = self.enter(candidates, stalled, true).map_err(|_| Failure::Cycled)?;
                    stalled = if has_moved { 0 } else { stalled + 1 };
                }
                _ if !self.is_fresh() => self.refresh(),
                [] => return Ok(()),
                [v] => return Err(Failure::Empty(self.conflict(v))),
                _ => taken = 1,
            }
        }
        Err(Failure::Cycled)
    }

    /// A basic variable that cannot meet its bound, and those whose bounds keep it from there.
    fn conflict(&self, violated: usize) -> Rates {
        let (sign, units) = (self.violation(violated), &self.system.units);
        let rates = self.basis.rates_of(&self.system, violated);
        let counts = |&v: &usize| !self.basis.is_basic[v] && rates[v].abs() * units[v] > ROUGH * units[violated];
        let mut blamed: Rates = (0..rates.len()).filter(counts).map(|v| (v, -sign * rates[v].signum())).collect();
        blamed.push((violated, sign));
        blamed.sort_unstable_by_key(|part| part.0);
        blamed
    }

    /// A vertex with the least cost.
    pub fn best_vertex(&mut self, costs: &[f64]) -> Result<Vec<f64>, Failure> {
        self.descend(&widen(costs), FINE)?;
        // A variable with no reduced cost may have been left between its bounds.
        if !self.free().is_empty() {
            for v in self.free() {
                let block = self.slide(v, -1.0, false).or_else(|| self.slide(v, 1.0, false));
                block.ok_or_else(|| Failure::Unbounded(self.edge(v, 1.0)))?;
            }
            self.restore()?;
            self.descend(&widen(costs), FINE)?;
        }
        Ok(self.point())
    }
}
