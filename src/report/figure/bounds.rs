//! `bounds`: a measured column and each bound against a swept key, as medians with quartiles.

use std::collections::BTreeMap;

use super::selection::{Group, NO_DATA, Selection};
use crate::linalg::interval::Interval;
use crate::report::draw::{Axis, BLACK, Canvas, Dash, Entry, Marker, Panel, Pen, Scale, Style, Swatch};
use crate::report::{Measured, Spread, counted, names, number, relation, sorted, thin};

const SERIES_LIMIT: usize = 24;
const LEVEL_LIMIT: usize = 60;
/// With more points than this, a curve carries a marker on only some of them.
const MARKER_LIMIT: usize = 12;

/// The horizontal axis, and where each run lies on it.
struct Levels {
    axis: Axis,
    /// The value on the axis of each level that is drawn, ascending.
    values: Vec<f64>,
    /// The level of each row that is drawn.
    of_row: BTreeMap<usize, usize>,
    /// How many levels there were before thinning.
    total: usize,
}

/// One quantity over one group of runs.
struct Series {
    group: usize,
    /// 0 for the measured column, and from 1 for the bounds.
    quantity: usize,
    /// By level.
    spreads: Vec<Option<Spread>>,
}

pub fn draw(canvas: &mut Canvas, selection: &Selection) {
    let (figure, groups, levels) = (selection.figure, selection.groups(), levels(selection));
    let measured = Measured::new(selection.runs, &figure.y);
    let value = |quantity: usize, row| {
        let range = match quantity.checked_sub(1) {
            None => measured.range(row),
            Some(check) => selection.checks[check].outcomes[row].bound_range(),
        };
        range.filter(|range| range.lo < f64::INFINITY)
    };
    let mut pairs: Vec<_> = (0..groups.len()).flat_map(|g| (0..=selection.checks.len()).map(move |q| (g, q))).collect();
    let is_drawn = |quantity, row: &usize| levels.of_row.contains_key(row) && value(quantity, *row).is_some();
    pairs.retain(|&(group, quantity)| groups[group].rows.iter().any(|row| is_drawn(quantity, row)));
    selection.keep_first(&mut pairs, SERIES_LIMIT);
    let pool = |(group, quantity): (usize, usize)| Series {
        group,
        quantity,
        spreads: levels.spreads(&groups[group], |row| value(quantity, row)),
    };
    let series: Vec<Series> = pairs.into_iter().map(pool).collect();

    let spreads = || series.iter().flat_map(|series| series.spreads.iter().flatten());
    let extremes: Vec<f64> =
        spreads().flat_map(|spread| [spread.lower, spread.median, spread.upper]).filter_map(place).collect();
    let symbol = names::symbol(&figure.y).plain;
    let has_bounds = series.iter().any(|series| series.quantity > 0);
    let label = if has_bounds { format!("{symbol} and its bounds") } else { names::axis_label(&figure.y) };
    let y = Axis::fitted(&label, &extremes);
    let (x, y) = (selection.x_axis(levels.axis.clone(), &levels.values), selection.y_axis(0, y, &extremes));
    let panel = Panel::single(canvas, &x, &y, Panel::HEIGHT);

    let (styles, legends) = styles(selection, &series, &groups, &levels);
    record(canvas, selection, &series, &groups, &levels);
    if series.is_empty() {
        panel.say_empty(canvas, NO_DATA);
    } else if levels.is_ordered() {
        draw_curves(canvas, &panel, &levels.values, &series, &styles);
    } else {
        draw_whiskers(canvas, &panel, &series, &styles);
    }
    if series.len() > 1 || groups.len() > 1 {
        legends.iter().for_each(|entries| canvas.legend(entries));
    }

    if spreads().any(|spread| spread.least != spread.greatest) {
        canvas.note(&format!(
            "Medians, with {} between the quartiles.",
            if levels.is_ordered() { "bands" } else { "bars" }
        ));
    }
    let is_open = |range: Interval| range.known().is_none();
    note_runs(canvas, &groups, &format!("Cut off, with only a bound on {symbol}"), |row| {
        value(0, row).is_some_and(is_open)
    });
    if spreads().any(|spread| [spread.lower, spread.median, spread.upper].into_iter().any(is_open)) {
        canvas.note(
            "Where a median is not known, an arrow points to it from a bound. An open quartile runs to the edge.",
        );
    }
    note_runs(canvas, &groups, "M is only observed", |row| measured.is_only_observed(row));
    note_runs(canvas, &groups, &format!("Left out, with no {symbol}"), |row| value(0, row).is_none());
    if levels.values.len() < levels.total {
        canvas.note(&format!("{} of {} values on the horizontal axis are drawn.", levels.values.len(), levels.total));
    } else {
        let unplaced = selection.rows.len() - levels.of_row.len();
        canvas.note_count(unplaced, "run", "Left out: {} with no finite value on the horizontal axis.");
    }
}

