//! An answer in the application's words, or as JSON.

use serde_json::{Value, json};

use super::search::Searched;
use crate::answer::Answer;
use crate::experiment::record::in_list;
use crate::experiment::spec::Spec;
use crate::family::{Data, Family, Fitted};
use crate::input::counted;
use crate::problem::hull;
use crate::solver::Status;

/// How many entries the prose lists.
const LISTED: usize = 60;

pub struct Printer<'a> {
    pub spec: &'a Spec,
    pub searched: &'a Searched<'a>,
}

impl Printer<'_> {
    pub fn data(&self) -> &Data {
        self.spec.data(self.searched.point)
    }

    pub fn name(&self, i: usize) -> String {
        if self.searched.problem.hull.is_some() { (i + 1).to_string() } else { self.data().name(i) }
    }

    pub fn json(&self) -> Value {
        let Answer { x, support, objective, gap, error_bound, local, iterations, status, .. } = &self.searched.answer;
        let label =
            |name: String| name.parse::<u64>().ok().filter(|n| n.to_string() == name).map_or(json!(name), Value::from);
        let mut object = json!({
            "x": x, "support": support.iter().map(|&i| label(self.name(i))).collect::<Value>(), "indices": support,
            "objective": objective, "gap": gap, "error_bound": (!local).then_some(error_bound), "local": local,
            "iterations": iterations, "seconds": self.searched.time.as_secs_f64(), "status": status.to_string(),
            "convexity_seconds": self.searched.testing.as_secs_f64(),
        });
        if let Some([mean, variance]) = self.data().moments(x) {
            (object["expected_return"], object["variance"]) = (mean.into(), variance.into());
        }
        if let Some(Fitted { coefficients, intercept }) = &self.searched.fitted {
            (object["coefficients"], object["intercept"]) = (coefficients[..].into(), intercept.unwrap_or(0.0).into());
        }
        if let Some(atoms) = &self.searched.problem.hull {
            object["point"] = hull::combine(atoms, x).into();
        }
        object
    }

    pub fn prose(&self) -> String {
        let Answer { x, support, objective, gap, error_bound, local, iterations, status, .. } = &self.searched.answer;
        let (count, n, fitted) = (support.len(), x.len(), self.searched.fitted.as_ref());
        let names: Vec<String> = support.iter().map(|&i| self.name(i).replace(char::is_control, " ")).collect();
        let unscaled =
            fitted.filter(|_| self.searched.point.recipe.standardize && self.searched.problem.hull.is_none());
        let mut text = match self.spec.family {
            Family::Clique => format!(
                "A clique of {count} vertices: {}\n",
                names.iter().cloned().map(in_list).collect::<Vec<_>>().join(", ")
            ),
            Family::Portfolio => format!("{count} of {n} assets:\n"),
            _ if unscaled.is_some() => format!("{count} of {n} features, standardized and then in the file's units:\n"),
            Family::Lasso | Family::Logistic => format!("{count} of {n} features:\n"),
            _ => format!("{count} of {n} entries are nonzero:\n"),
        };
        let value = |value: f64| {
            if value != 0.0 && value.abs() < 1e-4 { format!("{value:.3e}") } else { format!("{value:.6}") }
        };
        if self.spec.family != Family::Clique {
            let mut rows: Vec<(&String, usize)> = names.iter().zip(support.iter().copied()).collect();
            rows.sort_by(|a, b| x[b.1].abs().total_cmp(&x[a.1].abs()));
            let width = rows.iter().take(LISTED).map(|row| row.0.chars().count()).max().unwrap_or(0);
            for &(name, i) in rows.iter().take(LISTED) {
                let own = unscaled.map(|fitted| format!("  {:>12}", value(fitted.coefficients[i])));
                text += &format!("  {name:width$}  {:>10}{}\n", value(x[i]), own.unwrap_or_default());
            }
            text.extend((count > LISTED).then(|| format!("  and {} more; --json has them all\n", count - LISTED)));
        }
        let units = if self.searched.point.recipe.standardize { ", in the file's units" } else { "" };
        text.extend(fitted.and_then(|fitted| fitted.intercept).map(|t| format!("intercept {}{units}\n", value(t))));
        let moments = self.data().moments(x);
        text.extend(moments.map(|[mean, variance]| format!("expected return {mean:.6e}, variance {variance:.6e}\n")));
        text.extend(self.scope().map(|line| line + "\n"));
        // Rounding x to doubles can leave a gap that looks alarming.
        let is_sharper = !local && *error_bound < gap / 1e3 && *gap > 1e-9 * objective.abs();
        let bound = if is_sharper { format!(", within {error_bound:.1e} of the minimum") } else { String::new() };
        let (steps, time) = (counted(*iterations as usize, "iteration"), 1e3 * self.searched.time.as_secs_f64());
        text + &format!("objective {objective:.10e}{bound}, gap {gap:.1e} ({status}), {steps} in {time:.3} ms")
    }

    /// What a nonconvex answer does and does not say.
    fn scope(&self) -> Option<String> {
        let Searched { answer, starts, is_nonconvex, .. } = self.searched;
        let origin = if *starts > 1 { format!("the best of {starts} starts") } else { "from one start".into() };
        Some(match (self.spec.family, answer.local) {
            (Family::Clique, false) => {
                "It is a local minimiser of f, and a complete search found no larger clique.".into()
            }
            (Family::Clique, true) => format!("This answer is local, {origin}: a larger clique may exist."),
            (_, false) => return None,
            _ => format!(
                "f is not {}convex, so this answer is local: {origin}.",
                if *is_nonconvex { "" } else { "proved " }
            ),
        })
    }

    /// What is wrong with the answer, if anything is.
    pub fn warning(&self, tolerance: Option<f64>) -> Option<String> {
        let Answer { gap, error_bound, local, status, .. } = self.searched.answer;
        if let Some(why) = &self.searched.answer.contradiction {
            return Some(format!("{why}; mend the constants or the gradient. This answer is local, and has no bound"));
        }
        let why = match status {
            Status::Converged => return None,
            Status::NotFinite => return Some("the objective is not finite; rescale the data".into()),
            Status::Stationary => "rounding allows no better",
            Status::IterationLimit => "the iterations ran out",
            Status::TimeLimit => "the time ran out",
            _ => "the solve was interrupted",
        };
        let bound =
            if local { String::new() } else { format!(", and f is at most {error_bound:.1e} above its minimum") };
        let wanted = tolerance.map(|tolerance| format!(" (the tolerance is {tolerance:e})")).unwrap_or_default();
        Some(format!("{why}; this is the best point so far. Its gap is {gap:.1e}{bound}{wanted}"))
    }
}
