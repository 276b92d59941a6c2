//! The values of a spec, each with its location, so that every error can point at one.
//!
//! A value is either parsed from a spec's text, or given as a typed value by a flag or by Python. The code that reads
//! a spec sees both as an [`Entry`].

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use strum::{EnumIs, VariantNames};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::{Error, Result, suggest};

/// The text of a spec.
pub struct Document<'a> {
    /// The path of its file. Without one, an error names the key and no line.
    pub origin: Option<String>,
    pub text: &'a str,
}

/// The document of all typed values, which have no text.
static NO_TEXT: Document = Document { origin: None, text: "" };

/// A location in a spec, as an error shows it. It may outlive the document.
#[derive(Clone, Debug, Default)]
pub struct Location {
    /// `path:line:column: `.
    prefix: String,
    /// The line itself, with a caret under the column.
    excerpt: String,
}

fn without_controls(text: &str) -> String {
    text.replace(char::is_control, " ")
}

impl Location {
    pub fn error(&self, message: impl AsRef<str>) -> Error {
        Error(format!("{}{}{}", self.prefix, without_controls(message.as_ref()), self.excerpt))
    }
}

impl<'a> Document<'a> {
    /// The location of the byte at `offset`. Its excerpt has at most 60 characters on either side.
    fn location(&self, offset: usize) -> Location {
        let Some(origin) = &self.origin else { return Location::default() };
        let (before, after) = self.text.split_at(self.text.floor_char_boundary(offset));
        let (line, left) = (before.matches('\n').count() + 1, before.rsplit('\n').next().unwrap_or(""));
        let (column, right) = (left.chars().count(), after.lines().next().unwrap_or(""));
        let shown: String = left.chars().skip(column.saturating_sub(60)).chain(right.chars().take(60)).collect();
        let (margin, indent) = (" ".repeat(5 + line.to_string().len()), " ".repeat(column.min(60)));
        let excerpt = format!("\n  line {line} | {}\n  {margin} | {indent}^", without_controls(&shown));
        Location { prefix: format!("{origin}:{line}:{}: ", column + 1), excerpt }
    }

    /// Parses the text, and gives its top-level table to `read`.
    pub fn read<T>(&self, read: impl FnOnce(Entry) -> Result<T>) -> Result<T> {
        let root = DeTable::parse(self.text).map_err(|error| {
            self.location(error.span().map_or(0, |span| span.start))
                .error(format!("not valid TOML: {}", error.message()))
        })?;
        read(Entry::new(self, "", 0, Node::Parsed(&Spanned::new(0..0, DeValue::Table(root.into_inner())))))
    }
}

/// A kind of table, which displays as its key.
pub trait Schema: Copy + Display {
    /// The line that opens such a table, as in `[problem]`.
    fn header(self) -> String;

    /// Refuses an entry that may not stand in such a table.
    fn admit(self, entry: &Entry) -> Result<()>;
}

/// A table of a spec.
#[derive(Clone)]
pub struct Table<'a> {
    /// The table as a value, at which the errors about a missing key point.
    whole: Entry<'a>,
    entries: Vec<Entry<'a>>,
}

impl<'a> Table<'a> {
    /// In the order in which they were given.
    pub fn entries(&self) -> &[Entry<'a>] {
        &self.entries
    }

