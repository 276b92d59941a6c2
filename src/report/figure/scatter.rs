//! `scatter`: each run's observed value against its bound. A point above the diagonal is a violation.

use std::collections::BTreeSet;

use super::selection::{Cut, NO_DATA, Selection};
use crate::report::ReportError;
use crate::report::checks::Outcome;
use crate::report::draw::{Axis, BLACK, Canvas, Dash, Panel, Pen, Placement, Point, Style, Swatch};
use crate::report::names::{self, Statement};
use crate::report::number::counted;

const SERIES_LIMIT: usize = 14;
const POINT_LIMIT: usize = 600;
const DIAGONAL: Pen = Pen::guide(BLACK, Dash::Dashed);

pub fn draw(canvas: &mut Canvas, selection: &Selection) -> Result<(), ReportError> {
    let groups = selection.groups()?;
    let (mut series, mut left_out) = (Vec::new(), 0);
    for (check, group) in selection.checks.iter().flat_map(|check| groups.iter().map(move |group| (check, group))) {
        let outcomes = || group.rows.iter().map(|&row| &check.outcomes[row]).filter(|outcome| outcome.applies());
        let points: Vec<Point> = outcomes().filter_map(point).collect();
        left_out += outcomes().count() - points.len();
        if !points.is_empty() {
            series.push((group.qualify(&names::check_label(&check.name), &groups), points));
        }
    }
    let cut = Cut::new(&mut series, SERIES_LIMIT);

    let on_m = selection.checks.iter().all(|check| matches!(Statement::of(&check.name), Statement::BoundOnM(_)));
    let (observed, symbol) = if on_m { ("identification iteration M", "M") } else { ("observed value", "observed") };
    let values: Vec<f64> = series.iter().flat_map(|(_, points)| points).flat_map(|&(x, y)| [x, y]).collect();
    let x = Axis::fitted(if on_m { "bound on M" } else { "bound" }, &values);
    let y = Axis { label: observed.to_owned(), ..x.clone() };
    let panel = Panel::new(canvas, &x, &y, Placement::beside([&y], 310.0));

    let mut entries = Vec::new();
    let mut thinned = false;
    if series.is_empty() {
        panel.excuse(canvas, NO_DATA);
    } else {
        panel.diagonal(canvas, DIAGONAL);
        let radius = if series.iter().all(|(_, points)| points.len() <= 20) { 3.0 } else { 2.0 };
        for (index, (label, points)) in series.iter().enumerate() {
            let marker = Style::nth(index).marker;
            let (shown, merged) = spread_out(points, &panel, POINT_LIMIT / series.len());
            shown.into_iter().for_each(|at| canvas.marker(at, marker.sized(radius)));
            thinned |= merged;
            entries.push((Swatch::Marker(marker), label.clone()));
        }
        entries.push((Swatch::Line(DIAGONAL), format!("{symbol} = bound")));
    }
    canvas.legend(&entries);
    if thinned {
        canvas.note("Points that lie close together are drawn as one.");
    }
    if left_out > 0 {
        canvas.note(&format!(
            "Left out: {} inconclusive or with no finite {symbol} or bound.",
            counted(left_out, "verdict")
        ));
    }
    cut.note(canvas);
    Ok(())
}

fn point(outcome: &Outcome) -> Option<Point> {
    let (observed, bound) = outcome.decided()?;
    (observed.is_finite() && bound.is_finite()).then_some((bound, observed))
}

/// One point for each cell of a grid just coarse enough to leave `limit`, and whether that cell is large enough to see.
///
/// Unlike a sample this keeps the outliers, and a violation never merges with a point that holds.
fn spread_out(points: &[Point], panel: &Panel, limit: usize) -> (Vec<Point>, bool) {
    let mut kept: Vec<(Point, bool)> = points.iter().map(|&point| (panel.at(point), point.1 > point.0)).collect();
    let mut cell = 0.5;
    loop {
        let mut taken = BTreeSet::new();
        kept.retain(|&((x, y), violated)| taken.insert(((x / cell) as i32, (y / cell) as i32, violated)));
        if kept.len() <= limit.max(2) {
            return (kept.into_iter().map(|(at, _)| at).collect(), cell > 1.0);
        }
        cell *= 1.3;
    }
}
