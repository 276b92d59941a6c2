//! The largest inputs that are read. Each check comes before the allocation that it guards.

use crate::memory::size;
use crate::{Parsed, memory};

/// Bytes in a file, once it is unpacked.
pub const FILE_BYTES: u64 = 4 << 30;
const DENSE_SIDE: u64 = 20_000;
pub const DIMENSION: u64 = 10_000_000;
const ENTRIES: u64 = 200_000_000;

/// The most memory that a sparse entry takes until its problem is built, which sorts, mirrors and transposes it.
const ENTRY_BYTES: f64 = 120.0;
/// The most memory that a vertex or a feature takes, with its name.
const VARIABLE_BYTES: f64 = 200.0;

/// Checks that there is memory for `what`.
pub fn memory_for(bytes: f64, what: &str) -> Parsed<()> {
    let fix = "allow more memory, or use a smaller problem";
    memory::require(bytes).map_err(|shortage| remark!("{what} would need {shortage}; {fix}"))
}

/// Checks the size of a file against the `most` that one of its kind may have.
pub fn file(bytes: u64, most: u64) -> Parsed<()> {
    if bytes > most {
        let (found, limit) = (size(bytes as f64), size(most as f64));
        bail!("the content is {found} or more, above the limit of {limit}; use a smaller file");
    }
    memory_for(bytes as f64, "the content")
}

/// Checks a number of rows, columns or samples. What passes fits in `u32`.
pub fn dimension(count: u64, things: &str) -> Parsed<usize> {
    bounded(count, DIMENSION, things, 8.0)
}

/// Checks a number of vertices or features, and the memory for them.
pub fn variables(count: u64, things: &str) -> Parsed<usize> {
    let count = dimension(count, things)?;
    memory_for(count as f64 * VARIABLE_BYTES, &format!("{count} {things}")).map(|()| count)
}

/// Checks a number of nonzeros or edges, and the memory for them.
pub fn entries(count: u64, things: &str) -> Parsed<usize> {
    let count = bounded(count, ENTRIES, things, 16.0)?;
    memory_for(count as f64 * ENTRY_BYTES, &format!("{count} {things}")).map(|()| count)
}

/// Checks the shape of a dense matrix against the fixed limits alone.
pub fn shape(rows: u64, columns: u64) -> Parsed<(usize, usize)> {
    if rows.saturating_mul(columns) > DENSE_SIDE * DENSE_SIDE {
        bail!(
            "a dense {rows} x {columns} matrix would need {}, and the limit is {DENSE_SIDE} x {DENSE_SIDE} entries; \
             check the size, or use a sparse format",
            size(8.0 * rows as f64 * columns as f64)
        );
    }
    Ok((dimension(rows, "rows")?, dimension(columns, "columns")?))
}

/// Checks the shape of a dense matrix, and the memory for this many `copies` of it.
pub fn dense(rows: u64, columns: u64, copies: f64) -> Parsed<(usize, usize)> {
    let shape = shape(rows, columns)?;
    memory_for(8.0 * copies * rows as f64 * columns as f64, &format!("a dense {rows} x {columns} matrix"))
        .map(|()| shape)
}

fn bounded(count: u64, limit: u64, things: &str, bytes_each: f64) -> Parsed<usize> {
    if count <= limit {
        return Ok(count as usize);
    }
    let need = size(count as f64 * bytes_each);
    Err(remark!(
        "{count} {things} would need at least {need}, and the limit is {limit} {things}; \
         check the size, or use a smaller problem"
    ))
}
