//! Regression on the ℓ1 ball. The support is found early, so nearly all the work is on a small working set, and a pass
//! over the data only looks for features that the set lacks.

mod conjugate;
mod coordinate;
mod curvature;
pub mod dual;
mod gathered;
mod pass;
mod pivoting;
mod proof;
mod tall;
mod working_set;

use std::cell::Cell;

use pass::{Pass, difference};
use proof::{ValueAndErrors, gap};
use tall::Tall;
use working_set::{Effort, WorkingSet};

use super::accuracy::{Measured, target};
use super::{Candidate, Progress, Request};
use crate::linalg::spectrum::DENSE_LIMIT;
use crate::linalg::{max_abs, norm_1, norm_2};
use crate::objective::model::Model;
use crate::problem::Problem;
use crate::solver::Status;

/// The size of the first working set, and the fewest features outside the support that a later one has.
const FIRST: usize = 40;
const SPARE: usize = 12;
/// With no more entries than this, in the data and in a Hessian, exact steps and the digits of an exact fit cost
/// little.
const SMALL: usize = 20_000;
/// Rounds beyond these are a sign of rounding error, which the method in 31 digits deals with.
const ROUNDS: usize = 200;

fn is_small(f: &Model) -> bool {
    let (m, n) = f.a.shape();
    f.a.given.values().len().max(m.min(n) * m.min(n)) <= SMALL
}

/// A regression, with all that was learnt of it at earlier radii.
pub struct Regression {
    set: WorkingSet,
    at_zero: ValueAndErrors,
    first_pass: Pass,
    pass: Pass,
    /// |∇ⱼf| for each feature, or a bound on it that is below the greatest in the set.
    steepness: Vec<f64>,
    tall: Option<Tall>,
}

impl Regression {
    /// The function of a problem, if it is a regression on the ball.
    pub fn model(problem: &Problem) -> Option<&Model> {
        problem.model().filter(|f| problem.bounds.has_slack() && f.has_ordinary_size())
    }

    /// For a path of so many radii.
    pub fn new(f: &Model, radii: usize) -> Self {
        let mut set = WorkingSet::new(f.clone());
        set.is_exact_only = is_small(f);
        let (at_zero, pass) = (set.norms.evaluate(f, &[], &[], &set.point.fit, 0.0), Pass::over(&set, None));
        let tall = Tall::suits(f, radii).then(|| Tall::new(f, at_zero, pass.gradient.clone()));
        let steepness = pass.gradient.iter().map(|g| g.abs()).collect();
        Self { set, at_zero, first_pass: pass.clone(), pass, steepness, tall }
    }

    /// Brings `steepness` up to date, and returns ‖∇f‖∞.
    ///
    /// Since the last pass an entry has moved by at most ‖aⱼ‖ times the slopes have. If that leaves few features in
    /// doubt, only those are looked at.
    fn update_steepness(&mut self) -> f64 {
        let (inside, n, set) = (max_abs(&self.set.gradient), self.steepness.len(), &mut self.set);
        let moved = set.f.share::<f64>() * norm_2(&difference(&set.point.fit.slopes, &self.pass.slopes)) * (1.0 + 1e-6);
        set.features.iter().for_each(|&j| self.steepness[j] = f64::NEG_INFINITY);
        let may_be_steepest = |&j: &usize| {
            self.pass.gradient[j].abs() + set.norms.lengths[j] * moved >= inside && self.steepness[j] >= 0.0
        };
        let undecided: Vec<usize> = (0..n).filter(may_be_steepest).take(n / 8 + 1).collect();
        // Any column of sparse rows costs a pass to gather.
        let affordable = if set.f.a.given.is_full() { n / 64 } else { 0 };
        if undecided.len() <= n / 8 && undecided.iter().filter(|&&j| !set.gathered.has(j)).count() <= affordable {
            set.gathered.gather(&set.f.a, &undecided);
            let bounds = self.pass.gradient.iter().zip(&set.norms.lengths).map(|(g, root)| g.abs() + root * moved);
            self.steepness = bounds.collect();
            undecided.into_iter().for_each(|j| self.steepness[j] = set.loss_gradient(j).abs());
        } else {
            self.pass = Pass::over(set, Some(&self.first_pass));
            self.steepness.iter_mut().zip(&self.pass.gradient).for_each(|(steepness, g)| *steepness = g.abs());
        }
        set.features.iter().zip(&set.gradient).for_each(|(&j, g)| self.steepness[j] = g.abs());
        max_abs(&self.steepness)
    }

