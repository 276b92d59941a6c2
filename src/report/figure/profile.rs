//! `profile`: Dolan–Moré performance profiles, the share of problems that a solver solves within τ times the best.

use super::selection::{Cut, Group, NO_DATA, Selection};
use crate::report::draw::{Axis, Canvas, Panel, Point, Style, Swatch};
use crate::report::number::counted;
use crate::report::runs::Ending;
use crate::report::stats::{sorted, thin};
use crate::report::{ReportError, names};

const SOLVER_LIMIT: usize = 16;
/// Per figure.
const STEP_LIMIT: usize = 2000;

pub fn draw(canvas: &mut Canvas, selection: &Selection) -> Result<(), ReportError> {
    let (figure, runs) = (selection.figure, selection.runs);
    let (measured, status) = (runs.column(&figure.y)?, runs.column("status")?);
    // A run that was cut off has a count of iterations, but that is not what solving cost.
    let is_cut_off = |row| figure.y == "iterations" && Ending::of(status.text(row)) != Ending::Finished;
    let cost = |row| measured.finite(row).filter(|_| !is_cut_off(row));

    let mut keys: Vec<String> = selection.stored.axes.to_vec();
    keys.push("seed".to_owned());
    keys.retain(|key| !figure.by.contains(key));
    let problems = selection.partition(&keys)?;
    let mut ratios = vec![None; runs.count()];
    for rows in &problems {
        let best = rows.iter().filter_map(|&row| cost(row)).fold(f64::INFINITY, f64::min);
        rows.iter().for_each(|&row| ratios[row] = cost(row).and_then(|cost| ratio(cost, best)));
    }

    let mut solvers = selection.groups()?;
    let cut = Cut::new(&mut solvers, SOLVER_LIMIT);
    let of_solver = |solver: &Group| sorted(solver.rows.iter().filter_map(|&row| ratios[row]));
    let profiles: Vec<Vec<f64>> = solvers.iter().map(of_solver).collect();
    let worst = profiles.iter().filter_map(|ratios| ratios.last()).fold(1.0, |worst, &ratio| ratio.max(worst));
    let end = if worst > 1.0 { worst + 0.05 * (worst - 1.0) } else { 2.0 };

    let symbol = names::symbol(&figure.y).plain;
    let x = Axis::fitted(format!("factor τ of the best {symbol}"), &[1.0, 1f64.midpoint(end), end]);
    let y = Axis::linear("share of problems within τ", &[0.0, 0.5, 1.0]);
    let panel = Panel::single(canvas, &x, &y);
    if solvers.is_empty() {
        panel.excuse(canvas, NO_DATA);
        return Ok(());
    }
    let mut entries = Vec::new();
    for (index, (solver, ratios)) in solvers.iter().zip(&profiles).enumerate() {
        let pen = Style::nth(index).pen;
        let limit = (STEP_LIMIT / solvers.len()).min(400);
        panel.steps(canvas, &thin(&staircase(ratios, problems.len(), end), limit), pen);
        entries.push((Swatch::Line(pen), solver.label.clone()));
    }
    if !figure.by.is_empty() {
        canvas.legend(&entries);
    }

    let failed = selection.rows.iter().filter(|&&row| cost(row).is_none()).count();
    let unrated = selection.rows.iter().filter(|&&row| ratios[row].is_none()).count() - failed;
    let mut note = format!("{}.", counted(problems.len(), "problem"));
    if failed > 0 {
        note += &format!(" Counted as failures: {} that did not reach a value.", counted(failed, "run"));
    }
    if unrated > 0 {
        note += &format!(" Within no factor: {} beaten by a best of 0 or less.", counted(unrated, "run"));
    }
    canvas.note(&note);
    cut.note(canvas);
    Ok(())
}

fn ratio(cost: f64, best: f64) -> Option<f64> {
    if cost == best { Some(1.0) } else { Some(cost / best).filter(|ratio| best > 0.0 && ratio.is_finite()) }
}

/// The points (τ, share) at which the profile of ascending `ratios` rises, from τ = 1 to `end`.
fn staircase(ratios: &[f64], problems: usize, end: f64) -> Vec<Point> {
    let mut factors = [&[1.0], ratios, &[end]].concat();
    factors.dedup();
    let share = |factor: f64| ratios.partition_point(|&ratio| ratio <= factor) as f64 / problems as f64;
    factors.into_iter().map(|factor| (factor, share(factor))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_solver_that_fails_one_problem_in_four_ends_at_three_quarters() {
        assert_eq!(staircase(&[1.0, 1.0, 3.0], 4, 5.0), [(1.0, 0.5), (3.0, 0.75), (5.0, 0.75)]);
    }

    #[test]
    fn only_a_tie_is_within_a_factor_of_a_best_of_zero() {
        assert_eq!([ratio(0.0, 0.0), ratio(2.0, 0.0), ratio(6.0, 2.0)], [Some(1.0), None, Some(3.0)]);
    }
}
