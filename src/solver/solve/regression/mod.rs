//! Regression on the ℓ1 ball. The support is found early, so nearly all the work is on a small working set, and a pass
//! over the data only looks for features that the set lacks.

mod conjugate;
mod coordinate;
mod curvature;
mod gathered;
mod pivoting;
mod proof;
mod tall;
mod working_set;

use std::cell::Cell;

use proof::{Evaluated, Extents, gap};
use tall::Tall;
use working_set::{Effort, WorkingSet};

use super::accuracy::aim;
use super::steps::Stepped;
use super::{Progress, Request};
use crate::linalg::kernel::dot;
use crate::linalg::{max_abs, norm_1};
use crate::objective::function::Defined;
use crate::objective::model::Model;
use crate::polytope::Link;
use crate::problem::Problem;
use crate::solver::Status;

/// The size of the first working set, and the fewest features outside the support that a later one has.
const FIRST: usize = 48;
const SPARE: usize = 12;
/// Rounds beyond these are a sign of rounding error, which the method in 31 digits deals with.
const ROUNDS: usize = 200;

/// The loss's gradient on all features, for the slopes of the last pass over the data.
struct Pass {
    slopes: Vec<f64>,
    pulled: Vec<f64>,
}

/// A regression, with all that was learnt of it at earlier radii.
pub struct Regression {
    set: WorkingSet,
    extents: Extents,
    at_zero: Evaluated,
    pass: Pass,
    /// For each feature outside the set, an estimate of its steepness. It is exact unless it is proved below the set's.
    steepness: Vec<f64>,
    tall: Option<Tall>,
}

impl Regression {
    /// The function of a problem, if it is a regression on the ball.
    pub fn model(problem: &Problem) -> Option<&Model> {
        let Defined::Model(f) = problem.defined() else { return None };
        (problem.bounds.link == Link::Norm && f.has_ordinary_size()).then_some(f)
    }

    /// For a path of so many radii.
    pub fn new(f: &Model, radii: usize) -> Self {
        let (set, extents) = (WorkingSet::new(f.clone()), Extents::of(f));
        let (at_zero, pass) = (extents.evaluate(f, &[], &[], &set.point.fit), Self::pass(&set));
        let tall = Tall::suits(f, radii).then(|| Tall::new(f, at_zero, pass.pulled.clone()));
        Self { steepness: pass.pulled.iter().map(|g| g.abs()).collect(), set, extents, at_zero, pass, tall }
    }

    fn pass(set: &WorkingSet) -> Pass {
        let (slopes, share) = (set.point.fit.slopes.clone(), set.f.share::<f64>());
        Pass { pulled: set.f.a.pull(&slopes).into_iter().map(|g| share * g).collect(), slopes }
    }

    /// Brings `steepness` up to date, and returns ‖∇f‖∞.
    ///
    /// Since the last pass an entry has moved by at most ‖aⱼ‖ times the slopes have. If that leaves few features in
    /// doubt, only those are looked at.
    fn survey(&mut self) -> f64 {
        let (inside, n, set) = (max_abs(&self.set.gradient), self.steepness.len(), &mut self.set);
        let change: Vec<f64> = set.point.fit.slopes.iter().zip(&self.pass.slopes).map(|(new, old)| new - old).collect();
        let moved = set.f.share::<f64>() * dot(&change, &change).sqrt() * (1.0 + 1e-6);
        set.features.iter().for_each(|&j| self.steepness[j] = f64::NEG_INFINITY);
        let is_doubtful = |&j: &usize| {
            self.pass.pulled[j].abs() + self.extents.roots[j] * moved >= inside && self.steepness[j] >= 0.0
        };
        let doubtful: Vec<usize> = (0..n).filter(is_doubtful).take(n / 8 + 1).collect();
        // Any column of sparse rows costs a pass to gather.
        let affordable = if set.f.a.given.is_full() { n / 64 } else { 0 };
        if doubtful.len() <= n / 8 && doubtful.iter().filter(|&&j| !set.gathered.has(j)).count() <= affordable {
            set.gathered.gather(&set.f.a, &doubtful);
            self.steepness.iter_mut().zip(&self.pass.pulled).for_each(|(steepness, g)| *steepness = g.abs());
            doubtful.into_iter().for_each(|j| self.steepness[j] = set.pull(j).abs());
        } else {
            self.pass = Self::pass(set);
            self.steepness.iter_mut().zip(&self.pass.pulled).for_each(|(steepness, g)| *steepness = g.abs());
        }
        set.features.iter().zip(&set.gradient).for_each(|(&j, g)| self.steepness[j] = g.abs());
        max_abs(&self.steepness)
    }