fn levels(selection: &Selection) -> Levels {
    let Some(x) = &selection.figure.x else {
        return Levels::named("", &[("all runs".to_owned(), selection.rows.clone())]);
    };
    let (cells, label) = (selection.runs.column(x), names::axis_label(x));
    let mut parts = selection.partition(std::slice::from_ref(x));
    parts.retain(|rows| !cells.text(rows[0]).is_empty());
    if parts.len() == 1 || parts.iter().any(|rows| cells.number(rows[0]).is_none()) {
        let name = |value: &str| selection.own_label(value).unwrap_or_else(|| number::key(value));
        let named: Vec<_> = parts.into_iter().map(|rows| (name(cells.text(rows[0])), rows)).collect();
        return Levels::named(&label, &named);
    }
    let mut all = sorted(parts.iter().filter_map(|rows| cells.finite(rows[0])));
    all.dedup();
    let values = thin(&all, LEVEL_LIMIT);
    let level = |row: usize| Some((row, values.iter().position(|&value| Some(value) == cells.finite(row))?));
    let of_row = selection.rows.iter().copied().filter_map(level).collect();
    Levels { axis: Axis::fitted(&label, &values), values, of_row, total: all.len() }
}

impl Levels {
    fn named(label: &str, parts: &[(String, Vec<usize>)]) -> Self {
        let kept = &parts[..parts.len().min(LEVEL_LIMIT / 2)];
        let axis = Axis::named(label, kept.iter().map(|(name, _)| name.clone()).collect());
        let of_row = kept.iter().enumerate().flat_map(|(level, (_, rows))| rows.iter().map(move |&row| (row, level)));
        let values = (0..kept.len()).map(|level| level as f64).collect();
        Self { axis, values, of_row: of_row.collect(), total: parts.len() }
    }

    /// Whether the levels are numbers, to be joined by curves.
    fn is_ordered(&self) -> bool {
        !matches!(self.axis.scale, Scale::Named(_))
    }

    fn spreads(&self, group: &Group, value: impl Fn(usize) -> Option<Interval>) -> Vec<Option<Spread>> {
        let mut samples = vec![Vec::new(); self.values.len()];
        for row in &group.rows {
            if let Some(&level) = self.of_row.get(row) {
                samples[level].extend(value(*row));
            }
        }
        samples.into_iter().map(|sample| Spread::of(sample).filter(|spread| place(spread.median).is_some())).collect()
    }
}

/// The style of each series, and the entries of two legends. With several groups, a bound takes its group's colour and
/// marker, and its check's dash. The legends then need an entry for each group and for each check, and not one for each
/// pair.
fn styles(
    selection: &Selection,
    series: &[Series],
    groups: &[Group],
    levels: &Levels,
) -> (Vec<Style>, [Vec<Entry>; 2]) {
    let mut quantities = vec![format!("measured {}", names::symbol(&selection.figure.y).plain)];
    quantities.extend(selection.checks.iter().map(|check| selection.check_label(&check.name)));
    let ordered = levels.is_ordered();
    let has_bounds = series.iter().any(|series| series.quantity > 0);
    let factored = ordered && has_bounds && groups.len() > 1;
    let (mut styles, mut entries, mut dashes) = (Vec::new(), Vec::new(), BTreeMap::new());
    for (index, one) in series.iter().enumerate() {
        let (group, mut style) = (&groups[one.group], groups[one.group].style);
        let check = one.quantity.checked_sub(1).map(|check| selection.palette.check(&selection.checks[check].name));
        if factored {
            style.pen.dash =
                check.map_or(if group.is_method { style.pen.dash } else { Dash::SOLID }, |check| check.pen.dash);
            if index == 0 || series[index - 1].group != one.group {
                let marked = Swatch::Marked(group.style.pen, style.marker);
                entries
                    .push((if group.is_method { marked } else { Swatch::Marker(style.marker) }, group.label.clone()));
            }
            if check.is_some() || !group.is_method {
                dashes.insert(one.quantity, Swatch::Line(Pen { colour: BLACK, ..style.pen }));
            }
            style.marker.filled = check.is_none();
        } else {
            if let Some(check) = check {
                let symbol = if groups.len() > 1 { style.marker.symbol } else { check.marker.symbol };
                style = Style { marker: Marker { symbol, ..check.marker.hollow() }, ..check };
            }
            let swatch = if ordered { Swatch::Marked(style.pen, style.marker) } else { Swatch::Marker(style.marker) };
            let text = if has_bounds { group.qualify(&quantities[one.quantity], groups) } else { group.label.clone() };
            entries.push((swatch, text));
        }
        styles.push(style);
    }
    let dashes = dashes.into_iter().map(|(quantity, swatch)| (swatch, quantities[quantity].clone())).collect();
    (styles, [entries, dashes])
}

