//! `trace`: |J_k|, the distance to x* and the gap along k, in three stacked panels.

use super::followed::{Event, Followed, iteration_axis};
use super::selection::{NO_DATA, Selection};
use crate::experiment::trace::Sample;
use crate::report::draw::{Axis, BLACK, Canvas, Dash, Entry, Panel, Pen, Placement, Position, Swatch};
use crate::report::thin;

const PANEL_HEIGHT: f64 = 108.0;
const SAMPLE_LIMIT: usize = 600;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Quantity {
    Stray,
    Distance,
    Gap,
}

impl Quantity {
    const ALL: [Self; 3] = [Self::Stray, Self::Distance, Self::Gap];

    fn value(self, sample: &Sample) -> Option<f64> {
        match self {
            Self::Stray => sample.stray.map(|count| count as f64),
            Self::Distance => sample.distance,
            Self::Gap => Some(sample.gap),
        }
    }

    fn points(self, run: &Followed) -> Vec<Position> {
        let point = |sample: &Sample| Some((sample.k as f64, self.value(sample)?));
        thin(&run.trace.samples, SAMPLE_LIMIT).iter().filter_map(point).collect()
    }

    fn axis(self, selection: &Selection, runs: &[Followed]) -> Axis {
        let mut values: Vec<f64> = runs.iter().flat_map(|run| self.points(run)).map(|point| point.1).collect();
        let usual = match self {
            Self::Stray => {
                values.push(0.0);
                Axis::linear("|Jₖ|", &values)
            }
            Self::Distance => {
                values.extend(runs.iter().filter_map(finite_radius));
                Axis::fitted("‖xₖ − x*‖₁", &values)
            }
            Self::Gap => Axis::fitted("gap g(xₖ)", &values),
        };
        selection.y_axis(self as usize, usual, &values)
    }
}

pub fn draw(canvas: &mut Canvas, selection: &Selection) {
    let runs = selection.followed();
    let x = iteration_axis(selection, &runs, 0.0);
    let axes = Quantity::ALL.map(|quantity| quantity.axis(selection, &runs));
    canvas.points.columns(["series", "iteration", "stray", "distance", "gap"]);
    for run in &runs {
        for sample in thin(&run.trace.samples, SAMPLE_LIMIT) {
            let [stray, distance, gap] = Quantity::ALL.map(|quantity| quantity.value(&sample).unwrap_or(f64::NAN));
            canvas.points.add(&[&run.label], &[sample.k as f64, stray, distance, gap]);
        }
    }
    let placement = Placement::beside(canvas, &axes, PANEL_HEIGHT);
    for (quantity, y) in Quantity::ALL.into_iter().zip(&axes) {
        let panel = Panel::new(canvas, &x, y, Placement { labels_x: quantity == Quantity::Gap, ..placement });
        draw_panel(canvas, &panel, quantity, &runs);
    }
    canvas.legend(&runs.iter().map(|run| (Swatch::Line(run.style.pen), run.caption())).collect::<Vec<_>>());
    canvas.legend(&marks(&runs));
    if runs.iter().any(|run| run.r_star == Some(f64::INFINITY)) {
        canvas.note("r* = ∞ where the face is the whole domain; it has no line.");
    }
    selection.note_undrawn(canvas, runs.len());
}

fn draw_panel(canvas: &mut Canvas, panel: &Panel, quantity: Quantity, runs: &[Followed]) {
    if runs.iter().all(|run| quantity.points(run).is_empty()) {
        return panel
            .say_empty(canvas, if runs.is_empty() || quantity == Quantity::Gap { NO_DATA } else { "x* is unknown" });
    }
    let shared_radius = runs.iter().all(|run| run.r_star == runs[0].r_star);
    for run in runs {
        run.mark_events(canvas, panel, run.style.pen.colour);
        if let (Quantity::Distance, Some(radius)) = (quantity, finite_radius(run)) {
            let colour = if shared_radius { BLACK } else { run.style.pen.colour };
            panel.horizontal(canvas, radius, Pen::guide(colour, Dash::LONG));
        }
    }
    for run in runs {
        match quantity.points(run).as_slice() {
            [only] => canvas.marker(panel.at(*only), run.style.marker),
            points if quantity == Quantity::Stray => panel.curve(canvas, Panel::corners(points), run.style.pen),
            points => panel.curve(canvas, points.iter().copied(), Pen { width: 1.2, ..run.style.pen }),
        }
    }
    for run in runs {
        let (event, level) = match quantity {
            Quantity::Stray => (Event::Identified, Some(0.0)),
            Quantity::Distance => (Event::RadiusEntered, finite_radius(run)),
            Quantity::Gap => continue,
        };
        if let Some(point) = run.when(event).zip(level) {
            canvas.marker(panel.at(point), event.marker(run.style.pen.colour));
        }
    }
}

fn marks(runs: &[Followed]) -> Vec<Entry> {
    let entry = |event: Event| (Swatch::Marked(event.pen(BLACK), event.marker(BLACK)), event.to_string());
    let radius =
        runs.iter().find_map(finite_radius).map(|_| (Swatch::Line(Pen::guide(BLACK, Dash::LONG)), "r*".to_owned()));
    Event::known_on(runs).map(entry).chain(radius).collect()
}

fn finite_radius(run: &Followed) -> Option<f64> {
    run.r_star.filter(|radius| radius.is_finite())
}
