//! MongoDB's query and update languages, over JSON values. Faults are messages for the app's developer.

mod expression;
mod filter;
mod positions;
mod update;
mod values;

pub use filter::Condition;
pub use update::Update;
pub use values::{compare, date, field, iso_time, number, without_dates};

type Result<T> = std::result::Result<T, String>;
