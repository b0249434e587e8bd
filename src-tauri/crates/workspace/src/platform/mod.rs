//! What Domo's APIs keep besides rows: streams, flows sent as definitions, and the CSV that carries rows to and fro.

mod datasets;
mod stored_flows;
mod streams;
mod wire_csv;

pub use stored_flows::{FlowExecution, RunningFlow, StoredFlow};
pub use streams::{ExecutionState, Stream, StreamExecution, StreamMethod};
pub use wire_csv::{WireCsv, wire_rows};

use crate::{Error, Result};

fn found<T>(mut rows: Vec<T>, what: &str, id: i64) -> Result<T> {
    rows.pop().ok_or_else(|| Error::NotFound(format!("There is no {what} with the id {id}")))
}
