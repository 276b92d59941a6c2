//! `profile`: Dolan–Moré performance profiles, the share of problems that a solver solves within τ times the best.
//!
//! A run that was cut off solves nothing. A band shows how far the curves could move if it had gone on.

use super::selection::{Group, NO_DATA, Selection};
use crate::report::draw::{Axis, Canvas, Panel, Position, Swatch};
use crate::report::{Measured, counted, names, sorted, thin, unless_zero};

const SOLVER_LIMIT: usize = 16;
/// The most steps of all the curves in a figure together.
const STEP_LIMIT: usize = 2000;

pub fn draw(canvas: &mut Canvas, selection: &Selection) {
    let (figure, runs) = (selection.figure, selection.runs);
    let measured = Measured::new(runs, &figure.y);
    let range = |row| measured.range(row).filter(|range| range.lo < f64::INFINITY);
    let cost = |row| range(row)?.known();

    let mut keys: Vec<String> = selection.stored.axes.to_vec();
    keys.push("seed".to_owned());
    keys.retain(|key| !figure.by.contains(key));
    let problems = selection.partition(&keys);
    // For each run: its ratio as drawn, and the greatest and the least that it could be.
    let mut ratios = vec![[None; 3]; runs.count()];
    for rows in &problems {
        let least = |value: &dyn Fn(usize) -> Option<f64>| {
            rows.iter().filter_map(|&row| value(row)).fold(f64::INFINITY, f64::min)
        };
        let (best, floor) = (least(&cost), least(&|row| Some(range(row)?.lo)));
        for &row in rows {
            let Some(range) = range(row) else { continue };
            let against = |best| range.known().and_then(|cost| ratio(cost, best));
            ratios[row] = [against(best), against(floor), ratio(range.lo, best.min(range.lo))];
        }
    }

    let mut solvers = selection.groups();
    selection.keep_first(&mut solvers, SOLVER_LIMIT);
    let of_solver =
        |solver: &Group| [0, 1, 2].map(|kind| sorted(solver.rows.iter().filter_map(|&row| ratios[row][kind])));
    let profiles: Vec<[Vec<f64>; 3]> = solvers.iter().map(of_solver).collect();
    let worst = profiles.iter().filter_map(|ratios| ratios[0].last()).fold(1.0, |worst, &ratio| ratio.max(worst));
    let end = if worst > 1.0 { worst + 0.05 * (worst - 1.0) } else { 2.0 };

    let symbol = names::symbol(&figure.y).plain;
    let (factors, shares) = ([1.0, 1f64.midpoint(end), end], [0.0, 0.5, 1.0 / problems.len().max(1) as f64, 1.0]);
    let x = selection.x_axis(Axis::fitted(&format!("factor τ of the best {symbol}"), &factors), &factors);
    let y = selection.y_axis(0, Axis::linear("share of problems within τ", &shares), &shares);
    canvas.points.columns(["series", "x", "y"]);
    let panel = Panel::single(canvas, &x, &y, Panel::HEIGHT);
    if solvers.is_empty() {
        return panel.say_empty(canvas, NO_DATA);
    }
    let (mut entries, mut has_band) = (Vec::new(), false);
    for (solver, ratios) in solvers.iter().zip(&profiles) {
        let pen = solver.style.pen;
        let limit = (STEP_LIMIT / solvers.len()).min(400);
        let [curve, least, most] = ratios.each_ref().map(|ratios| thin(&staircase(ratios, problems.len(), end), limit));
        if least != most {
            let edges = Panel::corners(&least).into_iter().chain(Panel::corners(&most).into_iter().rev());
            canvas.area(edges.map(|point| panel.at(point)), pen.colour, 0.16);
            has_band = true;
        }
        curve.iter().for_each(|&(x, y)| canvas.points.add(&[&solver.label], &[x, y]));
        panel.curve(canvas, Panel::corners(&curve), pen);
        entries.push((Swatch::Line(pen), solver.label.clone()));
    }
    if !figure.by.is_empty() {
        canvas.legend(&entries);
    }

    let missing = selection.count(&|row| range(row).is_none());
    let unsolved = selection.count(&|row| cost(row).is_none());
    let unrated = selection.count(&|row| ratios[row][0].is_none()) - unsolved;
    let sentences = [
        Some(format!("{}.", counted(problems.len(), "problem"))),
        unless_zero(unsolved - missing, "run", "Cut off, and counted as unsolved: {}."),
        has_band.then(|| "A band shows where a curve could lie if those had gone on.".to_owned()),
        unless_zero(missing, "run", &format!("Counted as failures: {{}} with no {symbol}.")),
        unless_zero(selection.count(&|row| measured.is_only_observed(row)), "run", "M is only observed on {}."),
        unless_zero(unrated, "run", "Within no factor: {} beaten by a best of 0 or less."),
    ];
    canvas.note(&sentences.into_iter().flatten().collect::<Vec<_>>().join(" "));
}

fn ratio(cost: f64, best: f64) -> Option<f64> {
    if cost == best { Some(1.0) } else { Some(cost / best).filter(|ratio| best > 0.0 && ratio.is_finite()) }
}

/// The points (τ, share) at which the profile of ascending `ratios` rises, from τ = 1 to `end`.
fn staircase(ratios: &[f64], problems: usize, end: f64) -> Vec<Position> {
    let mut factors = [&[1.0], ratios, &[end]].concat();
    factors.retain(|factor| *factor <= end);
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
