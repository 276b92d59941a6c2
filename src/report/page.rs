//! `report.html`: one page that needs no network and no other file.

use std::cmp::Reverse;

use minijinja::{Environment, UndefinedBehavior, context};
use serde::Serialize;

use super::checks::{Checks, Verdict};
use super::names::Name;
use super::summary::Summary;
use super::table::{CHECKS_CAPTION, Cell, Column, Detail, GRID_CAPTION, Table};
use super::text::{clean, shorten};
use super::{Stored, number};

const ROW_LIMIT: usize = 500;
const REASONS_PER_CHECK: usize = 3;
const CELL_LIMIT: usize = 400;
/// A spec may hold a large matrix.
const SPEC_LIMIT: usize = 100_000;

#[derive(Serialize)]
pub struct InlineFigure {
    pub name: String,
    /// Trusted markup: the text within it is already escaped.
    pub svg: String,
}

#[derive(Serialize)]
struct Section {
    id: &'static str,
    heading: &'static str,
    caption: &'static str,
    columns: Vec<PageCell>,
    rows: Vec<Vec<PageCell>>,
    omission: Option<String>,
}

#[derive(Serialize)]
struct PageCell {
    text: String,
    is_text: bool,
    /// The number by which the cell sorts, if it has one.
    value: Option<String>,
}

pub fn write(
    stored: &Stored,
    summary: &Summary,
    checks: &Checks,
    figures: &[InlineFigure],
) -> Result<String, minijinja::Error> {
    let violated = summary.total(|point| point.verdicts.of(Verdict::Violated));
    let grid = Table::grid(summary, Detail::Full, ROW_LIMIT);
    let mut sections = vec![
        section("violations", "Violations", VIOLATIONS_CAPTION, &violations(checks, violated), "checks.csv"),
        section("checks", "Verdicts", CHECKS_CAPTION, &Table::checks(summary, Detail::Full), "checks.csv"),
        section("reasons", "Why runs were inconclusive", REASONS_CAPTION, &reasons(checks), "checks.csv"),
        section("grid", "Identification", GRID_CAPTION, &grid, "summary.csv"),
    ];
    sections.retain(|section| !section.rows.is_empty());

    let spec: String = stored.spec_text.chars().take(SPEC_LIMIT).collect();
    let spec_is_cut = spec.len() < stored.spec_text.len();
    let spec = spec.lines().map(clean).collect::<Vec<_>>().join("\n");

    let mut environment = Environment::new();
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    environment.set_trim_blocks(true);
    environment.set_keep_trailing_newline(true);
    // The name's extension turns HTML escaping on.
    environment.add_template("page.html", include_str!("page.html"))?;
    environment.get_template("page.html")?.render(context! {
        title => clean(summary.title),
        name => clean(stored.name),
        sentences => summary.sentences(),
        violated, sections, figures, spec, spec_is_cut,
    })
}

const VIOLATIONS_CAPTION: &str = "To see one in detail: awaystep replay SPEC --run ID.";

fn violations(checks: &Checks, total: usize) -> Table {
    let rows: Vec<_> = checks.0.iter().flat_map(|check| check.violations.iter().map(move |one| (check, one))).collect();
    let exact = |value: Option<f64>| value.map_or(Cell::Empty, |value| Cell::Number(number::exact(value)));
    let columns = vec![
        Column::new(Name::text("check"), &rows, |(check, _)| Cell::text(&check.name)),
        Column::new(Name::text("run"), &rows, |(_, violation)| Cell::text(&violation.run)),
        Column::new(Name::text("observed"), &rows, |(_, violation)| exact(violation.outcome.observed)),
        Column::new(Name::text("bound"), &rows, |(_, violation)| exact(violation.outcome.bound)),
        Column::new(Name::text("note"), &rows, |(_, violation)| Cell::text(&violation.note)),
    ];
    Table { columns, keys: 2, omitted: total.saturating_sub(rows.len()) }
}

const REASONS_CAPTION: &str = "The commonest reasons of each check. Notes that differ only in numbers count as one.";

fn reasons(checks: &Checks) -> Table {
    let mut rows = Vec::new();
    for check in &checks.0 {
        let mut reasons: Vec<_> = check.reasons.values().collect();
        reasons.sort_by_key(|reason| Reverse(reason.runs));
        rows.extend(reasons.into_iter().take(REASONS_PER_CHECK).map(|reason| (check.name.as_str(), reason)));
    }
    let columns = vec![
        Column::new(Name::text("check"), &rows, |row| Cell::text(row.0)),
        Column::new(Name::text("runs"), &rows, |row| Cell::count(row.1.runs)),
        Column::new(Name::text("first run"), &rows, |row| Cell::text(&row.1.first_run)),
        Column::new(Name::text("its note"), &rows, |row| Cell::text(&row.1.first_note)),
    ];
    Table { columns, keys: 1, omitted: 0 }
}

fn section(id: &'static str, heading: &'static str, caption: &'static str, table: &Table, file: &str) -> Section {
    let head =
        |column: &Column| PageCell { text: clean(&column.heading.plain), is_text: column.is_text(), value: None };
    let cell = |cell: &Cell| PageCell {
        text: cell.show(|text| shorten(&clean(text), CELL_LIMIT), number::unicode),
        is_text: matches!(cell, Cell::Text(_)),
        value: cell.value().map(|value| value.replace("inf", "Infinity")),
    };
    Section {
        id,
        heading,
        caption,
        columns: table.columns.iter().map(head).collect(),
        rows: (0..table.height()).map(|row| table.row(row).map(cell).collect()).collect(),
        omission: table.omission(file),
    }
}
