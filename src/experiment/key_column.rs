//! The keys that are columns of `runs.csv`: those of our table, and those of a user's own family.

use strum::VariantNames;

use super::Result;
use super::document::{Entry, Value};
use super::keys::{FILE_KEYS, Key, SWEPT_KEYS, Section, Storage, Type};
use super::point::GridPoint;
use super::record::{columns, number};
use crate::family::{OwnValue, Recipe};
use crate::theory::Start;

/// A spreadsheet takes a cell that starts with one of these for a formula.
pub const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];

/// A key that has a column in `runs.csv`.
#[derive(Clone)]
pub struct KeyColumn {
    pub name: String,
    pub section: Section,
    /// Its row of the table of keys. A key of a user's own family has none.
    row: Option<&'static Key>,
}

impl KeyColumn {
    pub fn of(key: &'static Key) -> Self {
        Self { name: key.name.into(), section: key.section, row: Some(key) }
    }

    /// The column of a key of a user's own family. Claims refer to it by name, so the name must be a word that no
    /// table of results uses.
    pub fn own(entry: &Entry) -> Result<Self> {
        let name = entry.key;
        if name == "seeds" || Section::Solver.key(name).is_some() {
            return Err(entry.key_error(Section::Problem.unknown_key(name)));
        }
        let is_word = name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_alphanumeric() || c == '_');
        if !is_word || name.len() > 60 || columns::is_reserved(name) {
            let fix = "give it a name of letters, digits and `_` that no table of results uses";
            return Err(entry.key_error(format!("`{name:.60}` cannot be a key of a family; {fix}")));
        }
        Ok(Self { name: name.into(), section: Section::Problem, row: None })
    }

    pub fn is_own(&self) -> bool {
        self.row.is_none()
    }

    /// Tests a value of the key, and puts it into the point.
    pub fn set(&self, point: &mut GridPoint, entry: &Entry) -> Result<()> {
        match self.row {
            Some(Key { value_type, storage: Storage::GridPoint(field), .. }) => {
                value_type.admit(entry).and_then(|()| (field.set)(point, entry))
            }
            Some(_) => Ok(()),
            None => own_value(entry).map(|value| drop(point.recipe.own.insert(self.name.clone(), value))),
        }
    }

    /// The value as `runs.csv` has it.
    pub fn show(&self, point: &GridPoint) -> String {
        match (self.row, point.recipe.own.get(&self.name)) {
            _ if self.name == "n" && point.recipe.n == Recipe::ANY_N => String::new(),
            (Some(key), _) => key.show(point),
            (_, Some(OwnValue::Flag(flag))) => flag.to_string(),
            (_, Some(OwnValue::Whole(whole))) => whole.to_string(),
            (_, Some(OwnValue::Real(real))) => number(*real),
            (_, Some(OwnValue::Text(text))) => text.clone(),
            (_, None) => String::new(),
        }
    }
}

fn own_value(entry: &Entry) -> Result<OwnValue> {
    let is_plain =
        |text: &str| !text.trim().is_empty() && !text.starts_with(FORMULA_STARTS) && !text.contains(char::is_control);
    let wanted = "a finite number, true, false, or text on one line that does not start with =, +, - or @";
    match entry.value {
        Value::Boolean(flag) => Ok(OwnValue::Flag(flag)),
        Value::Integer(integer) if let Ok(whole) = integer.try_into() => Ok(OwnValue::Whole(whole)),
        Value::String(text) if is_plain(text) => Ok(OwnValue::Text(text.into())),
        _ => entry.number().map(OwnValue::Real).map_err(|_| entry.expected(wanted)),
    }
}

/// The type of any column of `runs.csv` but a key of a user's own family.
pub fn column_type(name: &str) -> columns::Type {
    let key = SWEPT_KEYS.iter().chain(&*FILE_KEYS).find(|key| key.name == name);
    match key.map(|key| &key.value_type) {
        // Where `x0` is given, that word stands in the column of `start`.
        _ if name == "start" => columns::Type::Word(&[Start::VARIANTS, &["x0"]]),
        Some(Type::Choice(names)) => columns::Type::Word(std::slice::from_ref(names)),
        Some(Type::Boolean) => columns::Type::Flag,
        Some(Type::Count(_)) => columns::Type::Whole,
        Some(Type::Data) => columns::Type::Text,
        _ => columns::type_of(name).unwrap_or(columns::Type::Real),
    }
}
