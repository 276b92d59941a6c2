//! Values as the text of a cell.

/// The shortest text that reads back as the same number, infinities included.
pub fn number(value: f64) -> String {
    if value.fract() == 0.0 && value.abs() < 1e15 { format!("{}", value + 0.0) } else { format!("{value:?}") }
}

/// The cell of a real number. NaN, like `None`, is a value that does not exist.
pub fn real(value: Option<f64>) -> Option<String> {
    value.filter(|value| !value.is_nan()).map(number)
}

/// Several names as one cell. The brackets keep a spreadsheet from taking a name such as =A1 for a formula.
pub fn list(names: Vec<String>) -> String {
    /// Names beyond this many are counted and not written.
    const NAMED: usize = 100;
    let more = (names.len() > NAMED).then(|| format!("and {} more", names.len() - NAMED));
    format!("[{}]", names.into_iter().take(NAMED).chain(more).collect::<Vec<_>>().join(", "))
}

/// A name as it is written in a list. A name that holds the list's own punctuation is quoted, as in JSON.
pub fn in_list(name: String) -> String {
    if name.contains([',', '"', '[', ']']) || name.contains(": ") {
        serde_json::Value::from(name).to_string()
    } else {
        name
    }
}
