//! Text to syntax tree and back. Nothing here knows about types of columns or about rows.

mod build;
mod column_uses;
mod keywords;
pub(crate) mod lexer;
mod parse_call;
mod parse_expr;
mod parse_query;
mod parse_table;
mod parse_value;
mod parse_window;
mod parser;
mod print;
pub mod query;
mod rename;
mod tree;

pub(crate) use keywords::{FORMULA_KEYWORDS, QUERY_KEYWORDS, is_keyword, is_reserved};
pub use lexer::same_name;
pub(crate) use parser::too_deep;
pub use parser::{parse, parse_query, parse_template};
pub use print::{quote_name, quote_text};
pub use query::*;
pub(crate) use rename::is_table;
pub use rename::{passes_column_on, rename_column, rename_table};
pub use tree::*;

pub use crate::Span;
