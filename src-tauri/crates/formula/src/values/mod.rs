//! Rules for single values: arithmetic, calendars and text forms. Nothing here knows about arrays.

pub mod calendar;
pub mod date_format;
pub mod date_parse;
pub mod date_text;
pub mod decimal;
pub mod fuzzy_date;
pub mod number;
pub mod period;
pub mod regex;
mod regex_dialect;
pub mod scanner;
pub mod time_text;
mod unit_table;
pub mod units;
pub mod week;
