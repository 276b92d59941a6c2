//! Matrix Market files (<https://math.nist.gov/MatrixMarket/formats.html>).

use std::str::FromStr;

use awaystep_core::linalg::sparse::Sparse;
use ndarray::Array2;
use strum::{EnumString, VariantNames};

use crate::data::Matrix;
use crate::text::{Row, lines, number};
use crate::{Notes, Parsed, Remark, limits, quoted};

/// An array is read by columns, and then copied into rows.
const ARRAY_COPIES: f64 = 2.0;

#[derive(Clone, Copy, PartialEq, EnumString, VariantNames)]
#[strum(serialize_all = "kebab-case", ascii_case_insensitive)]
enum Format {
    Array,
    Coordinate,
}

#[derive(Clone, Copy, PartialEq, EnumString, VariantNames)]
#[strum(serialize_all = "kebab-case", ascii_case_insensitive)]
enum Field {
    Real,
    Double,
    Integer,
    UnsignedInteger,
    Pattern,
}

#[derive(Clone, Copy, PartialEq, EnumString, VariantNames)]
#[strum(serialize_all = "kebab-case", ascii_case_insensitive)]
enum Symmetry {
    General,
    Symmetric,
    SkewSymmetric,
    /// The same as symmetric, for real entries.
    Hermitian,
}

impl Symmetry {
    /// The entry across the diagonal, where the file leaves it out.
    fn mirror(self, value: f64) -> Option<f64> {
        match self {
            Self::General => None,
            Self::Symmetric | Self::Hermitian => Some(value),
            Self::SkewSymmetric => Some(0.0 - value),
        }
    }
}

/// The banner line. It may stand below other comments, since the file would otherwise be misread as a table of three
/// columns.
fn banner(text: &str) -> Option<Row<'_>> {
    lines(text).take(20).find(|row| {
        let word = row.text.trim_start_matches(['%', ' ']).get(.."matrixmarket".len());
        row.text.starts_with('%') && word.is_some_and(|word| word.eq_ignore_ascii_case("matrixmarket"))
    })
}

pub fn is(text: &str) -> bool {
    banner(text).is_some()
}

/// Refuses a Matrix Market file that lacks its banner, and would otherwise be misread as a table. Without the ending
/// `.mtx`, a file with at most two entries is not refused, since it may be a small matrix.
pub fn refuse_without_banner(text: &str, ending: Option<crate::Format>) -> Parsed<()> {
    let has_ending = ending == Some(crate::Format::MatrixMarket);
    let mut rows = lines(text).filter(|row| !row.text.starts_with('%'));
    let whole = |word: &str| word.parse::<u64>().ok().filter(|_| number::is_digits(word));
    let Some(size) = rows.next() else { return Ok(()) };
    let (count, words) = (rows.clone().count() as u64, size.text.split_whitespace().take(4));
    let is_inside = |row: Row, sides: [u64; 2]| {
        let words: Vec<&str> = row.text.split_whitespace().take(4).collect();
        (2..=3).contains(&words.len())
            && (0..2).all(|at| whole(words[at]).is_some_and(|i| (1..=sides[at]).contains(&i)))
    };
    let fits = match words.map(whole).collect::<Option<Vec<_>>>().as_deref() {
        Some(&[m, n, entries]) => {
            entries == count && (has_ending || count > 2) && rows.all(|row| is_inside(row, [m, n]))
        }
        Some(&[m, n]) => count > 1 && count <= m.saturating_mul(n) && rows.all(|row| row.words::<1>("").is_ok()),
        _ => false,
    };
    if fits {
        let fix = "begin the file with a line like `%%MatrixMarket matrix coordinate real symmetric`, or set `format`";
        bail!(size.line, "this is the size of a Matrix Market file, but the banner is missing; {fix}");
    }
    Ok(())
}

/// Refuses a size that cannot be read, from the first lines of a file.
pub fn inspect(head: &str) -> Parsed<()> {
    let Some(banner) = banner(head) else { return Ok(()) };
    let Some(size) = lines(head).find(|row| row.line > banner.line && !row.text.starts_with('%')) else {
        return Ok(());
    };
    let numbers: Vec<u64> =
        size.text.split_whitespace().map_while(|word| number::whole(word, size.line).ok()).collect();
    let checked = match numbers[..] {
        [rows, columns] if banner.text.to_lowercase().contains("array") => {
            limits::dense(rows, columns, ARRAY_COPIES).map(drop)
        }
        [rows, columns, count] => sparse_size(rows, columns, count).map(drop),
        _ => Ok(()),
    };
    checked.map_err(|fault| fault.on(size.line))
}

