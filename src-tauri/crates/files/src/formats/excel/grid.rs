//! A sheet's cells, held sparsely so that a stray one far away costs nothing.

use std::{collections::BTreeSet, ops::Range};

use calamine::{Data, DataRef, ExcelDateTime, Reader, Sheets};

use super::workbook::Workbook;
use crate::{
    cells::{Cell, Kind},
    limits,
    values::{DAY_MILLISECONDS, write_clock},
};

/// The number format that Excel calls Text.
const TEXT_FORMAT: &str = "@";

#[derive(Default)]
pub struct Grid {
    pub text: String,
    cells: Vec<GridCell>,
    pub error_count: usize,
}

struct GridCell {
    row: u32,
    column: u32,
    text: Range<u32>,
    kind: Kind,
}

impl Grid {
    pub fn read(
        workbook: &mut Workbook,
        sheet: &str,
    ) -> std::result::Result<Self, Box<dyn std::error::Error>> {
        let mut grid = Self::default();
        if let Sheets::Xlsx(workbook) = workbook {
            let mut reader = workbook.worksheet_cells_reader(sheet)?;
            let is_text = |style: &calamine::Style| {
                style.number_format.as_ref().is_some_and(|format| format.format_code == TEXT_FORMAT)
            };
            let text_styles: Vec<bool> = reader.styles().iter().map(is_text).collect();
            while let Some((cell, style)) = reader.next_cell_with_style_id()? {
                let is_text = text_styles.get(style) == Some(&true);
                grid.push(cell.get_position(), &Data::from(DataRef::clone(cell.get_value())), is_text)?;
            }
        } else {
            let range = workbook.worksheet_range(sheet)?;
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, value) in range.used_cells() {
                grid.push((top + row as u32, left + column as u32), value, false)?;
            }
        }
        grid.cells.sort_by_key(|cell| (cell.row, cell.column));
        grid.cells.dedup_by_key(|cell| (cell.row, cell.column));
        Ok(grid)
    }

    fn push(
        &mut self,
        (row, column): (u32, u32),
        value: &Data,
        is_text: bool,
    ) -> std::result::Result<(), String> {
        let start = self.text.len();
        let mut spell = |text: &str, kind| {
            self.text.push_str(text);
            kind
        };
        let kind = match value {
            Data::Empty => return Ok(()),
            Data::String(text) if text.is_empty() => return Ok(()),
            Data::String(text) | Data::DurationIso(text) => {
                spell(text, if is_text { Kind::Text } else { Kind::Plain })
            }
            Data::Int(number) => spell(&number.to_string(), Kind::Native),
            Data::Float(number) => spell(&spell_number(*number), Kind::Native),
            Data::Bool(flag) => spell(&flag.to_string(), Kind::Native),
            Data::DateTimeIso(text) => spell(text.strip_suffix("T00:00:00").unwrap_or(text), Kind::Native),
            Data::DateTime(serial) => {
                let (text, kind) = spell_serial(serial);
                spell(&text, kind)
            }
            Data::Error(_) => {
                self.error_count += 1;
                Kind::Null
            }
        };
        if self.text.len() as u64 > limits::WORKBOOK_BYTES
            || row as usize > limits::SHEET_ROWS
            || column as usize >= limits::COLUMNS
        {
            return Err("it is beyond the limits of a sheet".to_owned());
        }
        self.cells.push(GridCell { row, column, text: start as u32..self.text.len() as u32, kind });
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    pub fn is_table(&self) -> bool {
        let rows = self.rows();
        rows.len() > 20
            || rows.iter().filter(|(_, cells)| cells.len() > 1).count() > 1
            || self.cells.iter().any(|cell| cell.kind == Kind::Native)
    }

    pub fn rows(&self) -> Vec<(u32, Range<usize>)> {
        let mut end = 0;
        let row = |cells: &[GridCell]| {
            end += cells.len();
            (cells[0].row, end - cells.len()..end)
        };
        self.cells.chunk_by(|left, right| left.row == right.row).map(row).collect()
    }

    pub fn columns(&self, rows: &[(u32, Range<usize>)]) -> Vec<u32> {
        let mut columns = BTreeSet::new();
        rows.iter()
            .for_each(|(_, cells)| columns.extend(self.cells[cells.clone()].iter().map(|cell| cell.column)));
        columns.into_iter().collect()
    }

    /// A row's cells, each with its index among `columns`.
    pub fn placed<'a>(
        &'a self,
        cells: &Range<usize>,
        columns: &'a [u32],
    ) -> impl Iterator<Item = (usize, Cell<'a>)> + use<'a> {
        self.cells[cells.clone()].iter().filter_map(|cell| {
            let text = self.text[cell.text.start as usize..cell.text.end as usize].into();
            Some((columns.binary_search(&cell.column).ok()?, Cell { text, kind: cell.kind }))
        })
    }

    pub fn texts(&self, cells: &Range<usize>, columns: &[u32]) -> Vec<String> {
        let mut texts = vec![String::new(); columns.len()];
        for (index, cell) in self.placed(cells, columns) {
            texts[index] = if cell.kind == Kind::Text { &cell.text } else { cell.text.trim() }.to_owned();
        }
        texts
    }
}

/// Excel stores every number as a double, so whole ones are written without a fraction while they are exact.
fn spell_number(number: f64) -> String {
    match number.fract() == 0.0 && number.abs() <= (1u64 << 53) as f64 {
        true => (number as i64).to_string(),
        false => zmij::Buffer::new().format(number).to_owned(),
    }
}

fn spell_serial(serial: &ExcelDateTime) -> (String, Kind) {
    if serial.is_duration() || (0.0..1.0).contains(&serial.as_f64()) {
        let mut text = String::new();
        write_clock((serial.as_f64() * DAY_MILLISECONDS as f64).round() as i64, &mut text);
        return (text, Kind::Duration);
    }
    let is_in_range = (1.0..2_958_466.0).contains(&serial.as_f64());
    let text = match is_in_range.then(|| serial.as_datetime()).flatten() {
        Some(moment) if moment.time() == chrono::NaiveTime::MIN => moment.date().to_string(),
        Some(moment) => moment.to_string(),
        None => spell_number(serial.as_f64()),
    };
    (text, Kind::Native)
}
