//! Newton's method for a regression on some of its features.
//!
//! Each step minimises a quadratic model of f on the ball, in one of two ways. Sweeps of coordinate descent and
//! conjugate gradients need only the columns, and come near the minimiser. Pivots need the Hessian written out, and are
//! exact. The Hessian is written out once that costs no more than the sweeps that it saves, and is then kept for as
//! long as the steps with it converge fast.

use std::collections::BTreeSet;

use ndarray::Array2;

use super::conjugate;
use super::coordinate::{self, into_ball};
use super::curvature::{Explicit, Implicit, Weights};
use super::gathered::{Column, Gathered};
use super::pivoting::{Program, basis_of};
use super::proof::{DataNorms, gap};
use crate::linalg::cholesky::Cholesky;
use crate::linalg::kernel::dot;
use crate::linalg::spectrum::DENSE_LIMIT;
use crate::linalg::{gamma, max_abs, norm_1, support_size};
use crate::objective::line::Fit;
use crate::objective::loss::{Loss, rough_softplus};
use crate::objective::model::Model;

/// The most steps on one set. Far out on the logistic loss each gains only a constant factor.
const STEPS: usize = 200;
/// A step that lowers f by less than this share of it leaves f well within a solve's target.
const TINY_GAIN: f64 = 5e-12;

/// Coefficients by their place in the working set, with f there.
#[derive(Clone)]
pub struct Coefficients {
    pub x: Vec<f64>,
    pub fit: Fit<f64>,
    pub value: f64,
}

/// The Hessian for some weights, on the features that the set had at the time, and its factor on the last support.
#[derive(Default)]
struct StoredHessian {
    weights: Weights,
    features: Vec<usize>,
    hessian: Array2<f64>,
    basis: Cholesky,
}

/// How far the steps on a working set go.
#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    /// A few sweeps, which show what features the set lacks.
    Rough,
    /// Until the gap on the set is at most this.
    Until(f64),
}

pub struct WorkingSet {
    pub f: Model,
    pub norms: DataNorms,
    pub gathered: Gathered,
    pub features: Vec<usize>,
    pub point: Coefficients,
    pub gradient: Vec<f64>,
    pub steps: u64,
    /// Whether every step is solved by pivots. These keep the features in use linearly independent, and sweeps do not.
    pub is_exact_only: bool,
    stored: Option<StoredHessian>,
    /// The work of the sweeps and conjugate gradients since the Hessian was last written out.
    iterative_work: f64,
}

impl WorkingSet {
    pub fn new(f: Model) -> Self {
        let point = Self::at(&f, &[], Vec::new(), 0.0);
        let (features, gradient, gathered) = (Vec::new(), Vec::new(), Gathered::new(&f.a));
        Self {
            norms: DataNorms::of(&f),
            f,
            gathered,
            features,
            point,
            gradient,
            steps: 0,
            is_exact_only: false,
            stored: None,
            iterative_work: 0.0,
        }
    }

    /// f at the coefficients x of some columns, from a guess at the intercept.
    fn at(f: &Model, columns: &[Column], x: Vec<f64>, intercept: f64) -> Coefficients {
        let mut image = vec![0.0; f.b.len()];
        columns.iter().zip(&x).filter(|part| *part.1 != 0.0).for_each(|(column, &x)| column.add(x, None, &mut image));
        let fit = f.fit(&image, intercept);
        // The quick sum over m samples errs by about m roundings of 1, which would hide a loss near zero.
        let quick = (f.loss == Loss::Softplus).then(|| rough_softplus(&fit.scores, &fit.slopes));
        let loss = quick.filter(|loss| *loss > 1e-3 * f.b.len() as f64).unwrap_or_else(|| f.loss.value(&fit.scores));
        Coefficients { value: f.share::<f64>() * loss + f.ridge / 2.0 * dot(&x, &x), x, fit }
    }

    /// The loss's part of a gradient entry, for a feature that was gathered.
    pub fn loss_gradient(&self, feature: usize) -> f64 {
        self.f.share::<f64>() * self.gathered.column(feature).dot(&self.point.fit.slopes)
    }

    fn move_to(&mut self, point: Coefficients) {
        self.point = point;
        self.gradient =
            self.features.iter().zip(&self.point.x).map(|(&j, x)| self.loss_gradient(j) + self.f.ridge * x).collect();
    }

    /// Jumps to other coefficients of the same features.
    pub fn restart(&mut self, x: Vec<f64>) {
        self.move_to(Self::at(&self.f, &self.gathered.columns(&self.features), x, self.point.fit.intercept));
    }

    pub fn support_size(&self) -> usize {
        support_size(&self.point.x)
    }

    /// A bound on the rank of the Hessian. Some solution has no more features than this.
    pub fn rank(&self) -> usize {
        if self.f.ridge > 0.0 { usize::MAX } else { self.f.b.len() - usize::from(self.f.signs.is_some()) }
    }

