//! The largest inputs that are read. Each check comes before the allocation that it guards.

use super::error::{Parsed, Remark};

/// Bytes in a file, after gunzip.
pub(super) const FILE_BYTES: u64 = 4 << 30;
const DENSE_SIDE: u64 = 20_000;
pub(super) const DIMENSION: u64 = 10_000_000;
const ENTRIES: u64 = 200_000_000;

/// Memory for an entry of a sparse matrix while it is read: two indices and a value.
const ENTRY_BYTES: f64 = 16.0;

pub(super) fn file(bytes: u64) -> Parsed<()> {
    if bytes <= FILE_BYTES {
        return Ok(());
    }
    let (need, limit) = (memory(bytes as f64), memory(FILE_BYTES as f64));
    Err(Remark::new(format!("the content would need {need} or more, above the limit of {limit}; use a smaller file")))
}

/// Checks a number of rows, columns, vertices or features. What passes fits in `u32`.
pub(super) fn dimension(count: u64, things: &str) -> Parsed<usize> {
    bounded(count, DIMENSION, things, 8.0)
}

/// Checks a number of nonzeros, edges or lines.
pub(super) fn entries(count: u64, things: &str) -> Parsed<usize> {
    bounded(count, ENTRIES, things, ENTRY_BYTES)
}

pub(super) fn dense(rows: u64, columns: u64) -> Parsed<(usize, usize)> {
    if rows.saturating_mul(columns) > DENSE_SIDE * DENSE_SIDE {
        return Err(Remark::new(format!(
            "a dense {rows} x {columns} matrix would need {}, and the limit is {DENSE_SIDE} x {DENSE_SIDE} entries; \
             check the size, or use a sparse format",
            memory(8.0 * rows as f64 * columns as f64)
        )));
    }
    Ok((dimension(rows, "rows")?, dimension(columns, "columns")?))
}

fn bounded(count: u64, limit: u64, things: &str, bytes_each: f64) -> Parsed<usize> {
    if count <= limit {
        return Ok(count as usize);
    }
    let need = memory(count as f64 * bytes_each);
    Err(Remark::new(format!(
        "{count} {things} would need at least {need}, and the limit is {limit} {things}; \
         check the size, or use a smaller problem"
    )))
}

fn memory(bytes: f64) -> String {
    let (mut amount, mut unit) = (bytes, "B");
    for larger in ["KiB", "MiB", "GiB", "TiB", "PiB", "EiB"] {
        if amount >= 1024.0 {
            (amount, unit) = (amount / 1024.0, larger);
        }
    }
    format!("{amount:.1} {unit}")
}
