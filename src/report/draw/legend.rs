//! The legend: below the axes, in as many columns as fit.

use super::canvas::{LEADING, MARGIN, SMALL_SIZE};
use super::{Align, Canvas, Colour, Label, Marker, Pen, Position, font};

const SWATCH_WIDTH: f64 = 32.0;
const TEXT_OFFSET: f64 = SWATCH_WIDTH + 5.0;
const COLUMN_GAP: f64 = 14.0;
const LINE: f64 = SMALL_SIZE * LEADING;

/// A sample of how something is drawn.
#[derive(Clone, Copy)]
pub enum Swatch {
    Line(Pen),
    Marker(Marker),
    Marked(Pen, Marker),
    /// A colour and its opacity.
    Area(Colour, f64),
}

pub type Entry = (Swatch, String);

impl Canvas {
    pub fn legend(&mut self, entries: &[Entry]) {
        if entries.is_empty() {
            return;
        }
        let room = self.width - 2.0 * MARGIN;
        let texts: Vec<_> =
            entries.iter().map(|(_, text)| font::wrap(text, SMALL_SIZE, room - TEXT_OFFSET, 2)).collect();
        let width = |lines: &Vec<String>| lines.iter().map(|line| font::width(line, SMALL_SIZE)).fold(0.0, f64::max);
        let column_widths = |count: usize| -> Vec<f64> {
            let widest = |column| texts.iter().skip(column).step_by(count).map(width).fold(0.0, f64::max);
            (0..count).map(|column| TEXT_OFFSET + widest(column) + COLUMN_GAP).collect()
        };
        let total = |widths: &[f64]| widths.iter().sum::<f64>() - COLUMN_GAP;
        let most = (2..=texts.len()).rev().find(|&count| total(&column_widths(count)) <= room).unwrap_or(1);
        // The fewest columns that need no more rows, so that the last row is not left nearly empty.
        let even = texts.len().div_ceil(texts.len().div_ceil(most));
        let widths = column_widths(if total(&column_widths(even)) <= room { even } else { most });

        for (row, texts) in entries.chunks(widths.len()).zip(texts.chunks(widths.len())) {
            let (mut x, y) = ((self.width - total(&widths)) / 2.0, self.bottom + LINE / 2.0);
            for (((swatch, _), lines), width) in row.iter().zip(texts).zip(&widths) {
                self.swatch(*swatch, (x, y));
                for (index, line) in lines.iter().enumerate() {
                    self.text(Label::new(line, (x + TEXT_OFFSET, y + index as f64 * LINE), Align::Left).small());
                }
                x += width;
            }
            self.bottom += texts.iter().map(Vec::len).max().unwrap_or(1).max(1) as f64 * LINE + 2.0;
        }
        self.bottom += 2.0;
    }

    fn swatch(&mut self, swatch: Swatch, (x, y): Position) {
        let end = x + SWATCH_WIDTH;
        if let Swatch::Line(pen) | Swatch::Marked(pen, _) = swatch {
            self.line([(x, y), (end, y)], pen);
        }
        match swatch {
            Swatch::Line(_) => {}
            Swatch::Marked(_, marker) => self.marker((x + SWATCH_WIDTH / 2.0, y), marker),
            Swatch::Marker(marker) => self.marker((end - 6.0, y), marker),
            Swatch::Area(colour, opacity) => {
                self.area(Self::rectangle((x + 12.0, y - 4.0), (end, y + 4.0)), colour, opacity)
            }
        }
    }
}