fn sparse_size(rows: u64, columns: u64, count: u64) -> Parsed<(usize, usize, usize)> {
    Ok((limits::variables(rows, "rows")?, limits::variables(columns, "columns")?, limits::entries(count, "entries")?))
}

pub fn read(text: &str, notes: &mut Notes) -> Parsed<Matrix> {
    let banner = banner(text).ok_or_else(|| remark!("the Matrix Market banner is missing; add it"))?;
    let words = Row { text: banner.text.trim_start_matches('%'), ..banner };
    let [_, _, format, field, symmetry] = words.words("%%MatrixMarket matrix coordinate real general")?;
    let (format, field) = (keyword(format, banner)?, keyword(field, banner)?);
    let symmetry = keyword(symmetry, banner)?;
    notes.format("a Matrix Market file");

    let below = lines(text).filter(|row| row.line > banner.line);
    let mut rows = below.clone().filter(|row| !row.text.starts_with('%'));
    let comment = below.take_while(|row| row.text.starts_with('%')).last();
    let size = match comment
        .and_then(|comment| commented_size(comment, rows.clone()))
        .filter(|_| format == Format::Coordinate)
    {
        Some(size) => {
            notes.notice(remark!(size.line, "this comment was read as the size"));
            size
        }
        None => rows.next().ok_or_else(|| remark!(banner.line, "no size follows the banner; get the whole file"))?,
    };
    match (format, field) {
        (Format::Array, Field::Pattern) => {
            Err(remark!(banner.line, "an array cannot be a pattern; write `coordinate` or `real`"))
        }
        (Format::Array, _) => array(size, rows, symmetry).map(Matrix::Dense),
        (Format::Coordinate, _) => coordinate(size, rows, field, symmetry, notes).map(Matrix::Sparse),
    }
}

/// The size, where a collection has put a % before it. The comment is the size if it counts the entries, and the first
/// entry does not count the rest.
fn commented_size<'a>(comment: Row<'a>, mut rows: impl Iterator<Item = Row<'a>> + Clone) -> Option<Row<'a>> {
    let size = Row { text: comment.text.trim_start_matches('%'), ..comment };
    let stated = |row: Row| row.words("").ok().and_then(|[_, _, count]| count.parse::<usize>().ok());
    let (promised, count) = (stated(size)?, rows.clone().count());
    (promised == count && stated(rows.next()?) != Some(count - 1)).then_some(size)
}

fn keyword<T: FromStr + VariantNames>(word: &str, banner: Row) -> Parsed<T> {
    let unknown = |_| format!("{} is not read; use one of {}", quoted(word), T::VARIANTS.join(", "));
    word.parse().map_err(unknown).map_err(|text| Remark::at(banner.line, text))
}

fn shape(rows: &str, columns: &str, symmetry: Symmetry, line: usize) -> Parsed<(u64, u64)> {
    let (rows, columns) = (number::whole(rows, line)?, number::whole(columns, line)?);
    if rows == 0 || columns == 0 {
        bail!(line, "a {rows} x {columns} matrix is empty; correct the size");
    }
    if rows != columns && symmetry != Symmetry::General {
        bail!(line, "a {rows} x {columns} matrix has no symmetry; write `general`");
    }
    Ok((rows, columns))
}

fn check_count(found: usize, promised: usize, size: Row) -> Parsed<()> {
    let fix = match found.cmp(&promised) {
        std::cmp::Ordering::Equal => return Ok(()),
        std::cmp::Ordering::Less => "get the whole file if it was cut short, or correct the size",
        std::cmp::Ordering::Greater => "correct the size, or the symmetry in the banner",
    };
    Err(remark!(size.line, "the size calls for {promised} entries, but the file has {found}; {fix}"))
}

