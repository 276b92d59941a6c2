//! The keys of a `[[figure]]` that change only how it looks.

use std::collections::BTreeMap;

use super::Spec;
use crate::experiment::Result;
use crate::experiment::document::{Entry, Table};
use crate::experiment::figure::{AxisLook, Figure, FigureKind, Look};
use crate::experiment::record::number;

/// Each unit of length, in millimetres. The point is TeX's.
const UNITS: [(&str, f64); 5] = [("mm", 1.0), ("cm", 10.0), ("in", 25.4), ("pt", 25.4 / 72.27), ("px", 25.4 / 96.0)];
const WIDTHS: std::ops::RangeInclusive<f64> = 60.0..=1000.0;

fn width(entry: &Entry) -> Result<f64> {
    let with_unit = |text: &str| {
        UNITS.iter().find_map(|(unit, size)| Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * size))
    };
    let millimetres = entry.as_text().map_or_else(|| entry.number().ok(), with_unit);
    let wanted = "from 60 to 1000 millimetres, or such a length with its unit, as in \"3.3in\" or \"240pt\"";
    millimetres.filter(|width| WIDTHS.contains(width)).ok_or_else(|| entry.expected(wanted))
}

/// Reads `labels`, which is a table from names to texts. If `by` is one key, it may also be a list with a text for
/// each of that key's values.
fn labels(entry: &Entry, by: &[String], spec: &Spec) -> Result<BTreeMap<String, String>> {
    if let ([column], true) = (by, entry.value.is_array()) {
        let (names, texts) = (spec.grid.column(column).map(|key| spec.cells(key)).unwrap_or_default(), entry.items());
        if names.len() != texts.len() {
            let count = names.len();
            return Err(entry.error(format!("`{column}` has {count} values; give a label for each, or a table")));
        }
        return names.into_iter().zip(texts).map(|(name, text)| Ok((name, text.string()?))).collect();
    }
    let pairs = entry.pairs().ok_or_else(|| entry.expected("a table such as { away = \"AFW\" }"))?;
    let known: Vec<_> = spec.grid.columns.iter().flat_map(|key| spec.cells(key)).chain(spec.check_names()).collect();
    let label = |pair: &Entry| {
        let name = pair.key.parse().map_or_else(|_| pair.key.to_owned(), number);
        // The legend of several keys joins their values with commas.
        if !known.contains(&name) && !name.split(", ").all(|part| known.iter().any(|known| known == part)) {
            return Err(pair.unknown("value or check", pair.key, &known));
        }
        Ok((name, pair.string()?))
    };
    pairs.iter().map(label).collect()
}

pub fn read(table: &Table, kind: FigureKind, by: &[String], spec: &Spec) -> Result<Look> {
    let axis = |label: &str, scale: &str, panels: usize| {
        if let Some(entry) = table.get(label).filter(|entry| entry.items().len() > panels) {
            return Err(entry.expected("text in quotes, or for a `trace` a text for each panel"));
        }
        let labels = table.read_list(label, Entry::string)?.unwrap_or_default();
        Ok(AxisLook { labels, scale: table.read(scale, Entry::choice)? })
    };
    Ok(Look {
        x: axis("xlabel", "xscale", 1)?,
        y: axis("ylabel", "yscale", if kind == FigureKind::Trace { 3 } else { 1 })?,
        labels: table.read("labels", |entry| labels(entry, by, spec))?.unwrap_or_default(),
        width: table.read("width", width)?,
    })
}

/// The notice for a figure that was given a key about an axis that it does not have.
pub fn notice(figure: &Figure) -> Option<String> {
    let Figure { kind, name, look, .. } = figure;
    let unused = match kind {
        FigureKind::Simplex => look.x != AxisLook::default() || look.y != AxisLook::default(),
        FigureKind::Slack | FigureKind::Support => look.y.scale.is_some(),
        _ => false,
    };
    let what = if *kind == FigureKind::Simplex { "no axes" } else { "names and no scale on its vertical axis" };
    unused.then(|| format!("the figure `{name}` has {what}, so its keys for that have no effect"))
}
