//! One sheet of an xlsx workbook, streamed through a temporary file.

use std::fs::File;

use arrow::{array::RecordBatch, datatypes::Schema};
use rust_xlsxwriter::{Format, Workbook, Worksheet, XlsxError};

use super::{Encoder, Written};
use crate::{
    error::quoted,
    limits,
    values::{DAY_MILLISECONDS, Speller, UNIX_EPOCH_SERIAL, Values},
};

/// From March 1900, where Excel's calendar becomes right, to the end of 9999.
const DATE_SERIALS: std::ops::Range<f64> = 61.0..2_958_466.0;
/// Excel shows and keeps 15 digits of a number.
const EXACT_DIGITS: usize = 15;

pub struct SheetEncoder {
    file: File,
    workbook: Workbook,
    names: Vec<String>,
    formats: Formats,
    rows: usize,
}

struct Formats {
    text: Format,
    whole: Format,
    date: Format,
    date_time: Format,
    duration: Format,
}

pub fn check_rows(rows: usize) -> Written {
    match rows > limits::SHEET_ROWS {
        true => Err("an Excel sheet holds at most 1,048,576 rows with its header, and this table has more. Write CSV or Parquet instead".into()),
        false => Ok(()),
    }
}

impl SheetEncoder {
    pub fn new(file: File, schema: &Schema) -> Written<Self> {
        let format = |code| Format::new().set_num_format(code);
        let formats = Formats {
            text: format("@"),
            whole: format("0"),
            date: format("yyyy-mm-dd"),
            date_time: format("yyyy-mm-dd hh:mm:ss"),
            duration: format("[h]:mm:ss"),
        };
        let names: Vec<String> = schema.fields().iter().map(|field| field.name().clone()).collect();
        if names.len() > limits::COLUMNS {
            return Err(format!("an Excel sheet holds at most {} columns", limits::COLUMNS).into());
        }
        let mut workbook = Workbook::new();
        let sheet = workbook.add_worksheet_with_constant_memory()?;
        sheet.set_freeze_panes(1, 0)?;
        let heading = formats.text.clone().set_bold();
        for (field, column) in schema.fields().iter().zip(0..) {
            let least = if field.data_type().is_temporal() { 19 } else { 12 };
            sheet.set_column_width(column, (field.name().chars().count() + 2).clamp(least, 50) as f64)?;
            sheet.write_string_with_format(0, column, field.name(), &heading)?;
        }
        Ok(Self { file, workbook, names, formats, rows: 0 })
    }
}

impl Encoder for SheetEncoder {
    fn write(&mut self, batch: &RecordBatch) -> Written {
        check_rows(self.rows + batch.num_rows())?;
        let sheet = self.workbook.worksheet_from_index(0)?;
        let columns = Speller::all(batch.columns());
        for row in 0..batch.num_rows() {
            self.rows += 1;
            for (index, column) in columns.iter().enumerate().filter(|(_, column)| !column.is_null(row)) {
                if column
                    .as_str(row)
                    .is_some_and(|text| text.encode_utf16().nth(limits::SHEET_CELL_CHARACTERS).is_some())
                {
                    let name = quoted(&self.names[index]);
                    return Err(format!("row {} of column {name} has more than the 32,767 characters that an Excel cell holds", self.rows).into());
                }
                self.formats.write(sheet, (self.rows as u32, index as u16), column, row)?;
            }
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Written {
        Ok(self.workbook.save_to_writer(&self.file)?)
    }
}

impl Formats {
    /// A value that Excel would change, such as a long id or a date before 1900, is written as text.
    fn write(
        &self,
        sheet: &mut Worksheet,
        (line, place): (u32, u16),
        column: &Speller,
        row: usize,
    ) -> Result<(), XlsxError> {
        let days = |milliseconds: i64| milliseconds as f64 / DAY_MILLISECONDS as f64;
        let date = |days: f64, format| {
            Some((days + UNIX_EPOCH_SERIAL, Some(format))).filter(|(serial, _)| DATE_SERIALS.contains(serial))
        };
        let number = match column.values {
            Values::Boolean(values) => return sheet.write_boolean(line, place, values.value(row)).map(drop),
            Values::Long(values) if values[row].unsigned_abs() < 10u64.pow(EXACT_DIGITS as u32) => {
                Some((values[row] as f64, Some(&self.whole)))
            }
            Values::Double(values) if values[row].is_finite() => Some((values[row], None)),
            Values::Decimal(..) => {
                let text = column.to_text(row);
                let digits =
                    text.trim_start_matches(['-', '0', '.']).bytes().filter(u8::is_ascii_digit).count();
                text.parse().ok().filter(|_| digits <= EXACT_DIGITS).map(|number| (number, None))
            }
            Values::Date(values) => date(values[row].into(), &self.date),
            Values::DateTime(values) => date(days(values[row]), &self.date_time),
            Values::Duration(values) => Some((days(values[row]), Some(&self.duration))),
            _ => None,
        };
        match number {
            Some((number, Some(format))) => sheet.write_number_with_format(line, place, number, format),
            Some((number, None)) => sheet.write_number(line, place, number),
            None if column.is_text() => {
                sheet.write_string_with_format(line, place, column.to_text(row), &self.text)
            }
            None => sheet.write_string(line, place, column.to_text(row)),
        }
        .map(drop)
    }
}
