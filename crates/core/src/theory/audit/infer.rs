//! The step between two iterates, and whether the method could have taken it.
//!
//! A weight of 1e-16 counts as much in J as any other, although dropping it changes the other weights by less than
//! their rounding. So the kind of a step is inferred from the change of support first, and only then from the numbers.

use super::log::Logged;
use crate::linalg::{UNIT, argmin};
use crate::problem::iterate::{BestAtoms, Direction, GeneralIterate, Iterate};
use crate::solver::algorithm::{Algorithm, Current, Next};
use crate::solver::step::{LIPSCHITZ_ROUNDING, Search};
use crate::solver::{Method, Step, StepRule};
use crate::theory::monitor::validity::describe;
use crate::theory::setting::Setting;

/// Why a move is no step of the method.
pub struct Invalid {
    pub why: String,
    /// The step, if all that is wrong is that it is too short.
    pub short: Option<Box<Step>>,
}

impl From<String> for Invalid {
    fn from(why: String) -> Self {
        Self { why, short: None }
    }
}

/// A direction that a move lies along, with its length, which is known to within `doubt`.
#[derive(Clone, Copy)]
struct Fit {
    direction: Direction,
    alpha: f64,
    doubt: f64,
}

/// The move from an iterate to the next.
pub struct ObservedMove<'a> {
    pub setting: &'a Setting<'a>,
    pub best_atoms: &'a BestAtoms<f64>,
    pub from: &'a Logged,
    pub to: &'a Logged,
}