    /// Renews the working set with the features nearest to joining the support. Returns how many outside it were
    /// steeper than the level, and whether all those have a place now.
    ///
    /// The slopes are within √(2·bend·gap/share) of their limit. A feature that cannot become the steepest within
    /// that reach is zero in every solution, and is not considered (Fercoq, Gramfort and Salmon, 2015).
    fn choose(&mut self, gap: f64) -> (usize, bool) {
        let (set, steepness, roots) = (&mut self.set, &self.steepness, &self.extents.roots);
        let (level, k, n) = (set.level(), set.support_size(), steepness.len());
        let reach = (2.0 * set.f.loss.greatest_bend() * set.f.share::<f64>() * gap).sqrt();
        let reach = |j: usize| reach * roots[j] + (2.0 * set.f.ridge * gap).sqrt();
        let least_level = (0..n).map(|j| steepness[j] - reach(j)).fold(0.0, f64::max);

        let (mut is_member, mut is_used) = (vec![false; n], vec![false; n]);
        set.features.iter().zip(&set.point.x).for_each(|(&j, x)| (is_member[j], is_used[j]) = (true, *x != 0.0));
        let open = (0..n).filter(|&j| steepness[j] + reach(j) >= least_level && roots[j] > 0.0 && !is_used[j]);
        // From zero the steepest come first, and later those that need the least move of the slopes to be level.
        let rank = |j: usize| if k == 0 { -steepness[j] } else { (level - steepness[j]) / roots[j] };
        let mut ranked: Vec<(f64, usize)> = open.map(|j| (rank(j), j)).collect();
        let eager = ranked.iter().filter(|entry| entry.0 < 0.0 && !is_member[entry.1]).count();
        // A pass over sparse rows is dear beside a sweep over a few of their columns.
        let cheap = if set.gathered.is_dense { 0 } else { n / 32 };
        let room = (eager + SPARE + k / 4).min(k.max(FIRST).max(cheap));
        if room < ranked.len() {
            ranked.select_nth_unstable_by(room, |a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            ranked.truncate(room);
        }
        let mut added: Vec<usize> = ranked.iter().map(|entry| entry.1).filter(|&j| !is_member[j]).collect();
        added.sort_unstable();
        let is_crowded = set.features.len() + added.len() > k + room + room / 2;
        ranked.iter().for_each(|entry| is_used[entry.1] = true);
        set.exchange(|j| is_used[j] || !is_crowded, &added);
        (eager, eager <= room)
    }

    fn point(&self) -> Vec<f64> {
        let mut y = vec![0.0; self.steepness.len()];
        self.set.features.iter().zip(&self.set.point.x).for_each(|(&j, &x)| y[j] = x);
        y
    }

    /// Minimises f on a ball, from where the last solve ended. The answer is `proved` unless doubles do not suffice.
    pub fn solve(&mut self, radius: f64, request: &Request) -> Stepped {
        let (first, at_zero, stopped) = (self.set.steps, self.at_zero, Cell::new(None));
        let progress = Cell::new(Progress { iterations: 0, objective: self.set.point.value, gap: f64::INFINITY });
        let go_on = || {
            stopped.set(stopped.get().or_else(|| (request.watch)(&progress.get())));
            stopped.get().is_none()
        };
        // The range of f is its rise to the centre of the ball.
        let target = |value: f64| request.tolerance.unwrap_or(aim(at_zero.value - at_zero.value_error - value, value));
        let proved = |at: Evaluated, gap: f64, steepest: f64| {
            let bound = at.bound(gap, steepest, radius);
            (bound <= target(at.value)).then_some([at.value, gap, bound])
        };
        if let Some(tall) = &mut self.tall {
            let (at, steepest) = (tall.minimise(radius, &self.extents, go_on), max_abs(&tall.gradient));
            if let Some(proved) = proved(at, gap(&tall.x, &tall.gradient, steepest, radius), steepest) {
                return Stepped { y: tall.x.clone(), iterations: 1, status: Status::Converged, proved: Some(proved) };
            }
        }
        if norm_1(&self.set.point.x) > radius {
            let mut x = self.set.point.x.clone();
            coordinate::into_ball(&mut x, radius, true);
            self.set.restart(x);
        }
        // No feature is ruled out before the first survey at this radius.
        let (mut whole_gap, mut failures, mut found) = (f64::MAX.sqrt(), 0, None);
        for _ in (0..ROUNDS).take_while(|_| go_on()) {
            let (eager, has_room) = self.choose(whole_gap);
            let wanted = target(self.set.point.value) / 4.0;
            let effort = match has_room {
                false => Effort::Rough,
                true if eager > 2 + self.set.support_size() / 16 => Effort::Until(wanted.max(whole_gap / 30.0)),
                true => Effort::Until(wanted),
            };
            let (steps, before) = (self.set.steps, self.set.point.value);
            let is_done = self.set.minimise(radius, effort, go_on);
            let (steepest, set) = (self.survey(), &self.set);
            whole_gap = gap(&set.point.x, &set.gradient, steepest, radius);
            progress.set(Progress { iterations: set.steps - first, objective: set.point.value, gap: whole_gap });
            if whole_gap.min(set.point.value) <= target(set.point.value) {
                let at = self.extents.evaluate(&set.f, &set.features, &set.point.x, &set.point.fit);
                found = proved(at, whole_gap, steepest);
            }
            failures += usize::from(set.steps == steps || (!is_done && set.point.value >= before * (1.0 - 1e-9)));
            if found.is_some() || failures > 1 {
                break;
            }
        }
        let status = if found.is_some() { Status::Converged } else { stopped.get().unwrap_or(Status::IterationLimit) };
        Stepped { y: self.point(), iterations: self.set.steps - first, status, proved: found }
    }
}
