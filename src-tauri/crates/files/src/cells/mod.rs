//! From cells of text to typed columns, the same way for every format that has no schema of its own.

mod block;
mod column;
mod date;
mod evidence;
mod files;
mod habits;
pub mod header;
mod number;
mod pattern;
mod reading;
mod strays;
mod table;
mod tally;

pub use block::{Block, BlockBuilder, Cell, Kind, Quoting, Syntax};
pub use column::{ColumnReader, Fault};
pub use evidence::Evidence;
pub use habits::Habits;
pub use reading::Choice;
pub use table::CellTable;
pub use tally::{Count, Tally};
