//! CSV as Domo's API carries it: RFC 4180 in UTF-8, with known columns, where an empty field is null.
//! Unlike a file that a person saved, nothing about it is guessed.

use std::{
    io::{BufRead, Read},
    sync::Arc,
};

use arrow::{
    array::{ArrayRef, Float64Array, RecordBatch, StringViewArray, StringViewBuilder},
    datatypes::DataType,
};
use csv_core::ReadRecordResult;
use inlay_files::{csv_rows, json_values, limits::ROW_BYTES};
use inlay_formula::{Context, Type, convert};

use crate::{DatasetColumn, Error, Result};

const BATCH_ROWS: usize = 8192;
const BATCH_BYTES: usize = 16 << 20;

/// Reads batches of typed rows. A first row that equals the column names is a header, and is dropped.
pub struct WireCsv<'a, R> {
    columns: &'a [DatasetColumn],
    records: Records<R>,
    is_at_start: bool,
}

impl DatasetColumn {
    pub const DOMO_TYPES: [Type; 6] =
        [Type::String, Type::Long, Type::Decimal, Type::Double, Type::Date, Type::DateTime];

    /// The types that only Inlay stores pass as text.
    pub fn at_domo(&self) -> Self {
        let ty = if Self::DOMO_TYPES.contains(&self.ty) { self.ty } else { Type::String };
        Self { name: self.name.clone(), ty }
    }
}

impl<'a, R: BufRead> WireCsv<'a, R> {
    pub fn new(input: R, columns: &'a [DatasetColumn]) -> Self {
        Self { columns, records: Records::new(input, columns.len()), is_at_start: true }
    }

    /// At most `most` rows, or None at the end.
    pub fn next_batch(&mut self, most: u64) -> Result<Option<RecordBatch>> {
        let mut builders: Vec<_> = self.columns.iter().map(|_| StringViewBuilder::new()).collect();
        let (mut lines, mut bytes) = (Vec::new(), 0);
        while (lines.len() as u64) < most.min(BATCH_ROWS as u64) && bytes < BATCH_BYTES {
            let Some((line, fields)) = self.records.next()? else { break };
            let names = self.columns.iter().map(|column| column.name.as_str());
            if std::mem::take(&mut self.is_at_start) && fields.iter().copied().eq(names) {
                continue;
            }
            for (builder, field) in builders.iter_mut().zip(fields) {
                builder.append_option(Some(field).filter(|field| !field.is_empty()));
                bytes += field.len();
            }
            lines.push(line);
        }
        if lines.is_empty() {
            return Ok(None);
        }
        let arrays = self.columns.iter().zip(builders).map(|(column, mut builder)| {
            typed(builder.finish(), column.ty).map_err(|(row, problem)| {
                fault(lines[row], format!("column \"{}\" is {}. {problem}", column.name, column.ty))
            })
        });
        let batch = RecordBatch::try_new(DatasetColumn::schema(self.columns), arrays.collect::<Result<_>>()?);
        batch.map(Some).map_err(|cause| Error::Invalid(cause.to_string()))
    }
}

/// A batch as lines. Domo writes a DATETIME in UTC without saying so, and pandas reads one that says so as another type.
pub fn wire_rows(batch: &RecordBatch) -> Result<String> {
    let spelled = |array: &ArrayRef| match array.data_type() {
        DataType::Timestamp(..) => {
            let times = json_values(array);
            Arc::new(StringViewArray::from_iter(
                times.iter().map(|time| Some(time.as_str()?.trim_end_matches('Z'))),
            ))
        }
        _ => array.clone(),
    };
    let batch = RecordBatch::try_from_iter(batch.columns().iter().map(|array| ("", spelled(array))));
    Ok(csv_rows(&batch.map_err(|cause| Error::Invalid(cause.to_string()))?, false))
}

