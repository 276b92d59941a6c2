//! A framed pair of axes with ticks and labels.

use super::canvas::{LEADING, MARGIN, SMALL_SIZE, TEXT_SIZE};
use super::ticks::Tick;
use super::{Align, Axis, BLACK, Canvas, Colour, GREY, Label, Pen, Position, Scale, WIDTH, font};

const FRAME: Pen = Pen::solid(BLACK, 0.8);
const GRID: Pen = Pen::solid(Colour(0xe4, 0xe4, 0xe4), 0.6);
const RIGHT_MARGIN: f64 = 16.0;
/// From the frame to the tick labels.
const CLEARANCE: f64 = 7.0;
/// The most room that a name takes across its axis, at the usual width.
const NAME_ROOM: f64 = 165.0;
const LINE: f64 = SMALL_SIZE * LEADING;

/// Where a panel goes, below what is drawn so far.
#[derive(Clone, Copy)]
pub struct Placement {
    pub left: f64,
    pub height: f64,
    /// Whether the horizontal axis is labelled. It is not if the panel shares that axis with the panel below.
    pub labels_x: bool,
}

impl Placement {
    /// A placement with room on the left for the labels of each of `axes`, so that stacked panels line up. `height` is
    /// for the default width. If the figure is wider by some share, the panel is taller by half that share, unless its
    /// vertical axis lists names.
    pub fn beside(canvas: &Canvas, axes: &[Axis], height: f64) -> Self {
        let has_rows = axes.iter().any(|axis| matches!(axis.scale, Scale::Named(_)));
        let height = if has_rows { height } else { height * (1.0 + canvas.width / WIDTH) / 2.0 };
        let room = |axis: &Axis| {
            let labels = y_ticks(axis, height).into_iter().filter_map(|tick| tick.label);
            let lines = labels.flat_map(|label| font::wrap(&label, SMALL_SIZE, name_room(canvas), 2));
            let title = if axis.label.is_empty() { 0.0 } else { TEXT_SIZE * LEADING + 5.0 };
            title + lines.map(|line| font::width(&line, SMALL_SIZE)).fold(0.0, f64::max)
        };
        Self { left: MARGIN + CLEARANCE + axes.iter().map(room).fold(0.0, f64::max), height, labels_x: true }
    }
}

pub struct Panel<'a> {
    x: &'a Axis,
    y: &'a Axis,
    left: f64,
    right: f64,
    top: f64,
    bottom: f64,
}

impl<'a> Panel<'a> {
    /// The usual height of a panel that is alone in its figure.
    pub const HEIGHT: f64 = 250.0;

    /// A panel that is alone in its figure.
    pub fn single(canvas: &mut Canvas, x: &'a Axis, y: &'a Axis, height: f64) -> Self {
        Self::new(canvas, x, y, Placement::beside(canvas, std::slice::from_ref(y), height))
    }

    pub fn new(canvas: &mut Canvas, x: &'a Axis, y: &'a Axis, placement: Placement) -> Self {
        let (top, right) = (canvas.bottom + 6.0, canvas.width - RIGHT_MARGIN);
        let panel = Self { x, y, left: placement.left, right, top, bottom: top + placement.height };
        let (across, up) = (x.ticks(((panel.right - panel.left) / 48.0) as usize), y_ticks(y, placement.height));
        panel.rule(canvas, x, &across, |along, out| (panel.across(along), panel.bottom + out), placement.height);
        panel.rule(canvas, y, &up, |along, out| (panel.left - out, panel.up(along)), panel.right - panel.left);
        canvas.outline(&Canvas::rectangle((panel.left, top), (panel.right, panel.bottom)), FRAME);
        panel.label_y(canvas, &up);
        canvas.bottom = panel.bottom + 7.0;
        if placement.labels_x {
            panel.label_x(canvas, &across);
        }
        panel
    }

    /// Where a data point lies on the canvas.
    pub fn at(&self, (x, y): Position) -> Position {
        (self.across(self.x.position(x)), self.up(self.y.position(y)))
    }

    /// Like `at`, but an infinite value lies on the frame.
    pub fn within(&self, (x, y): Position) -> Position {
        let position =
            |axis: &Axis, value: f64| if value.is_finite() { axis.position(value) } else { value }.clamp(0.0, 1.0);
        (self.across(position(self.x, x)), self.up(position(self.y, y)))
    }

    pub fn curve(&self, canvas: &mut Canvas, points: impl IntoIterator<Item = Position>, pen: Pen) {
        canvas.line(points.into_iter().map(|point| self.at(point)), pen);
    }

    /// The corners of a curve that keeps each value until the next point.
    pub fn corners(points: &[Position]) -> Vec<Position> {
        let corners = points.windows(2).flat_map(|pair| [(pair[1].0, pair[0].1), pair[1]]);
        points.first().copied().into_iter().chain(corners).collect()
    }

    pub fn vertical(&self, canvas: &mut Canvas, x: f64, pen: Pen) {
        let x = self.across(self.x.position(x));
        canvas.line([(x, self.bottom), (x, self.top)], pen);
    }

    pub fn horizontal(&self, canvas: &mut Canvas, y: f64, pen: Pen) {
        let y = self.up(self.y.position(y));
        canvas.line([(self.left, y), (self.right, y)], pen);
    }

