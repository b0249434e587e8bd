//! A few rows as text, for the preview grid, messages and the terminal.

use std::fmt;

use arrow::array::{Array, RecordBatch};
use arrow::datatypes::Schema;
use inlay_formula::Type;
use serde::{Deserialize, Serialize};

/// Longer cells are cut when a grid is printed.
const PRINTED_WIDTH: usize = 40;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, specta::Type)]
pub struct ColumnInfo {
    pub name: String,
    #[serde(rename = "type")]
    pub ty: Type,
}

impl ColumnInfo {
    pub fn of(schema: &Schema) -> Vec<Self> {
        let fields = schema.fields().iter();
        fields
            .map(|field| Self {
                name: field.name().clone(),
                ty: Type::from_arrow(field.data_type())
                    .filter(|&ty| ty != Type::Null)
                    .unwrap_or(Type::String),
            })
            .collect()
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize, specta::Type)]
pub struct Grid {
    pub columns: Vec<ColumnInfo>,
    pub rows: Vec<Vec<Option<String>>>,
}

impl Grid {
    pub fn of(batch: &RecordBatch) -> Self {
        Self { columns: ColumnInfo::of(batch.schema_ref()), rows: by_row(batch, inlay_files::text_values) }
    }

    pub(crate) fn first_columns(&self, count: usize) -> Self {
        Self {
            columns: self.columns.iter().take(count).cloned().collect(),
            rows: self.rows.iter().map(|row| row.iter().take(count).cloned().collect()).collect(),
        }
    }
}

pub(crate) fn json_rows(batch: &RecordBatch) -> Vec<Vec<serde_json::Value>> {
    by_row(batch, inlay_files::json_values)
}

fn by_row<T>(batch: &RecordBatch, cells: fn(&dyn Array) -> Vec<T>) -> Vec<Vec<T>> {
    let mut rows: Vec<Vec<T>> =
        (0..batch.num_rows()).map(|_| Vec::with_capacity(batch.num_columns())).collect();
    for column in batch.columns() {
        rows.iter_mut().zip(cells(column)).for_each(|(row, cell)| row.push(cell));
    }
    rows
}

impl fmt::Display for Grid {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let header = self.columns.iter().map(|column| printable(&column.name)).collect();
        let body = self
            .rows
            .iter()
            .map(|row| row.iter().map(|cell| printable(cell.as_deref().unwrap_or("NULL"))).collect());
        let lines: Vec<Vec<String>> = std::iter::once(header).chain(body).collect();
        let widths: Vec<usize> = (0..self.columns.len())
            .map(|column| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0))
            .collect();
        for (index, line) in lines.iter().enumerate() {
            let cells: Vec<String> =
                line.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}")).collect();
            let separator = if index == 0 { "" } else { "\n" };
            write!(formatter, "{separator}  {}", cells.join("  ").trim_end())?;
        }
        Ok(())
    }
}

/// Control characters are escaped, so a cell cannot drive the terminal.
fn printable(cell: &str) -> String {
    let mut text = String::new();
    for (index, character) in cell.chars().enumerate() {
        match character {
            _ if index == PRINTED_WIDTH => return text + "…",
            control if control.is_control() => text.extend(control.escape_default()),
            plain => text.push(plain),
        }
    }
    text
}
