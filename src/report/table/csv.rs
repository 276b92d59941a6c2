//! `summary.csv`: every grid point, unrounded.

use polars::prelude::{Column, CsvWriter, DataFrame, PolarsResult, SerWriter};
use strum::VariantArray;

use crate::report::checks::Verdict;
use crate::report::stats::Spread;
use crate::report::summary::{GridPoint, Summary};

pub fn write(summary: &Summary) -> PolarsResult<Vec<u8>> {
    let points = || summary.points.iter();
    let counts = |name: &str, count: &dyn Fn(&GridPoint) -> usize| {
        Column::new(name.replace('-', "_").into(), points().map(|point| count(point) as u64).collect::<Vec<_>>())
    };
    let reals = |name: &str, value: &dyn Fn(&GridPoint) -> Option<f64>| {
        Column::new(name.replace('-', "_").into(), points().map(value).collect::<Vec<_>>())
    };
    let of_m = |name: &str, part: fn(Spread) -> f64| {
        reals(&format!("identified_at_{name}"), &|point| point.identified_at.map(part))
    };

    let mut columns = Vec::new();
    for (index, axis) in summary.axes.iter().enumerate() {
        let keys: Vec<_> = points().map(|point| Some(point.keys[index]).filter(|key| !key.is_empty())).collect();
        columns.push(Column::new(axis.into(), keys));
    }
    columns.extend([
        counts("runs", &|point| point.runs),
        counts("failed", &|point| point.failed),
        counts("identified", &|point| point.identified),
        counts("certified", &|point| point.certified),
        of_m("min", |spread| spread.least),
        of_m("q1", |spread| spread.lower),
        of_m("median", |spread| spread.median),
        of_m("q3", |spread| spread.upper),
        of_m("max", |spread| spread.greatest),
        reals("radius_entered_at_median", &|point| point.radius_entered_at),
    ]);
    for (index, (check, _)) in summary.bounds.iter().enumerate() {
        columns.push(reals(&format!("{}_median", check.name), &|point| point.bounds[index]));
    }
    for &verdict in Verdict::VARIANTS {
        columns.push(counts(&verdict.to_string(), &|point| point.verdicts.of(verdict)));
    }

    let mut bytes = Vec::new();
    CsvWriter::new(&mut bytes).finish(&mut DataFrame::new(summary.points.len(), columns)?)?;
    Ok(bytes)
}
