//! Columns of text, set side by side for a terminal.

/// What stands between two columns.
pub const GAP: &str = "  ";

/// The side of its column that a cell is set to.
#[derive(Clone, Copy)]
pub enum Side {
    Left,
    Right,
}

/// The lines of a table, which is given as its columns. All columns must have the same number of cells.
pub fn aligned(columns: &[(Side, Vec<String>)]) -> String {
    let mut lines = vec![String::new(); columns.first().map_or(0, |column| column.1.len())];
    for (side, cells) in columns {
        let width = cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0);
        for (line, cell) in lines.iter_mut().zip(cells) {
            *line += &match side {
                Side::Left => format!("{cell:<width$}{GAP}"),
                Side::Right => format!("{cell:>width$}{GAP}"),
            };
        }
    }
    lines.iter().map(|line| line.trim_end()).collect::<Vec<_>>().join("\n")
}