/// Values come by columns. With a symmetry, only the lower triangle does.
fn array<'a>(size: Row, body: impl Iterator<Item = Row<'a>>, symmetry: Symmetry) -> Parsed<Array2<f64>> {
    let [rows, columns] = size.words("rows columns")?;
    let (rows, columns) = shape(rows, columns, symmetry, size.line)?;
    let (rows, columns) = limits::dense(rows, columns, ARRAY_COPIES).map_err(|fault| fault.on(size.line))?;
    let words = body.flat_map(|row| row.text.split_whitespace().map(move |word| number::real(word, row.line)));
    let (mut values, mut found) = (Vec::with_capacity(rows * columns), 0);
    for value in words {
        found += 1;
        values.extend(Some(value?).filter(|_| found <= rows * columns));
    }
    let top = |j: usize| match symmetry {
        Symmetry::General => 0,
        Symmetry::Symmetric | Symmetry::Hermitian => j,
        Symmetry::SkewSymmetric => j + 1,
    };
    check_count(found, (0..columns).map(|j| rows - top(j)).sum(), size)?;
    let mut dense = Array2::zeros((rows, columns));
    for ((i, j), value) in (0..columns).flat_map(|j| (top(j)..rows).map(move |i| (i, j))).zip(values) {
        dense[[i, j]] = value;
        if let Some(mirrored) = symmetry.mirror(value) {
            dense[[j, i]] = mirrored;
        }
    }
    Ok(dense)
}

fn coordinate<'a>(
    size: Row,
    body: impl Iterator<Item = Row<'a>>,
    field: Field,
    symmetry: Symmetry,
    notes: &mut Notes,
) -> Parsed<Sparse> {
    let [rows, columns, count] = size.words("rows columns entries")?;
    let (rows, columns) = shape(rows, columns, symmetry, size.line)?;
    let (rows, columns, count) =
        sparse_size(rows, columns, number::whole(count, size.line)?).map_err(|fault| fault.on(size.line))?;

    let (mut entries, mut found) = (Vec::new(), 0);
    for row in body {
        let [i, j, value] = match field {
            Field::Pattern => row.words("row column").map(|[i, j]| [i, j, "1"])?,
            _ => row.words("row column value")?,
        };
        let (i, j) = (number::index(i, rows, "row", row.line)?, number::index(j, columns, "column", row.line)?);
        let value = number::real(value, row.line)?;
        if symmetry == Symmetry::SkewSymmetric && i == j && value != 0.0 {
            bail!(row.line, "a skew-symmetric matrix has a zero diagonal; write `general`");
        }
        found += 1;
        if found <= count {
            entries.push((i, j, value));
        }
    }
    check_count(found, count, size)?;
    merge_repeats(&mut entries, field, notes)?;
    let mirrored = mirrored(&entries, symmetry)?;
    entries.extend(mirrored);
    Ok(Sparse::from_entries((rows, columns), entries))
}

/// Sorts the entries and adds repeated ones, as SciPy does. A pattern has nothing to add.
fn merge_repeats(entries: &mut Vec<(u32, u32, f64)>, field: Field, notes: &mut Notes) -> Parsed<()> {
    entries.sort_by_key(|&(i, j, _)| (i, j));
    let mut repeated = None;
    entries.dedup_by(|later, kept| {
        let same = (later.0, later.1) == (kept.0, kept.1);
        if same && field != Field::Pattern {
            kept.2 += later.2;
            repeated.get_or_insert((kept.0 + 1, kept.1 + 1));
        }
        same
    });
    if let Some((i, j)) = repeated {
        notes.notice(remark!("entries listed more than once were added up, first ({i}, {j})"));
    }
    match entries.iter().find(|entry| !entry.2.is_finite()) {
        Some((i, j, _)) => Err(remark!("the sum at ({}, {}) overflows; scale the matrix", i + 1, j + 1)),
        None => Ok(()),
    }
}

/// The entries that the symmetry implies and the sorted `entries` lack. A pair that is listed on both sides of the
/// diagonal counts once.
fn mirrored(entries: &[(u32, u32, f64)], symmetry: Symmetry) -> Parsed<Vec<(u32, u32, f64)>> {
    let mut implied = Vec::new();
    for &(i, j, value) in entries {
        let Some(mirror) = symmetry.mirror(value) else { break };
        match entries.binary_search_by_key(&(j, i), |&(i, j, _)| (i, j)).map(|at| entries[at].2) {
            Err(_) => implied.push((j, i, mirror)),
            Ok(listed) if listed == mirror => {}
            Ok(listed) => {
                let (i, j) = (i + 1, j + 1);
                bail!(
                    "entry ({i}, {j}) is {value} and ({j}, {i}) is {listed}, against the banner's symmetry; \
                     list one triangle, or write `general`"
                );
            }
        }
    }
    Ok(implied)
}