/// A fault comes with its row.
fn typed(texts: StringViewArray, ty: Type) -> std::result::Result<ArrayRef, (usize, String)> {
    // A cast refuses `inf` and `NaN`, which exports hold. It is left to say what is wrong with anything else.
    let double = |text: Option<&str>| text.map(|text| text.trim().parse::<f64>()).transpose();
    if ty == Type::Double
        && let Ok(numbers) = texts.iter().map(double).collect::<std::result::Result<Float64Array, _>>()
    {
        return Ok(Arc::new(numbers));
    }
    // A cast would round these, and an import must not.
    let has_fraction = |text: &str| {
        text.contains(['.', 'e', 'E']) && text.trim().parse().is_ok_and(|number: f64| number.fract() != 0.0)
    };
    if ty == Type::Long
        && let Some(row) = texts.iter().position(|text| text.is_some_and(has_fraction))
    {
        return Err((row, format!("\"{}\" is not a whole number", texts.value(row))));
    }
    convert(&(Arc::new(texts) as ArrayRef), ty, &Context::default())
        .map_err(|error| (error.row, error.message))
}

fn fault(line: u64, problem: impl std::fmt::Display) -> Error {
    Error::Invalid(format!("Line {line} of the CSV: {problem}"))
}

/// The parser is given a line at a time, because left alone it passes over blank lines and unclosed quotes.
struct Records<R> {
    input: R,
    parser: csv_core::Reader,
    width: usize,
    lines_read: u64,
    line: Vec<u8>,
    text: Vec<u8>,
    ends: Vec<usize>,
}

impl<R: BufRead> Records<R> {
    fn new(input: R, width: usize) -> Self {
        let parser = csv_core::ReaderBuilder::new().terminator(csv_core::Terminator::Any(b'\n')).build();
        // One spare place shows that a row has too many fields.
        Self {
            input,
            parser,
            width,
            lines_read: 0,
            line: Vec::new(),
            text: Vec::new(),
            ends: vec![0; width + 1],
        }
    }

    fn read_line(&mut self) -> Result<bool> {
        self.line.clear();
        self.lines_read += 1;
        let read = (&mut self.input).take(ROW_BYTES as u64 + 1).read_until(b'\n', &mut self.line);
        let length = read.map_err(|cause| fault(self.lines_read, format!("it cannot be read ({cause})")))?;
        if length > 0 && !self.line.ends_with(b"\n") {
            self.line.push(b'\n');
        }
        Ok(length > 0)
    }

    /// The number of the record's first line, and its fields.
    fn next(&mut self) -> Result<Option<(u64, Vec<&str>)>> {
        loop {
            if !self.read_line()? {
                return Ok(None);
            }
            match self.line.as_slice() {
                b"\n" | b"\r\n" if self.width == 1 => return Ok(Some((self.lines_read, vec![""]))),
                b"\n" | b"\r\n" => {}
                _ => break,
            }
        }
        let first_line = self.lines_read;
        let count = self.parse(first_line)?;
        if count != self.width {
            let found = if count > self.width { "more".to_owned() } else { count.to_string() };
            return Err(fault(
                first_line,
                format!("the dataset has {} columns, but this row has {found}", self.width),
            ));
        }
        if self.line.ends_with(b"\r\n") {
            self.ends[count - 1] -= 1;
        }
        let starts = [0].iter().chain(&self.ends);
        let fields =
            starts.zip(&self.ends[..count]).map(|(&start, &end)| str::from_utf8(&self.text[start..end]));
        let fields = fields
            .collect::<std::result::Result<_, _>>()
            .map_err(|_| fault(first_line, "it is not UTF-8"))?;
        Ok(Some((first_line, fields)))
    }

    /// Parses the line in hand, and more if a quoted field goes on. Returns the number of fields.
    fn parse(&mut self, first_line: u64) -> Result<usize> {
        let (mut length, mut count) = (0, 0);
        loop {
            let room = length + self.line.len();
            if room > ROW_BYTES {
                return Err(fault(
                    first_line,
                    format!("the row is over the limit of {} MB", ROW_BYTES >> 20),
                ));
            }
            self.text.resize(room.max(self.text.len()), 0);
            let (outcome, _, written, ended) =
                self.parser.read_record(&self.line, &mut self.text[length..], &mut self.ends[count..]);
            (length, count) = (length + written, count + ended);
            if outcome == ReadRecordResult::Record || count > self.width {
                return Ok(count);
            }
            if !self.read_line()? {
                return Err(fault(first_line, "a quoted field is never closed"));
            }
        }
    }
}
