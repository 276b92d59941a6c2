//! The one font, which is built in, and the measuring and wrapping of text set in it.

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use resvg::usvg::{self, Node, Tree, fontdb};

use crate::report::text;

pub const FAMILY: &str = "DejaVu Sans";
const UNITS_PER_EM: f64 = 2048.0;

static FONTS: LazyLock<Arc<fontdb::Database>> = LazyLock::new(|| {
    let mut fonts = fontdb::Database::new();
    fonts.load_font_source(fontdb::Source::Binary(Arc::new(dejavu::sans::regular())));
    fonts.set_sans_serif_family(FAMILY);
    Arc::new(fonts)
});

/// Lays out an SVG document with no system font.
pub fn parse(svg: &str) -> Result<Tree, usvg::Error> {
    let options = usvg::Options { font_family: FAMILY.to_owned(), fontdb: Arc::clone(&FONTS), ..Default::default() };
    Tree::from_str(svg, &options)
}

/// The width of a line, as the sum of its characters' advances. Kerning is ignored, since it almost always narrows the
/// text.
pub fn width(content: &str, size: f64) -> f64 {
    static ADVANCES: Mutex<BTreeMap<char, f64>> = Mutex::new(BTreeMap::new());
    let mut advances = ADVANCES.lock().unwrap_or_else(PoisonError::into_inner);
    size * content.chars().map(|c| *advances.entry(c).or_insert_with(|| advance(c))).sum::<f64>()
}

/// A character's advance in ems. It is measured between two bars, so that a space is not trimmed and an accent has a
/// base.
fn advance(c: char) -> f64 {
    // The font has no ideographs, and a browser's fallback sets them one em wide.
    if c >= '\u{2e80}' {
        return 1.05;
    }
    laid_out(&format!("|{c}|")).zip(laid_out("||")).map_or(1.0, |(with, without)| (with - without).max(0.0))
}

fn laid_out(content: &str) -> Option<f64> {
    let element = format!(r#"<text font-size="{UNITS_PER_EM}">{}</text>"#, text::xml(content));
    let tree =
        parse(&format!(r#"<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1">{element}</svg>"#)).ok()?;
    match tree.root().children().first()? {
        Node::Text(line) => Some(f64::from(line.bounding_box().width()).round() / UNITS_PER_EM),
        _ => None,
    }
}

/// At most `limit` lines no wider than `room`, broken at a space, or else after a hyphen, or else anywhere.
pub fn wrap(content: &str, size: f64, room: f64, limit: usize) -> Vec<String> {
    let content = text::clean(content);
    let mut rest = content.trim();
    let mut lines = Vec::new();
    while !rest.is_empty() && lines.len() < limit {
        let fitting = fitting_prefix(rest, size, room);
        if fitting.len() < rest.len() && lines.len() + 1 == limit {
            lines.push(format!("{}…", fitting_prefix(rest, size, room - width("…", size)).trim_end()));
            break;
        }
        let ends_word = fitting.len() == rest.len() || rest[fitting.len()..].starts_with(' ');
        let gap = fitting.rfind(' ').or_else(|| fitting.rfind('-'));
        let end = gap.filter(|_| !ends_word).map_or(fitting.len(), |index| index + 1);
        lines.push(rest[..end].trim_end().to_owned());
        rest = rest[end..].trim_start();
    }
    lines
}

/// The longest prefix that fits. It has at least one character, so that wrapping always ends.
fn fitting_prefix(content: &str, size: f64, room: f64) -> &str {
    let mut used = 0.0;
    let overflow = content.char_indices().find(|&(index, c)| {
        used += width(c.encode_utf8(&mut [0; 4]), size);
        index > 0 && used > room + 1e-6
    });
    overflow.map_or(content, |(index, _)| &content[..index])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn widths_are_the_advances_of_the_font() {
        // In DejaVu Sans a digit is 1303 units wide and a space 651.
        assert_eq!(width("1 0", UNITS_PER_EM), 2.0 * 1303.0 + 651.0);
    }

    #[test]
    fn text_breaks_at_spaces_then_anywhere_and_at_last_is_cut() {
        let five_digits = width("00000", 10.0);
        assert_eq!(wrap("11 22 33", 10.0, five_digits, 3), ["11 22", "33"]);
        assert_eq!(wrap("123456789012", 10.0, five_digits, 2), ["12345", "678…"]);
    }
}