fn record(canvas: &mut Canvas, selection: &Selection, series: &[Series], groups: &[Group], levels: &Levels) {
    canvas.points.columns(["series", "quantity", "x", "y_is", "y", "y_q1", "y_q3"]);
    for Series { group, quantity, spreads } in series {
        let name = quantity.checked_sub(1).map_or(&selection.figure.y, |check| &selection.checks[check].name);
        for (level, Spread { lower, median, upper, .. }) in
            (0..).zip(spreads).filter_map(|(level, spread)| Some((level, (*spread)?)))
        {
            let x = match &levels.axis.scale {
                Scale::Named(names) => names[level].clone(),
                _ => number::exact(levels.values[level]),
            };
            let y = place(median).unwrap_or(f64::NAN);
            canvas.points.add(&[&groups[*group].label, name, &x, relation(median, y)], &[y, lower.lo, upper.hi]);
        }
    }
}

fn draw_curves(canvas: &mut Canvas, panel: &Panel, xs: &[f64], series: &[Series], styles: &[Style]) {
    // A level with no value breaks the curve: a line across it would invent one.
    let mut stretches: Vec<(Vec<(f64, Spread)>, Style)> = Vec::new();
    for (series, &style) in series.iter().zip(styles) {
        let points: Vec<_> = xs.iter().zip(&series.spreads).map(|(&x, spread)| Some((x, (*spread)?))).collect();
        stretches.extend(points.split(Option::is_none).map(|part| (part.iter().flatten().copied().collect(), style)));
    }
    for (points, style) in &stretches {
        match points.as_slice() {
            [] => {}
            [(x, spread)] => whisker(canvas, panel, *x, spread, style),
            _ if points.iter().all(|(_, spread)| spread.lower.lo == spread.upper.hi) => {}
            _ => {
                let upper = points.iter().map(|(x, spread)| panel.within((*x, spread.upper.hi)));
                let lower = points.iter().rev().map(|(x, spread)| panel.within((*x, spread.lower.lo)));
                canvas.area(upper.chain(lower), style.pen.colour, 0.16);
            }
        }
    }
    // The curves are drawn in reverse, so that the measured column is on top.
    for (points, style) in stretches.iter().rev().filter(|(points, _)| points.len() > 1) {
        let medians: Vec<_> = points.iter().filter_map(|(x, spread)| Some((*x, place(spread.median)?))).collect();
        panel.curve(canvas, medians.clone(), style.pen);
        thin(&medians, MARKER_LIMIT).into_iter().for_each(|point| canvas.marker(panel.at(point), style.marker));
        points.iter().for_each(|(x, spread)| arrow_to_median(canvas, panel, *x, spread.median, style));
    }
}

/// Names have no order, so series stand side by side and are not joined.
fn draw_whiskers(canvas: &mut Canvas, panel: &Panel, series: &[Series], styles: &[Style]) {
    let spacing = (0.7 / series.len() as f64).min(0.14);
    for (index, (one, style)) in series.iter().zip(styles).enumerate() {
        let shift = spacing * (index as f64 - (series.len() - 1) as f64 / 2.0);
        for (level, spread) in one.spreads.iter().enumerate() {
            if let Some(spread) = spread {
                whisker(canvas, panel, level as f64 + shift, spread, style);
            }
        }
    }
}

fn whisker(canvas: &mut Canvas, panel: &Panel, x: f64, spread: &Spread, style: &Style) {
    let is_open = spread.lower.known().and(spread.upper.known()).is_none();
    let pen = if is_open { Pen::guide(style.pen.colour, Dash::DOTTED) } else { Pen::solid(style.pen.colour, 1.5) };
    canvas.line([spread.lower.lo, spread.upper.hi].map(|y| panel.within((x, y))), pen);
    place(spread.median).inspect(|&y| canvas.marker(panel.at((x, y)), style.marker));
    arrow_to_median(canvas, panel, x, spread.median, style);
}

/// Where a quantile is drawn: at its lower bound, or else at its upper one.
fn place(range: Interval) -> Option<f64> {
    [range.lo, range.hi].into_iter().find(|end| end.is_finite())
}

fn arrow_to_median(canvas: &mut Canvas, panel: &Panel, x: f64, median: Interval, style: &Style) {
    if let (None, Some(y)) = (median.known(), place(median)) {
        canvas.arrow(panel.at((x, y)), (0.0, if y == median.lo { -1.0 } else { 1.0 }), style.pen.colour);
    }
}

/// Writes a note that counts the runs that pass a test, under the heading `what`, if there are any.
fn note_runs(canvas: &mut Canvas, groups: &[Group], what: &str, is_so: impl Fn(usize) -> bool) {
    let count = |group: &Group| group.rows.iter().filter(|&&row| is_so(row)).count();
    let affected: Vec<_> = groups.iter().map(|group| (group, count(group))).filter(|(_, count)| *count > 0).collect();
    if affected.is_empty() {
        return;
    }
    let total = counted(groups.iter().map(|group| group.rows.len()).sum(), "run");
    let count: usize = affected.iter().map(|(_, count)| count).sum();
    let mut whose = String::new();
    if groups.len() > 1 && affected.len() <= 4 {
        let parts: Vec<_> = affected.iter().map(|(group, count)| format!("{}: {count}", group.label)).collect();
        whose = format!(" ({})", parts.join("; "));
    }
    canvas.note(&format!("{what}: {count} of {total}{whose}."));
}
