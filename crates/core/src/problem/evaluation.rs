//! f and its gradient from the user's own data, in any precision, with a bound on the error of each entry.

use super::Problem;
use super::sizes::Sizes;
use crate::linalg::real::{Real, approx, widen};
use crate::linalg::sparse::combine_rows;
use crate::linalg::symmetric::row;
use crate::linalg::{UNIT, max_abs, norm_1};
use crate::objective::custom::Custom;
use crate::objective::function::Defined;
use crate::objective::loss::Loss;
use crate::objective::model::{Fit, Model};
use crate::objective::probe::{Probe, Room};
use crate::objective::quadratic::Quadratic;

/// More than all that underflow can lose.
pub const UNDERFLOW: f64 = 1e-280;

/// f at a point.
#[derive(Clone, Debug)]
pub struct Evaluation<R> {
    pub value: R,
    pub value_error: f64,
    pub gradient: Vec<R>,
    pub errors: Vec<f64>,
    /// The Hessian here has |Hⱼₗ| ≤ `sizes`ⱼ·`sizes`ₗ. For a user's function that is an estimate, and only L is a
    /// bound.
    pub sizes: Vec<f64>,
    /// For a loss whose curvature varies: after a step z the Hessian is within the factor exp(Σ `peaks`ⱼ|zⱼ|).
    pub peaks: Option<Vec<f64>>,
}

/// A feasible point with f there.
#[derive(Clone)]
pub struct Iterate<R> {
    pub y: Vec<R>,
    pub at: Evaluation<R>,
}

impl<R: Real> Iterate<R> {
    pub fn at(problem: &Problem, y: Vec<R>) -> Self {
        Self { at: problem.evaluate(&y), y }
    }
}

/// A point whose entries are sums: `magnitudes` are the sums of their absolute terms, and `terms` how many there are.
pub(super) struct Point<R> {
    pub y: Vec<R>,
    magnitudes: Vec<f64>,
    terms: usize,
}

impl Problem {
    /// The function's own variable at x: x itself, or on a hull the combination of the atoms.
    pub(super) fn own_point<R: Real>(&self, x: &[R]) -> Point<R> {
        let Some(atoms) = &self.hull else {
            return Point { y: x.to_vec(), magnitudes: x.iter().map(|x| x.approx().abs()).collect(), terms: 0 };
        };
        let mut point = Point { y: vec![R::zero(); atoms.ncols()], magnitudes: vec![0.0; atoms.ncols()], terms: 0 };
        for (a, &weight) in x.iter().enumerate().filter(|(_, weight)| weight.approx() != 0.0) {
            R::axpy(weight, row(atoms, a), &mut point.y);
            point.magnitudes.iter_mut().zip(row(atoms, a)).for_each(|(sum, v)| *sum += (weight.approx() * v).abs());
            point.terms += 1;
        }
        point
    }

    pub(crate) fn evaluate<R: Real>(&self, x: &[R]) -> Evaluation<R> {
        let point = self.own_point(x);
        let own = match self.defined() {
            Defined::Quadratic(f) => quadratic(f, self.own_sizes(), &point),
            Defined::Model(f) => model(f, &point),
            Defined::Custom(f) if self.hull.is_some() => {
                custom(f, &point, Room::Around(norm_1(&point.magnitudes).max(UNIT)))
            }
            Defined::Custom(f) => custom(f, &point, self.room()),
        };
        let Some(atoms) = &self.hull else { return own };
        let through = |values: &[f64]| -> Vec<f64> {
            (0..x.len()).map(|a| row(atoms, a).iter().zip(values).map(|(atom, v)| atom.abs() * v).sum()).collect()
        };
        let summing = R::gamma(atoms.ncols());
        let errors: Vec<f64> =
            own.gradient.iter().zip(&own.errors).map(|(g, e)| e + summing * g.approx().abs()).collect();
        Evaluation {
            gradient: (0..x.len()).map(|a| R::data_dot(row(atoms, a), &own.gradient)).collect(),
            errors: through(&errors),
            sizes: through(&own.sizes),
            peaks: own.peaks.as_deref().map(through),
            ..own
        }
    }
}

fn custom<R: Real>(f: &Custom, point: &Point<R>, room: Room) -> Evaluation<R> {
    let y = approx(&point.y);
    let (value, gradient) = (f.value(&y), f.gradient(&y));
    let (probe, rounding) = (Probe::at(f, &y, value, &gradient, room), Probe::rounding(y.len() + point.terms));
    let Sizes { roots: sizes, offsets } = Sizes::probed(probe, &gradient);
    Evaluation {
        value: R::of(value),
        value_error: rounding * probe.value_terms,
        gradient: widen(&gradient),
        errors: offsets.iter().map(|terms| rounding * terms).collect(),
        sizes,
        peaks: None,
    }
}

fn quadratic<R: Real>(f: &Quadratic, Sizes { roots, offsets }: &Sizes, point: &Point<R>) -> Evaluation<R> {
    let (y, image) = (&point.y, f.q.times(&point.y));
    let used = point.magnitudes.iter().filter(|size| **size > 0.0).count();
    let rounding = R::gamma(used + point.terms + f.magnitude.terms + 4);
    let length: f64 = roots.iter().zip(&point.magnitudes).map(|(s, size)| s * size).sum();
    let errors: Vec<f64> = roots.iter().zip(offsets).map(|(s, offset)| rounding * (s * length + offset)).collect();
    let spread: f64 = errors.iter().zip(&point.magnitudes).map(|(error, size)| error * size).sum();
    Evaluation {
        value: R::dot(y, &image) * R::of(0.5) + R::data_dot(&f.c, y) + R::of(f.constant),
        value_error: 2.0 * spread + R::unit() * f.constant.abs(),
        gradient: image.iter().zip(&f.c).map(|(&q, &c)| q + R::of(c)).collect(),
        errors,
        sizes: roots.clone(),
        peaks: None,
    }
}

