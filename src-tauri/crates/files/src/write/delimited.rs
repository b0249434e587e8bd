//! How rows are spelled in CSV and TSV: quoting, nulls and the guard against formulas.

use arrow::{array::RecordBatch, datatypes::Schema};

use crate::values::Speller;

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

pub struct Dialect {
    delimiter: char,
    guard_formulas: bool,
    needs_quotes: [bool; 256],
}

impl Dialect {
    pub fn new(width: usize, delimiter: u8, guard_formulas: bool) -> Self {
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

    pub fn header(&self, schema: &Schema) -> String {
        // Readers work out the delimiter from the header above all, so it must show only the real one.
        let careful = Self::new(1, self.delimiter as u8, self.guard_formulas);
        let mut text = String::new();
        for (index, field) in schema.fields().iter().enumerate() {
            text.extend((index > 0).then_some(self.delimiter));
            careful.write_text(field.name(), &mut text);
        }
        text + "\n"
    }

    pub fn write_rows(&self, batch: &RecordBatch, text: &mut String) {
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