    pub fn get(&self, key: &str) -> Option<&Entry<'a>> {
        self.entries.iter().find(|entry| entry.key == key)
    }

    pub fn has(&self, key: &str) -> bool {
        self.get(key).is_some()
    }

    /// Puts `entry` in place of the one with the same key.
    pub fn replace(&mut self, entry: Entry<'a>) {
        self.entries.iter_mut().filter(|old| old.key == entry.key).for_each(|old| *old = entry.clone());
    }

    /// The same table with only these keys.
    pub fn restricted_to(mut self, keys: &[&str]) -> Self {
        self.entries.retain(|entry| keys.contains(&entry.key));
        self
    }

    /// The value of a key that may be left out.
    pub fn read<T>(&self, key: &str, read: impl FnOnce(&Entry<'a>) -> Result<T>) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// The same for a key that takes one item or a list.
    pub fn read_list<T>(&self, key: &str, read: impl FnMut(&Entry<'a>) -> Result<T>) -> Result<Option<Vec<T>>> {
        self.read(key, |entry| entry.items().iter().map(read).collect())
    }

    pub fn require(&self, key: &str, example: &str) -> Result<&Entry<'a>> {
        self.get(key).ok_or_else(|| self.error(key, format!("`{key}` is missing; add it, as in `{key} = {example}`")))
    }

    /// The location of a key's value, or that of the table if the key was left out.
    pub fn location(&self, key: &str) -> Location {
        self.whole.document.location(self.get(key).unwrap_or(&self.whole).offset())
    }

    pub fn error(&self, key: &str, message: impl AsRef<str>) -> Error {
        self.location(key).error(message)
    }

    /// A table under this one. It is empty if it was left out.
    pub fn table(&self, section: impl Schema) -> Result<Self> {
        let empty = || Ok(Self { whole: self.whole.clone(), entries: Vec::new() });
        self.get(&section.to_string()).map_or_else(empty, |entry| entry.table(section))
    }

    /// The `[[name]]` tables under this one.
    pub fn tables(&self, section: impl Schema, most: usize) -> Result<Vec<Self>> {
        let items = self.get(&section.to_string()).map(Entry::items).unwrap_or_default();
        if let Some(extra) = items.get(most) {
            return Err(extra.error(format!("a spec may have {most} [[{section}]] tables; split it")));
        }
        items.iter().map(|item| item.table(section)).collect()
    }
}

/// Where a value is held.
#[derive(Clone, Copy)]
enum Node<'a> {
    Parsed(&'a Spanned<DeValue<'a>>),
    Typed(&'a toml::Value),
}

/// The type of a value, with the value itself if it is a scalar. It displays as TOML's name for the type.
#[derive(Clone, Copy, EnumIs, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum Value<'a> {
    Boolean(bool),
    Integer(i128),
    Float(f64),
    String(&'a str),
    Datetime,
    Array,
    Table,
}

/// A value, with the key that it belongs to.
#[derive(Clone)]
pub struct Entry<'a> {
    document: &'a Document<'a>,
    node: Node<'a>,
    /// Where the key starts in the text.
    key_offset: usize,
    pub key: &'a str,
    pub value: Value<'a>,
}

impl<'a> Entry<'a> {
    fn new(document: &'a Document<'a>, key: &'a str, key_offset: usize, node: Node<'a>) -> Self {
        let value = match node {
            // A number that overflows becomes NaN, which every key refuses.
            Node::Parsed(parsed) => match parsed.get_ref() {
                DeValue::Boolean(flag) => Value::Boolean(*flag),
                DeValue::Integer(integer) => i128::from_str_radix(integer.as_str(), integer.radix())
                    .map_or(Value::Float(f64::NAN), Value::Integer),
                DeValue::Float(float) => Value::Float(float.as_str().parse().unwrap_or(f64::NAN)),
                DeValue::String(text) => Value::String(text),
                DeValue::Datetime(_) => Value::Datetime,
                DeValue::Array(_) => Value::Array,
                DeValue::Table(_) => Value::Table,
            },
            Node::Typed(typed) => match typed {
                toml::Value::Boolean(flag) => Value::Boolean(*flag),
                toml::Value::Integer(integer) => Value::Integer((*integer).into()),
                toml::Value::Float(float) => Value::Float(*float),
                toml::Value::String(text) => Value::String(text),
                toml::Value::Datetime(_) => Value::Datetime,
                toml::Value::Array(_) => Value::Array,
                toml::Value::Table(_) => Value::Table,
            },
        };
        Self { document, node, key_offset, key, value }
    }

    /// A value that flags, Python or our own defaults give. Its errors name the key and no line.
    pub fn typed(value: &'a toml::Value) -> Self {
        Self::new(&NO_TEXT, "", 0, Node::Typed(value))
    }

