//! CSV, TSV and JSON.

use std::{fs::File, io::Write, sync::Arc};

use arrow::{array::RecordBatch, datatypes::Schema};
use flate2::{Compression, write::GzEncoder};

use super::{
    Encoder, Written,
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

/// The header line of a CSV file, for output that does not go to a file.
pub fn csv_header(schema: &Schema, guard_formulas: bool) -> String {
    Dialect::new(schema.fields().len(), b',', guard_formulas).header(schema)
}

/// A batch as lines of a CSV file, for output that does not go to a file.
pub fn csv_rows(batch: &RecordBatch, guard_formulas: bool) -> String {
    let mut text = String::new();
    Dialect::new(batch.num_columns(), b',', guard_formulas).write_rows(batch, &mut text);
    text
}

struct Dialect {
    delimiter: char,
    guard_formulas: bool,
    needs_quotes: [bool; 256],
}

impl Dialect {
    fn new(width: usize, delimiter: u8, guard_formulas: bool) -> Self {
        let mut needs_quotes = [false; 256];
        // With one column, any usual delimiter could be taken for the file's. A spreadsheet set to split at
        // semicolons would find a formula after one.
        let others: &[u8] = if width == 1 || guard_formulas { b",;|\t" } else { b"" };
        others
            .iter()
            .chain(&[delimiter, b'"', b'\n', b'\r'])
            .for_each(|byte| needs_quotes[usize::from(*byte)] = true);
        Self { delimiter: delimiter.into(), guard_formulas, needs_quotes }
    }

    fn header(&self, schema: &Schema) -> String {
        // Readers work out the delimiter from the header above all, so it must show only the real one.
        let careful = Self::new(1, self.delimiter as u8, self.guard_formulas);
        let mut text = String::new();
        for (index, field) in schema.fields().iter().enumerate() {
            text.extend((index > 0).then_some(self.delimiter));
            careful.write_text(field.name(), &mut text);
        }
        text + "\n"
    }

    fn write_rows(&self, batch: &RecordBatch, text: &mut String) {
        let columns = Speller::all(batch.columns());
        for row in 0..batch.num_rows() {
            let start = text.len();
            for (index, column) in columns.iter().enumerate() {
                if index > 0 {
                    text.push(self.delimiter);
                }
                if column.is_null(row) {
                    continue;
                }
                match column.as_str(row) {
                    Some(value) => self.write_text(value, text),
                    None if column.is_text() => self.write_text(&column.to_text(row), text),
                    None => column.write(row, text),
                }
            }
            // Readers pass over blank rows, so a row of nulls gets a pair of quotes, where possible in a column
            // that cannot hold empty text.
            if text.len() - start < columns.len() {
                let typed = columns.iter().position(|column| !column.is_text());
                if let Some(column) = typed.or((columns.len() > 1).then_some(0)) {
                    text.insert_str(start + column, "\"\"");
                }
            }
            text.push('\n');
        }
    }

    /// Empty text is quoted, which tells it from null.
    #[inline]
    fn write_text(&self, value: &str, text: &mut String) {
        let bytes = value.as_bytes();
        let is_plain = bytes.first().is_some_and(|first| *first != b' ' && *first != 0xEF)
            && bytes.last() != Some(&b' ')
            && !bytes.iter().fold(false, |found, byte| found | self.needs_quotes[usize::from(*byte)]);
        let guard = if self.guard_formulas && runs_as_formula(value) { "'" } else { "" };
        if is_plain {
            text.push_str(guard);
            return text.push_str(value);
        }
        text.extend(["\"", guard]);
        for piece in value.split_inclusive('"') {
            text.extend([piece, if piece.ends_with('"') { "\"" } else { "" }]);
        }
        text.push('"');
    }
}

fn runs_as_formula(text: &str) -> bool {
    text.starts_with(['\t', '\r'])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}
