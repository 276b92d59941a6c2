//! The single runs that `trace`, `support` and `simplex` follow.

use super::selection::Selection;
use crate::experiment::record::columns::{IDENTIFIED_AT, RADIUS_ENTERED_AT};
use crate::experiment::trace::Trace;
use crate::linalg::interval::Interval;
use crate::report::draw::{Axis, Canvas, Colour, Dash, Marker, Panel, Pen, Style, Symbol};
use crate::report::measured::{Measured, Quantile};

const RUN_LIMIT: usize = 4;

pub struct Followed<'a> {
    pub label: String,
    pub style: Style,
    pub trace: &'a Trace,
    /// Possibly infinite.
    pub r_star: Option<f64>,
    identified_at: Option<f64>,
    radius_entered_at: Option<f64>,
    /// What is known of each event, in words.
    states: [String; 2],
}

/// An iteration that is marked.
#[derive(Clone, Copy)]
pub enum Event {
    Identified,
    RadiusEntered,
}

impl Event {
    pub const ALL: [Self; 2] = [Self::Identified, Self::RadiusEntered];

    pub fn symbol(self) -> &'static str {
        match self {
            Self::Identified => "M",
            Self::RadiusEntered => "kᵣ",
        }
    }

    pub fn pen(self, colour: Colour) -> Pen {
        match self {
            Self::Identified => Pen::guide(colour, Dash::Solid),
            Self::RadiusEntered => Pen::guide(colour, Dash::Dotted),
        }
    }

    pub fn marker(self, colour: Colour) -> Marker {
        match self {
            Self::Identified => Marker::new(Symbol::Diamond, colour).sized(3.6),
            Self::RadiusEntered => Marker::new(Symbol::Circle, colour).hollow(),
        }
    }
}

impl Followed<'_> {
    pub fn when(&self, event: Event) -> Option<f64> {
        match event {
            Event::Identified => self.identified_at,
            Event::RadiusEntered => self.radius_entered_at,
        }
    }

    pub fn last_iteration(&self) -> f64 {
        let sampled = self.trace.samples.last().map(|sample| sample.k);
        self.trace.spells.iter().map(|spell| spell.to).chain(sampled).max().unwrap_or(0) as f64
    }

    /// The label with the run's M and k_r.
    pub fn caption(&self) -> String {
        format!("{} ({})", self.label, self.states.join(", "))
    }

    /// Draws a vertical line at M and at k_r.
    pub fn mark_events(&self, canvas: &mut Canvas, panel: &Panel, colour: Colour) {
        for event in Event::ALL {
            if let Some(k) = self.when(event) {
                panel.vertical(canvas, k, event.pen(colour));
            }
        }
    }
}

fn state(event: Event, column: &Measured, row: usize) -> String {
    let symbol = event.symbol();
    match column.spread(&[row]).map(|spread| spread.median) {
        None => format!("no {symbol}"),
        Some(Quantile { range, is_past_end: true }) => format!("{symbol} > {}", range.lo - 1.0),
        Some(Quantile { range, .. }) if range.known().is_none() => format!("{symbol} ≥ {}", range.lo),
        Some(Quantile { range, .. }) if column.is_only_observed(row) => format!("{symbol} = {} observed", range.lo),
        Some(Quantile { range, .. }) => format!("{symbol} = {}", range.lo),
    }
}

/// An axis that reaches `beyond` past the last iteration of every run.
pub fn iteration_axis(selection: &Selection, runs: &[Followed], beyond: f64) -> Axis {
    let events = runs.iter().flat_map(|run| Event::ALL.map(|event| run.when(event))).flatten();
    let last = runs.iter().map(Followed::last_iteration).chain(events).fold(0.0, f64::max) + beyond;
    selection.x_axis(Axis::iterations(last), &[0.0, 1.0, last])
}

impl<'a> Selection<'a> {
    /// Those of the figure's runs that have a history.
    pub fn followed(&self) -> Vec<Followed<'a>> {
        let (ids, seeds) = (self.runs.column("run"), self.runs.column("seed"));
        let (groups, mut followed) = (self.groups(), Vec::<Followed>::new());
        for id in self.figure.runs.iter().take(RUN_LIMIT) {
            let row = (0..self.runs.count()).find(|&row| ids.text(row) == id);
            let Some((row, trace)) = row.zip(self.stored.traces.get(id)) else { continue };
            let label = self.label(row);
            let [m, k_r] = [IDENTIFIED_AT, RADIUS_ENTERED_AT].map(|column| Measured::new(self.runs, column));
            // Runs that `by` does not tell apart still need styles of their own.
            let own = groups.iter().find(|group| group.rows.binary_search(&row).is_ok()).map(|group| group.style);
            let is_free = |style: &Style| followed.iter().all(|other| other.style.pen != style.pen);
            let style = own.into_iter().chain((0..).map(Style::nth)).find(is_free).unwrap_or(Style::nth(0));
            followed.push(Followed {
                label: if label.is_empty() { format!("seed {}", seeds.text(row)) } else { label },
                style,
                trace,
                r_star: self.runs.column("r_star").number(row),
                identified_at: m.range(row).and_then(Interval::known),
                radius_entered_at: k_r.range(row).and_then(Interval::known),
                states: [(Event::Identified, m), (Event::RadiusEntered, k_r)]
                    .map(|(event, column)| state(event, &column, row)),
            });
        }
        followed
    }

    /// Says how many of the figure's runs are not among the `drawn`.
    pub fn note_undrawn(&self, canvas: &mut Canvas, drawn: usize) {
        canvas.note_count(self.figure.runs.len() - drawn, "run", "Not drawn: {} with no history.");
    }
}