    /// The whole text that the value was parsed from. It is empty for a typed value.
    pub fn source_text(&self) -> &'a str {
        self.document.text
    }

    /// Where the value starts in the text. It is 0 for a typed value.
    pub fn offset(&self) -> usize {
        if let Node::Parsed(parsed) = self.node { parsed.span().start } else { 0 }
    }

    /// An error that points at the value.
    pub fn error(&self, message: impl AsRef<str>) -> Error {
        self.document.location(self.offset()).error(message)
    }

    /// An error that points at the key.
    pub fn key_error(&self, message: impl AsRef<str>) -> Error {
        self.document.location(self.key_offset).error(message)
    }

    /// `path:line`.
    pub fn line(&self) -> String {
        let line = self.document.text.bytes().take(self.offset()).filter(|&byte| byte == b'\n').count() + 1;
        format!("{}:{line}", self.document.origin.as_deref().unwrap_or_default())
    }

    /// The value as the spec's text has it, or as it would have a typed one.
    pub fn written(&self) -> String {
        match self.node {
            Node::Parsed(parsed) => self.document.text.get(parsed.span()).unwrap_or_default().to_owned(),
            Node::Typed(typed) => typed.to_string(),
        }
    }

    /// The error for a value that is not what is `wanted`.
    pub fn expected(&self, wanted: &str) -> Error {
        let written = Some(self.written()).filter(|text| text.len() <= 40 && !text.contains('\n'));
        let found = written.unwrap_or_else(|| format!("this {}", self.value));
        self.error(format!("`{}` must be {wanted}, not {found}", self.key))
    }

    /// The value as a table with any keys, if it is a table.
    pub fn any_table(&self) -> Option<Table<'a>> {
        let mut entries = self.pairs()?;
        entries.sort_by_key(Self::offset);
        Some(Table { whole: self.clone(), entries })
    }

    /// The value as a table whose entries the `section` admits.
    pub fn table(&self, section: impl Schema) -> Result<Table<'a>> {
        let table = self.any_table().ok_or_else(|| self.expected(&format!("a table, written {}", section.header())))?;
        table.entries.iter().try_for_each(|entry| section.admit(entry)).map(|()| table)
    }

    /// The items of a list, or else the value alone.
    pub fn items(&self) -> Vec<Self> {
        let item = |node| Self::new(self.document, self.key, self.key_offset, node);
        match self.node {
            Node::Parsed(parsed) if let DeValue::Array(items) = parsed.get_ref() => {
                items.iter().map(Node::Parsed).map(item).collect()
            }
            Node::Typed(toml::Value::Array(items)) => items.iter().map(Node::Typed).map(item).collect(),
            _ => vec![self.clone()],
        }
    }

    /// The entries of a table, if the value is one.
    pub fn pairs(&self) -> Option<Vec<Self>> {
        let parsed_pair = |(key, value): (&'a Spanned<toml::de::DeString<'a>>, _)| {
            Self::new(self.document, key.get_ref(), key.span().start, Node::Parsed(value))
        };
        let typed_pair = |(key, value): (&'a String, _)| Self::new(self.document, key, 0, Node::Typed(value));
        Some(match self.node {
            Node::Parsed(parsed) => parsed.get_ref().as_table()?.iter().map(parsed_pair).collect(),
            Node::Typed(typed) => typed.as_table()?.iter().map(typed_pair).collect(),
        })
    }

    /// The text, if the value is text.
    pub fn as_text(&self) -> Option<&'a str> {
        if let Value::String(text) = self.value { Some(text) } else { None }
    }

    pub fn text(&self) -> Result<&'a str> {
        self.as_text().ok_or_else(|| self.expected("text in quotes"))
    }

    pub fn string(&self) -> Result<String> {
        self.text().map(str::to_owned)
    }

    pub fn flag(&self) -> Result<bool> {
        if let Value::Boolean(flag) = self.value { Ok(flag) } else { Err(self.expected("true or false")) }
    }

    pub fn number(&self) -> Result<f64> {
        match self.value {
            Value::Float(float) if float.is_finite() => Ok(float),
            Value::Integer(integer) => Ok(integer as f64),
            _ => Err(self.expected("a finite number")),
        }
    }

    pub fn number_in(&self, range: RangeInclusive<f64>) -> Result<f64> {
        let short = |end: f64| if end.abs() > 1.0 { format!("{end:e}") } else { format!("{end:?}") };
        let wanted = || self.expected(&format!("a number from {} to {}", short(*range.start()), short(*range.end())));
        self.number().ok().filter(|number| range.contains(number)).ok_or_else(wanted)
    }

    /// A whole number of at least `least`, which may be written as 1e6.
    pub fn count(&self, least: u64) -> Result<u64> {
        let whole = match self.value {
            Value::Integer(integer) => integer,
            Value::Float(float) if float.fract() == 0.0 => float as i128,
            _ => -1,
        };
        let count = u64::try_from(whole).ok().filter(|count| *count >= least);
        count.ok_or_else(|| self.expected(&format!("a whole number of at least {least}")))
    }

    pub fn size(&self, least: u64) -> Result<usize> {
        self.count(least).map(|count| usize::try_from(count).unwrap_or(usize::MAX))
    }

    /// One of an enum's names.
    pub fn choice<T: FromStr + VariantNames>(&self) -> Result<T> {
        self.among(T::VARIANTS)
    }

    /// The same, where an error is to suggest only these `names`.
    pub fn among<T: FromStr>(&self, names: &[&str]) -> Result<T> {
        let name = self.as_text().ok_or_else(|| self.expected(&format!("one of \"{}\"", names.join("\", \""))))?;
        name.parse().map_err(|_| self.unknown(&format!("`{}`", self.key), name, names))
    }

    /// The error for a `name` that is none of the `known` names of this `kind` of thing.
    pub fn unknown(&self, kind: &str, name: &str, known: &[impl AsRef<str>]) -> Error {
        self.error(format!("unknown {kind} \"{name:.60}\"; {}", suggest(name, known)))
    }
}
