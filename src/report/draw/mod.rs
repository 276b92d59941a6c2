//! What every figure is drawn with: a canvas of shapes, axes, a legend, and the file formats.

mod axis;
mod canvas;
mod export;
mod font;
mod legend;
mod panel;
mod points;
mod style;
mod svg;
mod ticks;

pub use axis::{Axis, Scale};
#[cfg(test)]
pub use canvas::Shape;
pub use canvas::{Align, Canvas, Label, Position, WIDTH};
pub use export::{convert, with_svg};
#[cfg(test)]
pub use font::width as text_width;
pub use legend::{Entry, Swatch};
pub use panel::{Panel, Placement};
pub use style::{BLACK, BLUE, Colour, Dash, GREY, Marker, ORANGE, Pen, Style, Symbol, VERMILION};
pub use svg::to_svg;
