//! OR-Library `port` files: n, then n lines of mean and standard deviation, then lines of `i j correlation`.

use ndarray::Array2;

use crate::data::Assets;
use crate::text::{Row, is_digits, lines, number, numbered};
use crate::{Parsed, limits};

fn is_pair(row: Row) -> bool {
    row.words::<2>("").is_ok_and(|words| words.iter().all(|word| word.parse::<f64>().is_ok()))
}

pub fn is(text: &str) -> bool {
    let mut rows = lines(text);
    rows.next().is_some_and(|row| is_digits(row.text)) && rows.next().is_none_or(is_pair)
}

/// Refuses OR-Library's `portef` files. They are published beside the `port` files, but hold efficient frontiers and
/// not problems.
pub fn refuse_frontier(text: &str) -> Parsed<()> {
    let column =
        |at: usize| lines(text).filter_map(move |row| row.text.split_whitespace().nth(at)?.parse::<f64>().ok());
    // The variance rises with the return.
    let is_frontier =
        || (0..2).all(|at| column(at).is_sorted()) || (0..2).all(|at| column(at).is_sorted_by(|a, b| a >= b));
    match lines(text).next() {
        Some(first) if lines(text).all(is_pair) && is_frontier() => Err(remark!(
            first.line,
            "two unnamed columns look like an OR-Library efficient frontier (return, variance), which is an answer \
             and not a problem; use the matching port file, or set `header` to false if these are two assets"
        )),
        _ => Ok(()),
    }
}

pub fn read(text: &str) -> Parsed<Assets> {
    let mut rows = lines(text);
    let size = rows.next().unwrap_or(Row { line: 1, text: "" });
    let n = number::whole(size.text, size.line)?;
    let (n, _) = limits::dense(n, n, 4.0).map_err(|fault| fault.on(size.line))?;
    if n == 0 {
        bail!(size.line, "there are no assets; correct their number");
    }
    let cut_short = |what: String| remark!("{what} is missing; get the whole file if it was cut short");

    let (mut mean, mut deviation) = (Vec::new(), Vec::new());
    for asset in 1..=n {
        let row = rows.next().ok_or_else(|| cut_short(format!("asset {asset} of {n}")))?;
        let [first, second] = row.words("mean standard-deviation")?;
        mean.push(number::real(first, row.line)?);
        deviation.push(number::real(second, row.line)?);
        if deviation[asset - 1] < 0.0 {
            bail!(row.line, "the standard deviation {second} is negative; correct it");
        }
    }

    let mut pairs = rows.map(|row| correlation(row, n)).collect::<Parsed<Vec<_>>>()?;
    pairs.sort_by_key(|pair| pair.assets);
    pairs.dedup_by_key(|pair| (pair.assets, pair.value));
    if let Some([first, second]) = pairs.array_windows().find(|[a, b]| a.assets == b.assets) {
        bail!(second.line, "line {} gives these assets another correlation; keep one of the two", first.line);
    }
    pairs.retain(|pair| pair.assets.0 != pair.assets.1);
    let mut listed = pairs.iter().map(|pair| pair.assets);
    if let Some((i, j)) = (0..n).flat_map(|i| (i + 1..n).map(move |j| (i, j))).find(|&p| listed.next() != Some(p)) {
        return Err(cut_short(format!("the correlation of assets {} and {}", i + 1, j + 1)));
    }

    let mut covariance = Array2::from_diag(&deviation.iter().map(|s| s * s).collect::<ndarray::Array1<f64>>());
    for Correlation { assets: (i, j), value, .. } in pairs {
        covariance[[i, j]] = value * deviation[i] * deviation[j];
        covariance[[j, i]] = covariance[[i, j]];
    }
    Ok(Assets { names: numbered(1, n), mean, covariance, returns: None })
}

struct Correlation {
    /// In ascending order.
    assets: (usize, usize),
    value: f64,
    line: usize,
}

fn correlation(row: Row, n: usize) -> Parsed<Correlation> {
    let ([i, j, word], line) = (row.words("i j correlation")?, row.line);
    let (i, j) = (number::index(i, n, "asset", line)? as usize, number::index(j, n, "asset", line)? as usize);
    let value = number::real(word, line)?;
    if value.abs() > 1.0 || i == j && value != 1.0 {
        let fix = "write one from -1 to 1, and 1 for an asset with itself";
        bail!(line, "{word} cannot be this correlation; {fix}");
    }
    Ok(Correlation { assets: (i.min(j), i.max(j)), value, line })
}
