//! The four forms in which rows are answered.

use std::io::{self, BufRead, BufReader, Write};

use arrow::array::RecordBatch;
use axum::http::HeaderMap;
use axum::http::header::ACCEPT;
use inlay_files::{WriteOptions, Writer, json_values};
use inlay_flow::Engine;
use inlay_flow::plan::Plan;
use inlay_formula::Type;
use serde_json::{Value, json};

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
            Self::Objects => write_rows(output, engine, plan, true).map(drop),
            Self::Arrays => write_table(output, engine, plan, dataset_id),
            Self::Csv => output.csv(engine, plan, true, false),
            Self::Excel => write_workbook(instance, output, engine, plan),
        }
    }
}

/// The object with `columns` and `rows` that Domo's query APIs answer with.
pub(crate) fn write_table(output: &mut Output, engine: &Engine, plan: &Plan, dataset_id: &str) -> Result<()> {
    let started = std::time::Instant::now();
    let names: Value = plan.columns().iter().map(|column| &*column.name).collect();
    let describe = |ty: Type| json!({"type": ty, "dataSourceId": dataset_id, "maxLength": -1, "minLength": -1, "periodIndex": 0});
    let metadata: Value = plan.columns().iter().map(|column| describe(column.shown_type())).collect();
    output.write(format!(
        r#"{{"datasource":{},"columns":{names},"metadata":{metadata},"rows":"#,
        json!(dataset_id)
    ))?;
    let row_count = write_rows(output, engine, plan, false)?;
    let (column_count, duration) = (plan.columns().len(), started.elapsed().as_millis());
    Ok(output.write(format!(
        r#","numRows":{row_count},"numColumns":{column_count},"fromcache":false,"duration":"{duration}"}}"#
    ))?)
}

/// An array of objects or of arrays. Gives its length.
fn write_rows(output: &mut Output, engine: &Engine, plan: &Plan, has_names: bool) -> Result<usize> {
    let key = |name: &str| if has_names { format!("{}:", json!(name)) } else { String::new() };
    let columns: Vec<(String, Type)> =
        plan.columns().iter().map(|column| (key(&column.name), column.ty())).collect();
    let brackets = if has_names { *b"{}" } else { *b"[]" };
    let mut row_count = 0;
    output.write("[")?;
    engine.stream(plan, |batch| {
        let text = spell_rows(&batch, &columns, brackets);
        let skipped_comma = usize::from(row_count == 0).min(text.len());
        row_count += batch.num_rows();
        output.write(&text[skipped_comma..])
    })?;
    output.write("]")?;
    Ok(row_count)
}

/// Each row after a comma. Domo gives a DECIMAL as a number, and a DATETIME in UTC without saying so.
fn spell_rows(batch: &RecordBatch, columns: &[(String, Type)], [open, close]: [u8; 2]) -> Vec<u8> {
    let values: Vec<Vec<Value>> = batch.columns().iter().map(|array| json_values(array)).collect();
    let mut text = Vec::new();
    for row in 0..batch.num_rows() {
        text.extend([b',', open]);
        for (index, ((key, ty), values)) in columns.iter().zip(&values).enumerate() {
            text.extend((index > 0).then_some(b','));
            text.extend(key.as_bytes());
            // Writing to a vector cannot fail.
            let _ = match (ty, &values[row]) {
                (Type::Decimal, Value::String(digits)) => {
                    text.write_all(digits.as_bytes()).map_err(serde_json::Error::io)
                }
                (Type::DateTime, Value::String(time)) => {
                    serde_json::to_writer(&mut text, time.trim_end_matches('Z'))
                }
                (_, value) => serde_json::to_writer(&mut text, value),
            };
        }
        text.push(close);
    }
    text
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
