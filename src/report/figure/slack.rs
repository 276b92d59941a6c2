//! `slack`: a box plot of bound/observed for each check. Left of 1 the check is violated.

use super::selection::{Cut, NO_DATA, Selection};
use crate::report::draw::{Axis, Canvas, Dash, GREY, Panel, Pen, Placement, Style, Swatch, VERMILION};
use crate::report::number::counted;
use crate::report::stats::Spread;
use crate::report::{ReportError, names};

const ROW_LIMIT: usize = 32;
const ROW_HEIGHT: f64 = 28.0;
const TIGHT: Pen = Pen::guide(VERMILION, Dash::Dashed);

struct Row {
    label: String,
    group: usize,
    spread: Spread,
}

pub fn draw(canvas: &mut Canvas, selection: &Selection) -> Result<(), ReportError> {
    let groups = selection.groups()?;
    let (mut rows, mut infinite, mut undefined) = (Vec::new(), 0, 0);
    for check in &selection.checks {
        for (index, group) in groups.iter().enumerate() {
            let outcomes = group.rows.iter().map(|&row| &check.outcomes[row]).filter(|outcome| outcome.applies());
            let slacks: Vec<Option<f64>> = outcomes.map(|outcome| outcome.slack()).collect();
            infinite += slacks.iter().flatten().filter(|slack| slack.is_infinite()).count();
            undefined += slacks.iter().filter(|slack| slack.is_none()).count();
            if let Some(spread) = Spread::of(slacks.into_iter().flatten().filter(|slack| slack.is_finite())) {
                rows.push(Row {
                    label: group.qualify(&names::check_label(&check.name), &groups),
                    group: index,
                    spread,
                });
            }
        }
    }
    let cut = Cut::new(&mut rows, ROW_LIMIT);
    // The axis runs upwards, and the first check belongs on top.
    rows.reverse();

    let five = |Row { spread, .. }: &Row| [spread.least, spread.lower, spread.median, spread.upper, spread.greatest];
    let x = Axis::fitted(
        "slack: bound / observed",
        &rows.iter().flat_map(five).chain(rows.first().map(|_| 1.0)).collect::<Vec<_>>(),
    );
    let y = Axis::named("", rows.iter().map(|row| row.label.clone()).collect());
    let panel = Panel::new(canvas, &x, &y, Placement::beside([&y], (ROW_HEIGHT * rows.len() as f64).max(70.0)));
    if rows.is_empty() {
        panel.excuse(canvas, NO_DATA);
    } else {
        panel.vertical(canvas, 1.0, TIGHT);
        for (level, row) in rows.iter().enumerate() {
            draw_box(canvas, &panel, level as f64, row);
        }
        canvas.legend(&[
            (Swatch::Area(GREY, 0.3), "quartiles".to_owned()),
            (Swatch::Line(Pen::solid(GREY, 1.0)), "range".to_owned()),
            (Swatch::Line(TIGHT), "bound attained".to_owned()),
        ]);
    }
    if infinite > 0 {
        canvas
            .note(&format!("Left out: {} with infinite slack, as where 0 is observed.", counted(infinite, "verdict")));
    }
    if undefined > 0 {
        canvas.note(&format!("Left out: {} inconclusive or with no ratio.", counted(undefined, "verdict")));
    }
    cut.note(canvas);
    Ok(())
}

fn draw_box(canvas: &mut Canvas, panel: &Panel, level: f64, row: &Row) {
    let (spread, colour) = (row.spread, Style::nth(row.group).pen.colour);
    let at = |value: f64, rise: f64| {
        let (x, y) = panel.at((value, level));
        (x, y - rise)
    };
    let pen = Pen::solid(colour, 1.0);
    for (quartile, extreme) in [(spread.lower, spread.least), (spread.upper, spread.greatest)] {
        canvas.line([at(quartile, 0.0), at(extreme, 0.0)], pen);
        canvas.line([at(extreme, -3.5), at(extreme, 3.5)], pen);
    }
    let corners = Canvas::rectangle(at(spread.lower, -7.0), at(spread.upper, 7.0));
    canvas.area(corners, colour, 0.3);
    canvas.outline(&corners, pen);
    canvas.line([at(spread.median, -7.0), at(spread.median, 7.0)], Pen::solid(colour, 2.2));
}
