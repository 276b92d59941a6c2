//! Matrices and vectors, whatever their format.

use crate::data::{Labelled, Matrix, Vector};
use crate::format::dense::Gaps;
use crate::format::{dense, dimacs, dimacs_binary, market};
use crate::source::{Content, are_samples};
use crate::text::Text;
use crate::{Format, Notes, Overrides, Parsed, refuse_if};

pub fn read(content: Content, overrides: &Overrides, notes: &mut Notes) -> Parsed<Labelled> {
    refuse_if(overrides.date_format.is_some(), "date_format", "a matrix")?;
    refuse_if(overrides.missing.is_some(), "missing", "a matrix")?;
    let labelled = match content {
        Content::BinaryDimacs(_) => return Err(dimacs_binary::is_a_graph()),
        Content::Samples(..) => return Err(are_samples()),
        Content::Labelled(labelled) => {
            Labelled { matrix: bounded(labelled.matrix, overrides), ..labelled }.finite(overrides)?
        }
        Content::Arrays(arrays) => of_array(arrays.one(overrides.variable.as_deref(), notes)?, overrides, notes)?,
        Content::Text(text, ending) => of_text(&text, ending, overrides, notes)?,
    };
    let (rows, columns) = labelled.matrix.size();
    notes.size(format!("{rows} x {columns}"));
    Ok(labelled)
}

/// Replaces each infinite bound by the largest double.
fn bounded(matrix: Matrix, overrides: &Overrides) -> Matrix {
    let finite = |value: f64| value.clamp(f64::MIN, f64::MAX);
    match matrix {
        Matrix::Dense(dense) if overrides.are_bounds => Matrix::Dense(dense.mapv_into(finite)),
        Matrix::Sparse(sparse) if overrides.are_bounds => Matrix::Sparse(sparse.map(|_, value| finite(value))),
        matrix => matrix,
    }
}

fn of_array(matrix: Matrix, overrides: &Overrides, notes: &mut Notes) -> Parsed<Labelled> {
    let matrix = bounded(matrix, overrides);
    refuse_if(overrides.format.is_some(), "format", "an array")?;
    if overrides.shape_a_table() {
        return dense::read(&Text::of_array(&matrix.into_dense()?)?, Gaps::Refused, overrides, notes);
    }
    matrix.finite().map(Labelled::from)
}

fn of_text(text: &Text, ending: Option<Format>, overrides: &Overrides, notes: &mut Notes) -> Parsed<Labelled> {
    let format = match overrides.format {
        Some(format) => format,
        None if market::is(&text.lines) => Format::MatrixMarket,
        None if dimacs::is(&text.lines) => return Err(dimacs_binary::is_a_graph()),
        None => market::refuse_without_banner(&text.lines, ending).map(|()| Format::Table)?,
    };
    match format {
        Format::MatrixMarket => {
            overrides.refuse_table_keys("a Matrix Market file")?;
            market::read(&text.lines, notes).map(Labelled::from)
        }
        Format::Table => {
            notes.format("a table");
            dense::read(text, Gaps::Refused, overrides, notes)
        }
        other => Err(other.holds_no("matrix", &[Format::Table, Format::MatrixMarket])),
    }
}

/// Among several arrays, the vector is the one that has the `name`, or else the only vector.
pub fn read_vector(content: Content, name: &str, overrides: &Overrides, notes: &mut Notes) -> Parsed<Vector> {
    let mut overrides = overrides.clone();
    if let (Content::Arrays(arrays), None) = (&content, &overrides.variable) {
        let vectors: Vec<usize> =
            (0..arrays.listed.len()).filter(|&place| arrays.listed[place].rank() == Some(1)).collect();
        let chosen = arrays.named(name).or(vectors.first().copied().filter(|_| vectors.len() == 1));
        overrides.variable = chosen.map(|place| arrays.listed[place].name.clone()).filter(|name| !name.is_empty());
    }
    let Labelled { matrix, rows, columns } = read(content, &overrides, notes)?;
    let labels = match matrix.size() {
        // One bound may belong to one of many variables.
        (1, 1) => rows.or(columns).filter(|_| overrides.are_bounds),
        (_, 1) => rows,
        (1, _) => columns,
        (rows, columns) => {
            let fix = match columns {
                2 => "keep one row or one column, with decimal points and not commas, or name its labels with `index`",
                _ => "keep one row or one column, or choose one with `columns`",
            };
            bail!("this is a {rows} x {columns} matrix, not a vector; {fix}");
        }
    };
    Ok(Vector { values: matrix.into_dense()?.into_iter().collect(), labels })
}
