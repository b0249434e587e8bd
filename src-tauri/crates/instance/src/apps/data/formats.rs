//! The four forms in which rows are answered.

use std::io::{self, BufRead, BufReader};

use axum::http::HeaderMap;
use axum::http::header::ACCEPT;
use inlay_files::{WriteOptions, Writer};
use inlay_flow::Engine;
use inlay_flow::plan::Plan;

use crate::{ApiError, Instance, Output, Result};

const EXCEL_TYPE: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";

#[derive(Clone, Copy)]
pub(super) enum Format {
    Objects,
    Arrays,
    Csv,
    Excel,
}

impl Format {
    /// The first type in `Accept` that is one of the four.
    pub fn accepted(headers: &HeaderMap) -> Self {
        let accept = headers.get(ACCEPT).and_then(|accept| accept.to_str().ok()).unwrap_or_default();
        let known = |entry: &str| match entry.split(';').next()?.trim().to_ascii_lowercase().as_str() {
            "application/array-of-objects" | "array-of-objects" => Some(Self::Objects),
            "application/json" | "application/array-of-arrays" | "array-of-arrays" => Some(Self::Arrays),
            "text/csv" => Some(Self::Csv),
            EXCEL_TYPE => Some(Self::Excel),
            _ => None,
        };
        accept.split(',').find_map(known).unwrap_or(Self::Objects)
    }

    pub fn content_type(self) -> &'static str {
        match self {
            Self::Objects | Self::Arrays => "application/json",
            Self::Csv => "text/csv; charset=utf-8",
            Self::Excel => EXCEL_TYPE,
        }
    }

    pub fn write(
        self,
        instance: &Instance,
        engine: &Engine,
        plan: &Plan,
        dataset_id: &str,
        output: &mut Output,
    ) -> Result<()> {
        match self {
            Self::Objects => output.json_rows(engine, plan, true).map(drop),
            Self::Arrays => output.json_table(engine, plan, dataset_id),
            Self::Csv => output.csv(engine, plan, false),
            Self::Excel => write_workbook(instance, output, engine, plan),
        }
    }
}

/// A workbook is a zip file that cannot be sent until it is whole, so it is built on disk.
fn write_workbook(instance: &Instance, output: &mut Output, engine: &Engine, plan: &Plan) -> Result<()> {
    let scratch = instance.workspace().scratch()?;
    let path = scratch.path().join("data.xlsx");
    let mut writer = Writer::create(&path, plan.schema(), &WriteOptions::default())?;
    engine.stream(plan, |batch| Ok(writer.write(&batch)?))?;
    writer.finish()?.commit()?;

    let unreadable =
        |cause: io::Error| ApiError::internal(format!("Cannot read the workbook back: {cause}."));
    let mut file = BufReader::with_capacity(1 << 20, std::fs::File::open(&path).map_err(unreadable)?);
    loop {
        let chunk = file.fill_buf().map_err(unreadable)?;
        if chunk.is_empty() {
            return Ok(());
        }
        output.write(chunk)?;
        let length = chunk.len();
        file.consume(length);
    }
}
