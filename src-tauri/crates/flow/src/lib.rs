//! Magic ETL flows.
//!
//! A [`Flow`] is the document. Each of its [`tiles`] adds to a [`plan`], which the [`Engine`] computes:
//! for a [`run`], a [`check`], or a [`Previewer`]. This crate knows nothing of windows or HTTP.

mod check;
pub mod cluster;
pub mod document;
pub mod edit;
mod engine;
mod evaluate;
mod export;
mod fixtures;
mod grid;
pub mod plan;
mod planner;
pub mod preview;
mod problem;
mod run;
mod site;
pub mod sql;
pub mod tiles;

pub use check::check;
pub use document::{Action, Flow, Graph, Wire, list_flow_datasets};
pub use engine::{Engine, MIN_MEMORY_LIMIT, Monitor, default_memory_limit, on_large_stack};
pub use evaluate::evaluate;
pub use export::{Export, ExportForm, export};
pub use fixtures::{OutputVerdict, Verdict, test_flow};
pub use grid::{ColumnInfo, Grid};
pub use planner::Environment;
pub use preview::Previewer;
pub use problem::{Cause, Problem, ProblemDetails, Result, Severity, TextRange};
pub use run::{OutputReport, RunOptions, RunReport, TileReport, run};
pub use site::Site;