    /// From corner to corner, which is the line y = x if the two axes are the same.
    pub fn diagonal(&self, canvas: &mut Canvas, pen: Pen) {
        canvas.line([(self.left, self.bottom), (self.right, self.top)], pen);
    }

    /// Says why the panel is empty.
    pub fn say_empty(&self, canvas: &mut Canvas, text: &str) {
        let centre = (self.across(0.5), self.up(0.5));
        for line in font::wrap(text, TEXT_SIZE, self.right - self.left - 2.0 * MARGIN, 1) {
            canvas.text(Label { colour: GREY, ..Label::new(line, centre, Align::Centre) });
        }
    }

    fn across(&self, position: f64) -> f64 {
        self.left + position * (self.right - self.left)
    }

    fn up(&self, position: f64) -> f64 {
        self.bottom + position * (self.top - self.bottom)
    }

    /// Draws the ticks, grid and break of one axis. `place` takes a position along it and a distance outwards.
    fn rule(&self, canvas: &mut Canvas, axis: &Axis, ticks: &[Tick], place: impl Fn(f64, f64) -> Position, depth: f64) {
        if let Scale::Named(_) = axis.scale {
            return;
        }
        for Tick { position, label } in ticks {
            if label.is_some() {
                canvas.line([place(*position, 0.0), place(*position, -depth)], GRID);
            }
            canvas.line([place(*position, 0.0), place(*position, if label.is_some() { 4.0 } else { 2.0 })], FRAME);
        }
        if let Some(position) = axis.break_position() {
            let (start, end) = (place(0.0, 0.0), place(1.0, 0.0));
            let pixel = 1.0 / ((end.0 - start.0).abs() + (end.1 - start.1).abs());
            for centre in [position - 1.3 * pixel, position + 1.3 * pixel] {
                canvas.line([place(centre - 1.5 * pixel, 3.5), place(centre + 1.5 * pixel, -3.5)], FRAME);
            }
        }
    }

    fn label_y(&self, canvas: &mut Canvas, ticks: &[Tick]) {
        let mut free_above = f64::INFINITY;
        for (position, label) in labelled(ticks) {
            let lines = font::wrap(label, SMALL_SIZE, name_room(canvas), 2);
            let (y, reach) = (self.up(position), (lines.len() as f64 - 1.0) * LINE / 2.0);
            if y + reach + SMALL_SIZE <= free_above {
                free_above = y - reach;
                for (index, line) in lines.into_iter().enumerate() {
                    let at = (self.left - CLEARANCE, y - reach + index as f64 * LINE);
                    canvas.text(Label::new(line, at, Align::Right).small());
                }
            }
        }
        for line in font::wrap(&self.y.label, TEXT_SIZE, self.bottom - self.top + 10.0, 1) {
            canvas.text(Label::new(line, (MARGIN + TEXT_SIZE / 2.0, self.up(0.5)), Align::Centre).turned());
        }
    }

    fn label_x(&self, canvas: &mut Canvas, ticks: &[Tick]) {
        let slot = (self.right - self.left) / ticks.len().max(1) as f64 - 4.0;
        let room = if matches!(self.x.scale, Scale::Named(_)) { slot } else { canvas.width };
        let mut words = labelled(ticks).flat_map(|(_, label)| label.split_inclusive([' ', '-']));
        let turned = room < 60.0 && words.any(|word| font::width(word, SMALL_SIZE) > room);

        let (top, mut free_from) = (canvas.bottom, 0.0);
        for (position, label) in labelled(ticks) {
            let lines =
                font::wrap(label, SMALL_SIZE, if turned { NAME_ROOM } else { room }, if turned { 1 } else { 3 });
            let length = lines.iter().map(|line| font::width(line, SMALL_SIZE)).fold(0.0, f64::max);
            let (width, depth) = if turned { (SMALL_SIZE, length) } else { (length, lines.len() as f64 * LINE) };
            let x = self.across(position).min(canvas.width - 1.0 - width / 2.0);
            if x - width / 2.0 < free_from {
                continue;
            }
            free_from = x + width / 2.0 + 3.0;
            canvas.bottom = canvas.bottom.max(top + depth);
            for (index, line) in lines.into_iter().enumerate() {
                canvas.text(if turned {
                    Label::new(line, (x, top), Align::Right).small().turned()
                } else {
                    Label::new(line, (x, top + (index as f64 + 0.5) * LINE), Align::Centre).small()
                });
            }
        }
        for line in font::wrap(&self.x.label, TEXT_SIZE, self.right - self.left, 1) {
            canvas.text(Label::new(line, (self.across(0.5), canvas.bottom + 11.0), Align::Centre));
        }
        canvas.bottom += 24.0;
    }
}

fn name_room(canvas: &Canvas) -> f64 {
    NAME_ROOM * canvas.width / WIDTH
}

fn y_ticks(axis: &Axis, height: f64) -> Vec<Tick> {
    axis.ticks(((height / 28.0) as usize).max(5))
}

fn labelled(ticks: &[Tick]) -> impl Iterator<Item = (f64, &str)> {
    ticks.iter().filter_map(|tick| Some((tick.position, tick.label.as_deref()?)))
}