    /// The mean steepness of the features in use, which at a solution is the multiplier λ of the radius.
    pub fn multiplier(&self) -> f64 {
        (-dot(&self.gradient, &self.point.x) / norm_1(&self.point.x)).max(0.0)
    }

    /// Drops the features that are not in use and that `keep` refuses, and adds others.
    pub fn exchange(&mut self, keep: impl Fn(usize) -> bool, added: &[usize]) {
        self.gathered.gather(&self.f.a, added);
        let kept = (0..self.features.len()).filter(|&a| self.point.x[a] != 0.0 || keep(self.features[a]));
        let kept = kept.map(|a| (self.features[a], (self.point.x[a], self.gradient[a])));
        let all = kept.chain(added.iter().map(|&j| (j, (0.0, self.loss_gradient(j)))));
        (self.features, (self.point.x, self.gradient)) = all.collect();
    }

    /// Drops the features that are far from joining the support, so that the next Hessian is smaller.
    fn drop_far_features(&mut self) {
        let multiplier = self.multiplier();
        let far = self.features.iter().zip(&self.gradient).filter(|(_, g)| g.abs() < multiplier / 2.0);
        let far: BTreeSet<usize> = far.map(|(&j, _)| j).collect();
        if 4 * far.len() > self.features.len() {
            self.exchange(|j| !far.contains(&j), &[]);
        }
    }

    /// The work of one sweep over the columns, and that of writing out the Hessian with `known` of them in hand.
    /// The unit is one entry of a dense vector.
    fn costs(&self, known: usize) -> [f64; 2] {
        let [size, known, k, m] = [self.features.len(), known, self.support_size(), self.f.b.len()].map(|n| n as f64);
        let rest = k * k * k / 24.0 + 12.0 * size * size;
        if self.gathered.is_dense {
            return [2.0 * m * size, m * (size * size - known * known) / 9.0 + 3.0 * m * size + rest];
        }
        let entries = self.features.iter().map(|&j| 4.0 * self.f.a.norms()[j].count as f64 + 40.0).sum::<f64>();
        [2.0 * entries, entries * (size - known) / 2.0 + rest]
    }

    /// Takes the stored Hessian, brought up to the present features. Those that it has come first, in its own order.
    fn take_stored(&mut self) -> StoredHessian {
        let fresh =
            || StoredHessian { weights: Weights::at(&self.f, &self.point.fit.slopes), ..StoredHessian::default() };
        let mut stored = self.stored.take().unwrap_or_else(fresh);
        if stored.features != self.features {
            let (known, columns) = (places(&self.features, &stored.features), self.gathered.columns(&self.features));
            stored.basis.renumber(|place| known.binary_search(&place).ok());
            stored.hessian = stored.weights.hessian(&self.f, &columns, &stored.hessian, &known);
            stored.features.clone_from(&self.features);
        }
        stored
    }

    /// The minimiser of the quadratic model, by pivots on the stored Hessian, to within a gap that is `wanted`.
    fn exact_minimiser(&mut self, radius: f64, wanted: f64, go_on: &impl Fn() -> bool) -> Vec<f64> {
        let mut stored = self.take_stored();
        let (mut multiplier, k, rank) = (self.multiplier(), self.support_size(), self.rank());
        let (StoredHessian { hessian, basis, .. }, g, x) = (&mut stored, &self.gradient, &self.point.x);
        let (mut z, violators) = (x.clone(), (0..x.len()).filter(|&j| x[j] == 0.0 && g[j].abs() > multiplier).count());
        if basis.members().len().abs_diff(k) + violators > 8 + k / 32 {
            // Many signs are about to change, and sweeps change them at far less cost than pivots do.
            let swept =
                coordinate::descend(&mut Explicit { hessian, slopes: g.clone() }, &mut z, radius, multiplier, 150);
            into_ball(&mut z, radius, swept.multiplier);
            match (support_size(&z) <= rank).then(|| basis_of(hessian, &z)).flatten() {
                Some(found) => (*basis, multiplier) = (found, swept.multiplier),
                None => z.clone_from(x),
            }
        }
        let program = Program { hessian, g, x, radius, negligible: wanted / (4.0 * radius), rank };
        program.minimise(basis, &mut z, multiplier, go_on);
        into_ball(&mut z, radius, 0.0);
        (self.stored, self.iterative_work) = (Some(stored), 0.0);
        z
    }

