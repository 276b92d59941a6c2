//! The moments of asset returns, whatever their format.

use crate::data::{Assets, Values};
use crate::format::{dimacs_binary, market, or_library, prices};
use crate::source::{Content, are_samples};
use crate::text::{Origin, Text};
use crate::{Format, Notes, Overrides, Parsed, counted};

pub fn read(content: Content, values: Values, overrides: &Overrides, notes: &mut Notes) -> Parsed<Assets> {
    let text = match content {
        Content::BinaryDimacs(_) => return Err(dimacs_binary::is_a_graph()),
        Content::Samples(..) => return Err(are_samples()),
        Content::Labelled(_) => bail!("give the assets as a table, or as an array"),
        Content::Arrays(arrays) => Text::of_array(&arrays.one(overrides.variable.as_deref(), notes)?.into_dense()?)?,
        Content::Text(text, _) if market::is(&text.lines) => {
            Text::of_array(&market::read(&text.lines, notes)?.into_dense()?)?
        }
        Content::Text(text, _) => {
            notes.format(format!("a table of {values}"));
            text
        }
    };
    let is_guessed = overrides.format.is_none() && text.origin == Origin::Typed && !overrides.shape_a_table();
    if is_guessed {
        or_library::refuse_frontier(&text.lines)?;
    }
    let assets = match overrides.format.or((is_guessed && or_library::is(&text.lines)).then_some(Format::OrLibrary)) {
        None | Some(Format::Table) => prices::read(&text, values, overrides, notes)?,
        Some(Format::OrLibrary) => {
            overrides.refuse_table_keys("an OR-Library file")?;
            if values == Values::Returns {
                notes.notice(remark!("this file holds the moments themselves, so `values` is not used"));
            }
            let assets = or_library::read(&text.lines)?;
            notes.format("an OR-Library portfolio");
            notes.size(counted(assets.names.len(), "asset"));
            assets
        }
        Some(other) => return Err(other.holds_no("assets", &[Format::Table, Format::OrLibrary])),
    };
    if !assets.mean.iter().chain(&assets.covariance).all(|value| value.is_finite()) {
        bail!("the covariance overflows; check the scale of the numbers");
    }
    Ok(assets)
}