impl ObservedMove<'_> {
    fn points(&self) -> (&[f64], &[f64]) {
        (&self.from.x.weights, &self.to.x.weights)
    }

    pub fn infer(&self, iterate: &mut GeneralIterate<f64>) -> Result<Step, Invalid> {
        let ((x, next), n) = (self.points(), self.from.x.weights.len());
        if let Some((j, value)) = self.to.negative {
            return Err(residue(j, value).into());
        }
        let entering: Vec<usize> = (0..n).filter(|&i| x[i] == 0.0 && next[i] > 0.0).collect();
        let leaving = argmin((0..n).filter(|&j| x[j] > 0.0 && next[j] == 0.0), |j| -x[j]);
        let support = || (0..n).filter(|&j| x[j] > 0.0);
        let shrunk = argmin(support(), |j| next[j] / x[j]);
        let froms = [leaving, argmin(support(), |j| next[j] - x[j]), shrunk, Some(self.best_atoms.away)];
        let local = iterate.least_active(self.best_atoms.noise);
        let tos =
            [entering.first().copied(), argmin(0..n, |i| x[i] - next[i]), Some(self.best_atoms.toward), Some(local)];

        // With two vertices in the support several kinds share a line, so the expected one is tried first.
        let state = Current::new(iterate, self.best_atoms, 0, self.setting.nominal);
        let mut method = self.setting.options.start_method(self.setting.nominal, 1.0);
        let Next::Step(expected) = method.next(&state) else {
            return Err("the method takes no steps along directions".to_owned().into());
        };
        let mut kinds = vec![expected];
        kinds.extend(tos.into_iter().flatten().map(Direction::Toward));
        kinds.extend(froms.into_iter().flatten().map(Direction::Away));
        for from in froms.into_iter().flatten() {
            kinds.extend(tos.into_iter().flatten().filter(|to| *to != from).map(|to| Direction::Pair { from, to }));
        }
        kinds.retain(|&kind| entering.iter().all(|&i| kind.ends().1 == Some(i)));
        kinds.sort_by_key(|&kind| leaving.is_some() && !self.is_maximal(kind));

        let mut first = None;
        for fit in kinds.into_iter().filter_map(|kind| self.fit(kind)) {
            match self.judge(iterate, fit, expected) {
                Ok(step) => return Ok(step),
                Err(invalid) => first = first.or(Some(invalid)),
            }
        }
        let tiny = entering.iter().find(|&&i| next[i] <= self.from.tolerance(self.to));
        Err(first.unwrap_or_else(|| match tiny {
            Some(&i) => format!("it writes {:e} for weight {}, which was zero", next[i], i + 1).into(),
            None => "the move is along no toward, away or pairwise direction".to_owned().into(),
        }))
    }

    fn is_maximal(&self, direction: Direction) -> bool {
        let next = self.points().1;
        match direction.ends() {
            (Some(j), _) => next[j] == 0.0,
            (None, to) => (0..next.len()).all(|i| next[i] == 0.0 || Some(i) == to),
        }
    }

    fn fit(&self, direction: Direction) -> Option<Fit> {
        let ((x, next), tolerance) = (self.points(), self.from.tolerance(self.to));
        let unit = |i: usize, at: usize| f64::from(i == at);
        let d = |i: usize| match direction {
            Direction::Toward(to) => unit(i, to) - x[i],
            Direction::Away(from) => x[i] - unit(i, from),
            Direction::Pair { from, to } => unit(i, to) - unit(i, from),
        };
        let lead = argmin(0..x.len(), |i| -d(i).abs()).filter(|&i| d(i) != 0.0)?;
        // Rows that were skipped as repeats may have moved by one more tolerance.
        let (alpha, doubt) = ((next[lead] - x[lead]) / d(lead), 2.0 * tolerance / d(lead).abs());
        let is_on_line =
            (0..x.len()).all(|i| (next[i] - x[i] - alpha * d(i)).abs() <= 3.0 * tolerance * (1.0 + alpha.abs()));
        (is_on_line && alpha >= -doubt).then_some(Fit { direction, alpha: alpha.max(0.0), doubt })
    }

    /// Whether the method may take this direction: it must tie with the steepest.
    fn check_direction(
        &self,
        iterate: &GeneralIterate<f64>,
        direction: Direction,
        expected: Direction,
    ) -> Result<(), String> {
        let (BestAtoms { gap, away_slope, noise, .. }, method) = (*self.best_atoms, self.setting.options.method);
        let (is_allowed, steepest) = match (method, direction) {
            (Method::Away, Direction::Toward(_) | Direction::Away(_)) => (true, gap.max(away_slope)),
            (Method::Pairwise, Direction::Pair { .. }) => (true, gap + away_slope),
            // To the other solver, a vertex with a residue is in the support.
            (Method::BlendedPairwise, Direction::Pair { to, .. }) => {
                (self.points().0[to] > 0.0 || self.from.forgiven > 0.0, iterate.slope(expected))
            }
            (Method::BlendedPairwise | Method::Vanilla, Direction::Toward(_)) => (true, iterate.slope(expected)),
            _ => (false, 0.0),
        };
        let slope = iterate.slope(direction);
        if is_allowed && slope + 4.0 * noise >= steepest {
            return Ok(());
        }
        let (taken, right, steepest) = (describe(direction), describe(expected), iterate.slope(expected));
        let lazy = if is_allowed && slope > 0.0 { "; lazy steps are like this" } else { "" };
        Err(format!(
            "it is the {taken} (slope {slope:e}), where `{method}` takes the {right} (slope {steepest:e}){lazy}"
        ))
    }

    fn judge(&self, iterate: &mut GeneralIterate<f64>, fit: Fit, expected: Direction) -> Result<Step, Invalid> {
        let Fit { direction, alpha, doubt } = fit;
        self.check_direction(iterate, direction, expected)?;
        let (line, noise, maximal) = (iterate.aim(direction), self.best_atoms.noise, self.is_maximal(direction));
        let (slope, curvature) =
            (iterate.slope(direction), self.setting.weight_lipschitz * (line.norm + line.norm_error));
        let length = if maximal { line.cap } else { alpha.min(line.cap * (1.0 - 2.0 * UNIT)) };
        let step = Step::along(direction, &Search::new(iterate, line, slope, noise), length, None);

        // The other solver's slope is only known to the noise, and its α to `doubt`.
        let least_slope = (slope - 2.0 * noise) * (1.0 - LIPSCHITZ_ROUNDING);
        if !maximal && alpha + doubt >= line.cap {
            let is_past_cap = match self.setting.options.step {
                StepRule::Short => least_slope > curvature * line.cap,
                StepRule::Exact => iterate.derivative(line.cap, least_slope).0 < 0.0,
                // A rule that backtracks may accept the cap wherever f falls.
                _ => least_slope > 0.0 && alpha > doubt || least_slope > curvature * line.cap,
            };
            let next = self.points().1;
            let (from, to) = direction.ends();
            let left = from.or_else(|| argmin((0..next.len()).filter(|&j| Some(j) != to), |j| -next[j]));
            if let Some(j) = left.filter(|_| is_past_cap) {
                return Err(residue(j, next[j]).into());
            }
        } else if !maximal && (alpha + doubt) * curvature < least_slope {
            let (kind, short, cap) = (describe(direction), line.cap.min(slope / curvature), line.cap);
            let why = format!("the {kind} has length {alpha:e}, short of ᾱ = {short:e} (its cap is {cap:e})");
            return Err(Invalid { why, short: Some(Box::new(step)) });
        }
        let doubt = if maximal { doubt.min(line.cap) } else { (doubt + 2.0 * noise / curvature).min(line.cap) };
        let unsure = doubt * (slope.abs() + length * curvature);
        Ok(Step { error: step.error + unsure + 2.0 * length * length * noise, ..step })
    }
}

fn residue(j: usize, value: f64) -> String {
    let value: f64 = format!("{value:.2e}").parse().unwrap_or(value);
    format!("it leaves {value:e} in place of weight {}; a drop step must write an exact zero", j + 1)
}