/// A model's scores at a point, and how far off each score and each slope may be.
pub(super) struct Scored<R> {
    image: Vec<R>,
    pub fit: Fit<R>,
    pub bends: Vec<R>,
    score_errors: Vec<f64>,
    slope_errors: Vec<f64>,
    /// How far any score may be off, the intercept's error included; and what that error adds to the loss.
    pub drift: f64,
    excess: f64,
}

pub(super) fn score<R: Real>(f: &Model, point: &Point<R>) -> Scored<R> {
    let (m, image) = (f.b.len(), combine_rows(f.a.columns(), &point.y));
    let fit = f.fit(&image, 0.0);
    let bends = f.loss.bends(&fit.scores, &fit.slopes);
    // A small residual carries the rounding of its large terms.
    let (mut sums, mut used): (Vec<f64>, _) = (f.b.iter().map(|b| b.abs() + fit.intercept.approx().abs()).collect(), 0);
    for (j, size) in point.magnitudes.iter().enumerate().filter(|(_, size)| **size > 0.0) {
        f.a.columns().row(j).for_each(|(i, a)| sums[i] += a.abs() * size);
        used += 1;
    }
    let score_errors: Vec<f64> = sums.iter().map(|sum| R::gamma(used + point.terms + 3) * sum).collect();
    let (scores, slopes) = (approx(&fit.scores), approx(&fit.slopes));
    let worst = max_abs(&score_errors);
    let slope_error = |i: usize| match (f.loss, score_errors[i]) {
        (Loss::Squared, error) => error,
        (Loss::LogSumExp, _) => (slopes[i] * libm::expm1(3.0 * worst + R::gamma(m + 8))).min(1.0),
        (Loss::Softplus, error) if error < 0.5 => 2.0 * error * bends[i].approx() + R::gamma(4) * slopes[i],
        (Loss::Softplus, error) => (error * libm::exp(error - scores[i].abs())).min(1.0) + R::gamma(4) * slopes[i],
    };
    let (mut slope_errors, mut drift, mut excess): (Vec<f64>, _, _) = ((0..m).map(slope_error).collect(), 0.0, 0.0);
    if let Some(signs) = &f.signs {
        // The exact intercept is within 2·|slope|/curvature of ours, if the curvature cannot halve on the way.
        let slope =
            R::data_dot(signs, &fit.slopes).approx().abs() + norm_1(&slope_errors) + R::gamma(m) * norm_1(&slopes);
        let distance = 2.0 * slope / norm_1(&approx(&bends));
        let is_local = f.loss == Loss::Squared || distance + worst < 0.25;
        drift = if is_local { distance } else { 2.0 * (max_abs(&sums) + m as f64) };
        // However far that is, every slope moves the same way, and together they move by `slope`.
        let moved = |bend: R| if is_local { (2.0 * distance * bend.approx()).min(slope) } else { slope };
        slope_errors.iter_mut().zip(&bends).for_each(|(error, &bend)| *error += moved(bend));
        excess = slope * drift;
    }
    Scored { slope_errors, image, fit, bends, score_errors, drift: drift + worst, excess }
}

fn model<R: Real>(f: &Model, point: &Point<R>) -> Evaluation<R> {
    let Scored { image, fit, bends, score_errors, slope_errors, excess, .. } = score(f, point);
    let (m, n, share) = (f.b.len(), f.c.len(), f.share::<f64>());
    let (rounding, lift) = (R::gamma(m + point.terms + 6), f.tilt.abs() / (share * m as f64));
    let (slopes, bends) = (approx(&fit.slopes), approx(&bends));
    let doubts: Vec<f64> = (0..m).map(|i| slope_errors[i] + rounding * (slopes[i].abs() + lift)).collect();
    let rest = |j: usize| f.ridge * point.magnitudes[j] + f.c[j].abs();

    let (mut errors, mut sizes, mut peaks) = (Vec::new(), Vec::new(), Vec::new());
    for j in 0..n {
        let (error, square, peak) = f.a.columns().row(j).fold((0.0, 0.0, 0.0f64), |(error, square, peak), (i, a)| {
            (error + a.abs() * doubts[i], square + a * a * bends[i], peak.max(a.abs()))
        });
        errors.push(share * error + rounding * rest(j) + UNDERFLOW * peak);
        sizes.push((share * square + f.ridge).sqrt());
        // An intercept, or the sum in log-sum-exp, moves by no more than the scores do.
        peaks.push(if f.signs.is_some() || f.loss == Loss::LogSumExp { 2.0 * peak } else { peak });
    }
    let moved: f64 = (0..m).map(|i| (slopes[i].abs() + slope_errors[i] + lift) * score_errors[i]).sum();
    let summed = f.loss.value(&approx(&fit.scores)).abs()
        + lift * norm_1(&approx(&image))
        + if f.loss == Loss::LogSumExp { 1.0 + max_abs(&approx(&fit.scores)) } else { 0.0 };
    let outside: f64 = (0..n).map(|j| rest(j) * point.magnitudes[j]).sum();
    Evaluation {
        value: f.value(&point.y, &image, &fit),
        value_error: share * (moved + excess + rounding * summed)
            + R::gamma(n + 2 * point.terms + 4) * outside
            + UNDERFLOW,
        gradient: f.gradient(&point.y, &fit),
        errors,
        sizes,
        peaks: (f.loss != Loss::Squared).then_some(peaks),
    }
}
