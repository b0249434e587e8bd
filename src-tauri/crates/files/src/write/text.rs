//! CSV, TSV and JSON.

use std::{fs::File, io::Write, sync::Arc};

use arrow::{array::RecordBatch, datatypes::Schema};
use flate2::{Compression, write::GzEncoder};

use super::{
    Encoder, Written,
    delimited::Dialect,
    pipeline::{Pipeline, pieces},
};
use crate::values::{Speller, Values};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TextFormat {
    Delimited { delimiter: u8, guard_formulas: bool },
    JsonLines,
    JsonArray,
}

pub struct TextEncoder {
    file: File,
    style: Arc<Style>,
    pipeline: Pipeline<Vec<u8>>,
    has_rows: bool,
}

struct Style {
    format: TextFormat,
    /// Each column's name as a JSON key, with its colon.
    keys: Vec<String>,
    is_packed: bool,
}

impl TextEncoder {
    pub fn new(mut file: File, schema: &Schema, format: TextFormat, is_packed: bool) -> Written<Self> {
        let keys = schema
            .fields()
            .iter()
            .map(|field| format!("{}:", serde_json::Value::from(field.name().as_str())))
            .collect();
        let style = Style { format, keys, is_packed };
        let opening = match format {
            TextFormat::Delimited { delimiter, guard_formulas } => {
                Dialect::new(schema.fields().len(), delimiter, guard_formulas).header(schema)
            }
            TextFormat::JsonLines => String::new(),
            TextFormat::JsonArray => "[".to_owned(),
        };
        file.write_all(&style.pack(opening)?)?;
        Ok(Self { file, style: Arc::new(style), pipeline: Pipeline::new(32_768, 4 << 20), has_rows: false })
    }
}

impl Encoder for TextEncoder {
    fn write(&mut self, batch: &RecordBatch) -> Written {
        for piece in pieces(batch) {
            if let Some(group) = self.pipeline.gather(piece)? {
                let (style, is_first) = (self.style.clone(), !std::mem::replace(&mut self.has_rows, true));
                self.pipeline.start(move || style.pack(style.spell(&group, is_first)))?;
            }
            while let Some(bytes) = self.pipeline.next_due()? {
                self.file.write_all(&bytes)?;
            }
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Written {
        let mut last = self.style.spell(&self.pipeline.take_pending(), !self.has_rows);
        if self.style.format == TextFormat::JsonArray {
            last.push_str("\n]\n");
        }
        while let Some(bytes) = self.pipeline.next()? {
            self.file.write_all(&bytes)?;
        }
        Ok(self.file.write_all(&self.style.pack(last)?)?)
    }
}

impl Style {
    /// Gzip members may follow one another, so each group is packed on its own thread.
    fn pack(&self, text: String) -> Written<Vec<u8>> {
        if !self.is_packed {
            return Ok(text.into_bytes());
        }
        let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
        encoder.write_all(text.as_bytes())?;
        Ok(encoder.finish()?)
    }

    fn spell(&self, group: &[RecordBatch], mut is_first: bool) -> String {
        let mut text = String::with_capacity(
            group.iter().map(|batch| batch.num_rows() * batch.num_columns() * 10).sum(),
        );
        for batch in group {
            if let TextFormat::Delimited { delimiter, guard_formulas } = self.format {
                Dialect::new(batch.num_columns(), delimiter, guard_formulas).write_rows(batch, &mut text);
                continue;
            }
            let columns = Speller::all(batch.columns());
            for row in 0..batch.num_rows() {
                if self.format == TextFormat::JsonArray {
                    text.push_str(if std::mem::take(&mut is_first) { "\n" } else { ",\n" });
                }
                self.write_object(&columns, row, &mut text);
                if self.format == TextFormat::JsonLines {
                    text.push('\n');
                }
            }
        }
        text
    }

    fn write_object(&self, columns: &[Speller], row: usize, text: &mut String) {
        for (index, (column, key)) in columns.iter().zip(&self.keys).enumerate() {
            text.push(if index == 0 { '{' } else { ',' });
            text.push_str(key);
            match column.values {
                _ if column.is_null(row) => text.push_str("null"),
                Values::Long(_) | Values::Boolean(_) => column.write(row, text),
                Values::Double(values) if values[row].is_finite() => column.write(row, text),
                _ if column.is_text() => {
                    text.push_str(&serde_json::Value::from(column.to_text(row)).to_string())
                }
                _ => {
                    text.push('"');
                    column.write(row, text);
                    text.push('"');
                }
            }
        }
        text.push('}');
    }
}
