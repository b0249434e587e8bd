//! Tests of the formula language.

mod aggregates;
mod assist;
mod cases;
mod harness;
mod limits;
mod manual;
mod messages;
mod planning;
mod properties;
mod queries;
mod strategies;
mod windows;
