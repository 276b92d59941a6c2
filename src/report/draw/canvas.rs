//! A figure as a list of shapes. It has a fixed width and grows downwards, so nothing is squeezed or cut.

use super::points::Points;
use super::{BLACK, Colour, GREY, Marker, Pen, font};
use crate::report::unless_zero;

/// In pixels of 1/96 inch from the top left corner.
pub type Position = (f64, f64);

/// The default width: 127 mm, about a journal's text width, at which text is 8 to 9 pt.
pub const WIDTH: f64 = 480.0;
pub const MARGIN: f64 = 6.0;
pub const TEXT_SIZE: f64 = 11.5;
pub const SMALL_SIZE: f64 = 10.5;
/// The distance between lines, in ems.
pub const LEADING: f64 = 1.25;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Align {
    Left,
    Centre,
    Right,
}

/// A line of text. `at` is halfway up its height.
#[derive(Clone, Debug)]
pub struct Label {
    pub text: String,
    pub at: Position,
    pub align: Align,
    pub size: f64,
    pub colour: Colour,
    /// Whether it reads from bottom to top.
    pub is_vertical: bool,
}

impl Label {
    pub fn new(text: impl Into<String>, at: Position, align: Align) -> Self {
        Self { text: text.into(), at, align, size: TEXT_SIZE, colour: BLACK, is_vertical: false }
    }

    pub fn small(self) -> Self {
        Self { size: SMALL_SIZE, ..self }
    }

    pub fn turned(self) -> Self {
        Self { is_vertical: true, ..self }
    }
}

#[derive(Debug)]
pub enum Shape {
    Line(Vec<Position>, Pen),
    /// A polygon, its colour and its opacity.
    Area(Vec<Position>, Colour, f64),
    Marker(Position, Marker),
    Text(Label),
}

pub struct Canvas {
    pub width: f64,
    pub shapes: Vec<Shape>,
    /// What the shapes show, in the units of the data.
    pub points: Points,
    /// The vertical position at which the next panel, legend or note starts.
    pub bottom: f64,
}

impl Canvas {
    pub fn new(heading: Option<&str>, millimetres: Option<f64>) -> Self {
        let width = millimetres.map_or(WIDTH, |width| (width / 25.4 * 96.0).round());
        let mut canvas = Self { width, points: Points::default(), shapes: Vec::new(), bottom: MARGIN };
        if let Some(heading) = heading {
            canvas.paragraph(heading, Align::Centre, 13.0, BLACK);
            canvas.bottom += 4.0;
        }
        canvas
    }

    pub fn line(&mut self, points: impl IntoIterator<Item = Position>, pen: Pen) {
        self.shapes.push(Shape::Line(points.into_iter().collect(), pen));
    }

    pub fn outline(&mut self, corners: &[Position], pen: Pen) {
        // The line repeats its first segment, so that the first corner is drawn as a join and not as two ends.
        self.line(corners.iter().chain(corners.iter().take(2)).copied(), pen);
    }

    pub fn area(&mut self, corners: impl IntoIterator<Item = Position>, colour: Colour, opacity: f64) {
        self.shapes.push(Shape::Area(corners.into_iter().collect(), colour, opacity));
    }

    pub fn marker(&mut self, at: Position, marker: Marker) {
        self.shapes.push(Shape::Marker(at, marker));
    }

    /// A short arrow that starts beside `from`, along a unit vector: the true value lies that way.
    pub fn arrow(&mut self, from: Position, (dx, dy): Position, colour: Colour) {
        let at = |along: f64, across: f64| (from.0 + along * dx - across * dy, from.1 + along * dy + across * dx);
        self.line([at(3.0, 0.0), at(8.0, 0.0)], Pen::solid(colour, 1.2));
        self.area([at(11.0, 0.0), at(6.5, 2.6), at(6.5, -2.6)], colour, 1.0);
    }

    pub fn text(&mut self, label: Label) {
        self.shapes.push(Shape::Text(label));
    }

    /// The corners of the axis-parallel rectangle with opposite corners `a` and `b`.
    pub fn rectangle(a: Position, b: Position) -> [Position; 4] {
        [a, (b.0, a.1), b, (a.0, b.1)]
    }

    /// Names the panel that follows.
    pub fn subheading(&mut self, text: &str) {
        self.bottom += 4.0;
        self.paragraph(text, Align::Centre, TEXT_SIZE, BLACK);
        self.bottom -= 3.0;
    }

    /// Says below the figure what a reader could not tell from it.
    pub fn note(&mut self, text: &str) {
        self.paragraph(text, Align::Left, 9.5, GREY);
    }

    /// A note with a count such as "3 runs" in place of its `{}`. Nothing is said if the count is 0.
    pub fn note_count(&mut self, count: usize, noun: &str, sentence: &str) {
        unless_zero(count, noun, sentence).inspect(|note| self.note(note));
    }

    fn paragraph(&mut self, text: &str, align: Align, size: f64, colour: Colour) {
        let x = if align == Align::Centre { self.width / 2.0 } else { MARGIN };
        for line in
            font::wrap(text, size, self.width - 2.0 * MARGIN, (4.0 * WIDTH / self.width).ceil().max(4.0) as usize)
        {
            self.text(Label { size, colour, ..Label::new(line, (x, self.bottom + size * LEADING / 2.0), align) });
            self.bottom += size * LEADING;
        }
    }
}
