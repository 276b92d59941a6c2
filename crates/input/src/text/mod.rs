//! From bytes to cells: decoding, numbers, dates and tables.

pub mod cells;
pub mod columns;
pub mod counting;
pub mod dates;
pub mod decode;
pub mod header;
pub mod layout;
pub mod number;
pub mod rows;
pub mod table;
pub mod timeline;
pub mod totals;
