//! Rows as JSON, spelled as Domo's query APIs spell them.

use std::io::Write;

use arrow::array::RecordBatch;
use inlay_files::json_values;
use inlay_flow::Engine;
use inlay_flow::plan::Plan;
use inlay_formula::Type;
use serde_json::{Value, json};

use super::{Output, Result};

impl Output {
    /// The object with `columns` and `rows` that Domo's query APIs answer with.
    pub fn json_table(&mut self, engine: &Engine, plan: &Plan, dataset_id: &str) -> Result<()> {
        let started = std::time::Instant::now();
        let names: Value = plan.columns().iter().map(|column| &*column.name).collect();
        let describe = |ty: Type| json!({"type": ty, "dataSourceId": dataset_id, "maxLength": -1, "minLength": -1, "periodIndex": 0});
        let metadata: Value = plan.columns().iter().map(|column| describe(column.shown_type())).collect();
        self.write(format!(
            r#"{{"datasource":{},"columns":{names},"metadata":{metadata},"rows":"#,
            json!(dataset_id)
        ))?;
        let row_count = self.json_rows(engine, plan, false)?;
        let (column_count, duration) = (plan.columns().len(), started.elapsed().as_millis());
        Ok(self.write(format!(
        r#","numRows":{row_count},"numColumns":{column_count},"fromcache":false,"duration":"{duration}"}}"#
    ))?)
    }

    /// An array of objects or of arrays. Gives its length.
    pub fn json_rows(&mut self, engine: &Engine, plan: &Plan, has_names: bool) -> Result<usize> {
        let key = |name: &str| if has_names { format!("{}:", json!(name)) } else { String::new() };
        let columns: Vec<(String, Type)> =
            plan.columns().iter().map(|column| (key(&column.name), column.ty())).collect();
        let brackets = if has_names { *b"{}" } else { *b"[]" };
        let mut row_count = 0;
        self.write("[")?;
        engine.stream(plan, |batch| {
            let text = spell_rows(&batch, &columns, brackets);
            let skipped_comma = usize::from(row_count == 0).min(text.len());
            row_count += batch.num_rows();
            self.write(&text[skipped_comma..])
        })?;
        self.write("]")?;
        Ok(row_count)
    }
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