    /// Renews the working set with the features nearest to joining the support. Returns how many outside it were
    /// steeper than the level, and whether all those have a place now.
    ///
    /// The slopes are within √(2·bend·gap/share) of their limit. A feature that cannot become the steepest within
    /// that reach is zero in every solution, and is not considered (Fercoq, Gramfort and Salmon, 2015).
    fn renew_set(&mut self, gap: f64) -> (usize, bool) {
        let (set, steepness, lengths) = (&self.set, &self.steepness, &self.set.norms.lengths);
        let (multiplier, k, n) = (set.multiplier(), set.support_size(), steepness.len());
        let reach = (2.0 * set.f.loss.greatest_bend() * set.f.share::<f64>() * gap).sqrt();
        let reach = |j: usize| reach * lengths[j] + (2.0 * set.f.ridge * gap).sqrt();
        let least_multiplier = set.features.iter().map(|&j| steepness[j] - reach(j)).fold(0.0, f64::max);

        let (mut is_member, mut is_used) = (vec![false; n], vec![false; n]);
        set.features.iter().zip(&set.point.x).for_each(|(&j, x)| (is_member[j], is_used[j]) = (true, *x != 0.0));
        let survives_screening =
            |j: usize| steepness[j] + reach(j) >= least_multiplier && lengths[j] > 0.0 && !is_used[j];
        // Those far below the level matter only if there are few others.
        let is_enough = |low: &f64| steepness.iter().filter(|steepness| *steepness >= low).count() > 3 * k + FIRST;
        let low = [0.5, 0.3, 0.15].into_iter().map(|share| share * multiplier).find(is_enough).unwrap_or(0.0);
        let unscreened = (0..n).filter(|&j| steepness[j] >= low && survives_screening(j));
        // From zero the steepest come first, and later those that need the least move of the slopes to be level.
        let rank = |j: usize| if k == 0 { -steepness[j] } else { (multiplier - steepness[j]) / lengths[j] };
        let mut ranked: Vec<(f64, usize)> = unscreened.map(|j| (rank(j), j)).collect();
        let violators = ranked.iter().filter(|entry| entry.0 < 0.0 && !is_member[entry.1]).count();
        let room = match set.gathered.is_dense {
            true => (violators + SPARE + k / 4).min(k.max(FIRST)),
            // A pass over sparse rows is dear beside a sweep over a few of their columns.
            false => (2 * violators + SPARE + k / 4).min((2 * k).max(FIRST).max(n / 24)),
        };
        let mut nearest = |count: usize| {
            if count < ranked.len() {
                ranked.select_nth_unstable_by(count, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
                ranked.truncate(count);
            }
            ranked.iter().map(|entry| entry.1).collect::<Vec<_>>()
        };
        let (next, chosen) = (nearest(if set.gathered.is_dense { room } else { room.max(n / 24) }), nearest(room));
        let set = &mut self.set;
        if chosen.iter().any(|&j| !set.gathered.has(j)) {
            set.gathered.gather(&set.f.a, &next);
        }
        let mut added: Vec<usize> = chosen.iter().copied().filter(|&j| !is_member[j]).collect();
        // Loops over columns of one length are predicted.
        added.sort_unstable_by_key(|&j| (set.f.a.norms()[j].count, j));
        let is_crowded = set.features.len() + added.len() > k + room + room / 2;
        chosen.iter().for_each(|&j| is_used[j] = true);
        set.exchange(|j| is_used[j] || !is_crowded, &added);
        (violators, violators <= room)
    }

    /// The steps since the `first`, f, and the gap on all features, where ‖∇f‖∞ is `steepest`.
    fn progress(&self, first: u64, steepest: f64, radius: f64) -> Progress {
        let WorkingSet { point, gradient, steps, .. } = &self.set;
        Progress { iterations: steps - first, objective: point.value, gap: gap(&point.x, gradient, steepest, radius) }
    }

    fn point(&self) -> Vec<f64> {
        let mut y = vec![0.0; self.steepness.len()];
        self.set.features.iter().zip(&self.set.point.x).for_each(|(&j, &x)| y[j] = x);
        y
    }

    /// Minimises f on a ball, from where the last solve ended. The answer is `measured` if doubles prove it good.
    pub fn solve(&mut self, radius: f64, request: &Request) -> Candidate {
        let (first, at_zero, stopped) = (self.set.steps, self.at_zero, Cell::new(None));
        let progress = Cell::new(self.progress(first, max_abs(&self.steepness), radius));
        let go_on = || {
            stopped.set(stopped.get().or_else(|| (request.watch)(&progress.get())));
            stopped.get().is_none()
        };
        let is_small = is_small(&self.set.f);
        // The range of f is its rise to the centre of the ball.
        let range = |value: f64| at_zero.value - at_zero.value_error - value;
        let wanted_bound = |value: f64| request.tolerance.unwrap_or(target(range(value), value));
        let proved = |at: ValueAndErrors, gap: f64, steepest: f64| {
            // f is never negative, which is the better bound at an exact fit.
            let bound =
                at.bound(gap, steepest, radius).min(if is_small { f64::INFINITY } else { at.value + at.value_error });
            (bound <= wanted_bound(at.value)).then(|| Measured {
                objective: at.value,
                gap,
                bound,
                scale: range(at.value),
            })
        };
        if let Some(tall) = &mut self.tall {
            let at = tall.minimise(&self.set.f, radius, &self.set.norms, go_on);
            let steepest = max_abs(&tall.gradient);
            if let Some(proved) = proved(at, gap(&tall.x, &tall.gradient, steepest, radius), steepest) {
                return Candidate {
                    y: tall.x.clone(),
                    iterations: 1,
                    status: Status::Converged,
                    measured: Some(proved),
                };
            }
        }
        if norm_1(&self.set.point.x) > radius {
            let mut x = self.set.point.x.clone();
            coordinate::into_ball(&mut x, radius, 0.0);
            self.set.restart(x);
        }
        // No feature is ruled out before the first survey at this radius.
        let (mut full_gap, mut failures, mut found) = (f64::MAX.sqrt(), 0, None);
        for _ in (0..ROUNDS).take_while(|_| go_on()) {
            let (violators, has_room) = self.renew_set(full_gap);
            let wanted = wanted_bound(self.set.point.value) / 4.0;
            let effort = match has_room {
                false => Effort::Rough,
                // f itself bounds the excess too, and in a loose ball it is far below the gap.
                true if violators > 2 + self.set.support_size() / 16 => {
                    Effort::Until(wanted.max(full_gap.min(self.set.point.value) / 30.0))
                }
                true => Effort::Until(wanted),
            };
            let (steps, before) = (self.set.steps, self.set.point.value);
            let is_done = self.set.minimise(radius, effort, go_on);
            let (steepest, set) = (self.update_steepness(), &self.set);
            progress.set(self.progress(first, steepest, radius));
            full_gap = progress.get().gap;
            if full_gap.min(set.point.value) <= wanted_bound(set.point.value) {
                let at = set.norms.evaluate(&set.f, &set.features, &set.point.x, &set.point.fit, self.pass.surplus);
                found = proved(at, full_gap, steepest);
            }
            failures += usize::from(set.steps == steps || (!is_done && set.point.value >= before * (1.0 - 1e-9)));
            if found.is_some() || failures > 1 {
                break;
            }
        }
        let (k, rank) = (self.set.support_size(), self.set.rank());
        if k > rank && 2 * rank <= DENSE_LIMIT && !self.set.is_exact_only && go_on() {
            // Of the many solutions, a user wants one with few features.
            let (spent, mut exact) = (self.set.steps - first, Self::new(&self.set.f, 1));
            exact.set.is_exact_only = true;
            let candidate = exact.solve(radius, request);
            if candidate.measured.is_some() || found.is_none() {
                *self = exact;
                return Candidate { iterations: spent + candidate.iterations, ..candidate };
            }
        }
        let status = if found.is_some() { Status::Converged } else { stopped.get().unwrap_or(Status::IterationLimit) };
        Candidate { y: self.point(), iterations: self.set.steps - first, status, measured: found }
    }
}
