//! The Magic ETL formula language.
//!
//! [`syntax`] turns text into a tree. Binding a tree to a [`Scope`] checks its names and types and gives a
//! [`Formula`], an [`Aggregate`] or a [`Window`], each of which runs on Arrow arrays.

mod aggregate;
pub mod assist;
mod bind;
mod context;
mod convert;
mod engine;
mod error;
mod formula;
mod functions;
pub mod limits;
mod locale;
mod operators;
mod scope;
pub mod syntax;
mod types;
mod values;
mod window;
mod zone;

pub use aggregate::Aggregate;
pub use context::Context;
pub use engine::group_key;
pub use error::{Error, RowError, Span, nearest};
pub use formula::{Formula, convert};
pub use functions::{FunctionHelp, functions};
pub use limits::STACK_BYTES;
pub use locale::Locale;
pub use scope::{Scope, ScopeColumn};
pub use syntax::{BinaryOperator, Expr, Frame, Node, OrderKey, Role, WindowSpec, parse, parse_query};
pub use types::Type;
pub use values::regex::Pattern;
pub use window::Window;
pub use zone::Zone;