    /// A point near the model's minimiser, by so many sweeps, and then by conjugate gradients if a gap is `wanted`.
    /// Returns it with the passes over the columns that it took.
    fn near_minimiser(&self, radius: f64, sweeps: usize, wanted: Option<f64>) -> (Vec<f64>, usize) {
        let (columns, mut z) = (self.gathered.columns(&self.features), self.point.x.clone());
        let weights = Weights::at(&self.f, &self.point.fit.slopes);
        let mut model = Implicit::new(&self.f, &weights, &self.features, &columns, &self.gradient);
        let swept = coordinate::descend(&mut model, &mut z, radius, self.multiplier(), sweeps);
        let (surface, mut passes) = ((swept.multiplier > 0.0).then_some(radius), swept.sweeps + 2);
        if let Some(wanted) = wanted {
            let share = match (swept.is_settled, self.f.loss) {
                (false, _) => 0.03,
                (true, Loss::Squared) => 1e-6,
                (true, _) => 1e-3,
            };
            passes += conjugate::descend(&mut model, &mut z, surface, share, wanted / (4.0 * radius));
        }
        into_ball(&mut z, radius, swept.multiplier);
        (z, passes)
    }

    /// Moves toward z, with backtracking until f falls enough. Returns whether it moved.
    fn search(&mut self, mut z: Vec<f64>) -> bool {
        self.norms.without_residues(&self.features, &mut z);
        let (columns, Coefficients { x, fit, value }) = (self.gathered.columns(&self.features), &self.point);
        let rounding = gamma(z.len() + 1000) * (value + max_abs(&self.gradient) * norm_1(x));
        let mut slope: f64 = (0..z.len()).map(|j| self.gradient[j] * (z[j] - x[j])).sum();
        for _ in 0..if slope <= rounding { 12 } else { 0 } {
            let next = Self::at(&self.f, &columns, z.clone(), fit.intercept);
            if next.value <= value + slope / 16.0 + rounding {
                self.move_to(next);
                return true;
            }
            z.iter_mut().zip(x).for_each(|(z, x)| *z = x + (*z - x) / 3.0);
            slope /= 3.0;
        }
        false
    }

    /// Takes Newton steps. Returns whether they went as far as the `effort` asks.
    pub fn minimise(&mut self, radius: f64, effort: Effort, go_on: impl Fn() -> bool) -> bool {
        let wanted = if let Effort::Until(gap) = effort { Some(gap) } else { None };
        let (mut least_gap, mut last_gap, mut idle, mut sweeps) = (f64::INFINITY, f64::INFINITY, 0, 4);
        let (mut lowest, mut tiny_gains) = (self.point.value, 0);
        for _ in (0..STEPS).take_while(|_| go_on()) {
            let set_gap = gap(&self.point.x, &self.gradient, max_abs(&self.gradient), radius);
            if wanted.is_some_and(|wanted| set_gap.min(self.point.value) <= wanted) {
                return true;
            }
            (least_gap, idle) = if set_gap < 0.7 * least_gap { (set_gap, 0) } else { (least_gap, idle + 1) };
            if self.f.loss != Loss::Squared && (set_gap > last_gap / 8.0 || effort == Effort::Rough) {
                // The gap fell slowly, so the stored Hessian is no longer near enough to the present one.
                self.stored = None;
                self.drop_far_features();
            }
            let known = self.stored.as_ref().map_or(0, |stored| places(&self.features, &stored.features).len());
            let [sweep_work, hessian_work] = self.costs(known);
            let saved_work = self.iterative_work + sweep_work * if wanted.is_some() { 20.0 } else { 6.0 };
            let is_exact = self.features.len() <= DENSE_LIMIT
                && (self.is_exact_only || hessian_work <= saved_work || known == self.features.len() || idle > 6);
            let z = if is_exact {
                self.exact_minimiser(radius, wanted.unwrap_or(0.0), &go_on)
            } else {
                let (z, passes) = self.near_minimiser(radius, sweeps, wanted.filter(|_| sweeps < 32));
                self.iterative_work += sweep_work * passes as f64;
                z
            };
            // In a ball far larger than the solution, the gap stays large long after f has stopped falling. The steps
            // then end on tiny gains, and `dual.rs` proves the answer.
            let gain = -(0..z.len()).map(|j| self.gradient[j] * (z[j] - self.point.x[j])).sum::<f64>();
            let is_inside = self.f.loss == Loss::Softplus && norm_1(&z) < 0.99 * radius;
            tiny_gains = if is_inside && is_exact && gain <= TINY_GAIN * self.point.value { tiny_gains + 1 } else { 0 };
            let has_moved = self.search(z);
            (last_gap, self.steps) = (set_gap, self.steps + 1);
            sweeps = if has_moved { 4 } else { 3 * sweeps };
            if self.point.value < lowest * (1.0 - 1e-7) {
                (lowest, idle) = (self.point.value, 0);
            }
            if effort == Effort::Rough && has_moved {
                return true;
            }
            if idle > if is_exact { 2 } else { 12 } || sweeps > 1000 || tiny_gains > 1 {
                break;
            }
        }
        false
    }
}

/// The places in `old` of the first features, up to the first feature that is not there or is out of order.
fn places(features: &[usize], old: &[usize]) -> Vec<usize> {
    let mut rest = old.iter().enumerate();
    features.iter().map_while(|j| rest.find(|entry| entry.1 == j).map(|entry| entry.0)).collect()
}
