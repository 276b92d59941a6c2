//! Colours, dashes and markers. Series differ in all three, so that they stay apart in grey.

/// Red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Colour(pub u8, pub u8, pub u8);

pub const WHITE: Colour = Colour(0xff, 0xff, 0xff);
pub const BLACK: Colour = Colour(0, 0, 0);
pub const GREY: Colour = Colour(0x55, 0x55, 0x55);
pub const BLUE: Colour = Colour(0x00, 0x72, 0xb2);
pub const VERMILION: Colour = Colour(0xd5, 0x5e, 0x00);
pub const ORANGE: Colour = Colour(0xe6, 0x9f, 0x00);

/// The Okabe–Ito palette without its yellow, which is too faint on white.
const PALETTE: [Colour; 7] =
    [BLUE, VERMILION, Colour(0x00, 0x9e, 0x73), Colour(0xcc, 0x79, 0xa7), ORANGE, Colour(0x56, 0xb4, 0xe9), BLACK];

/// The lengths of ink and of gap, in turn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dash(pub &'static [f64]);

impl Dash {
    pub const SOLID: Self = Self(&[]);
    pub const DASHED: Self = Self(&[6.0, 3.0]);
    pub const DOTTED: Self = Self(&[1.5, 2.0]);
    pub const LONG: Self = Self(&[12.0, 3.0]);
    pub const SHORT: Self = Self(&[3.0, 2.0]);

    /// The dashes of the series with this index. They repeat after nine series.
    pub fn nth(index: usize) -> Self {
        let (chain, double_chain) = (Self(&[7.0, 2.0, 1.5, 2.0]), Self(&[6.0, 2.0, 1.5, 2.0, 1.5, 2.0]));
        let (sparse, uneven) = (Self(&[1.5, 5.0]), Self(&[10.0, 2.0, 4.0, 2.0]));
        [Self::SOLID, Self::DASHED, Self::DOTTED, chain, Self::LONG, double_chain, Self::SHORT, sparse, uneven]
            [index % 9]
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pen {
    pub colour: Colour,
    pub width: f64,
    pub dash: Dash,
}

impl Pen {
    pub const fn solid(colour: Colour, width: f64) -> Self {
        Self { colour, width, dash: Dash::SOLID }
    }

    /// The pen of a reference line, such as the line at r*.
    pub const fn guide(colour: Colour, dash: Dash) -> Self {
        Self { colour, width: 0.9, dash }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Symbol {
    Circle,
    Square,
    Up,
    Diamond,
    Down,
    Star,
}

impl Symbol {
    /// The corners around the origin, for about the area of a unit circle. A circle has none.
    pub fn corners(self) -> Vec<(f64, f64)> {
        match self {
            Self::Circle => Vec::new(),
            Self::Square => vec![(-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)],
            Self::Up => vec![(0.0, -1.35), (1.2, 0.8), (-1.2, 0.8)],
            Self::Diamond => vec![(0.0, -1.3), (1.2, 0.0), (0.0, 1.3), (-1.2, 0.0)],
            Self::Down => vec![(0.0, 1.35), (1.2, -0.8), (-1.2, -0.8)],
            Self::Star => (0..10).map(star_corner).collect(),
        }
    }
}

fn star_corner(index: u8) -> (f64, f64) {
    let (sin, cos) = libm::sincos(f64::from(index) * std::f64::consts::PI / 5.0);
    let reach = if index.is_multiple_of(2) { 1.6 } else { 0.65 };
    (reach * sin, -reach * cos)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Marker {
    pub symbol: Symbol,
    pub colour: Colour,
    pub radius: f64,
    pub filled: bool,
}

impl Marker {
    pub const fn new(symbol: Symbol, colour: Colour) -> Self {
        Self { symbol, colour, radius: 3.2, filled: true }
    }

    pub const fn hollow(self) -> Self {
        Self { filled: false, ..self }
    }

    pub const fn sized(self, radius: f64) -> Self {
        Self { radius, ..self }
    }
}

/// How one series is drawn.
#[derive(Clone, Copy)]
pub struct Style {
    pub pen: Pen,
    pub marker: Marker,
}

impl Style {
    /// The cycles have lengths 7, 9 and 6, so no two series of a figure look alike.
    pub fn nth(index: usize) -> Self {
        use Symbol::{Circle, Diamond, Down, Square, Star, Up};
        let colour = PALETTE[index % PALETTE.len()];
        let symbol = [Circle, Square, Up, Diamond, Down, Star][index % 6];
        Self { pen: Pen { colour, width: 1.5, dash: Dash::nth(index) }, marker: Marker::new(symbol, colour) }
    }
}
