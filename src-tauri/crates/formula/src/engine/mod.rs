//! Evaluation over arrays.
//!
//! A bound formula is a tree of [`Typed`] nodes, each of which gives a [`Value`] for a set of [`Rows`].
//! A row that fails is noted in [`Faults`] and goes on as NULL, so one bad row never stops the others.

pub(crate) mod branch;
mod call;
mod fault;
mod io;
mod kernel;
mod prepared;
pub(crate) mod raw;
mod text_builder;
mod typed;
mod value;

pub(crate) use call::Call;
pub(crate) use fault::{Faults, Reason, RowResult};
pub(crate) use io::{Input, Outcome, Output, Present, Text};
pub(crate) use kernel::Pass;
pub(crate) use prepared::Prepared;
pub(crate) use text_builder::{TextBuilder, check_size};
pub(crate) use typed::{Rows, Typed};
pub use value::group_key;
pub(crate) use value::{Value, concat, pick};
