//! Parses one column of a block into an array.

use std::sync::Arc;

use arrow::{
    array::{ArrayRef, BooleanArray, NullBufferBuilder, PrimitiveArray, StringViewBuilder},
    buffer::NullBuffer,
    datatypes::{
        ArrowPrimitiveType, Date32Type, Decimal256Type, DurationMillisecondType, Float64Type, Int64Type,
        TimestampMillisecondType,
    },
};

use super::{
    Block, Cell, Choice, Evidence, Habits, Kind, Syntax,
    date::{self, Moment},
    evidence::{Shows, parse_boolean},
    number::{self, Number},
    reading::Reading,
};
use crate::{DecimalMark, DetectedColumn, ReadType, error::quoted};

pub struct ColumnReader {
    pub name: String,
    pub reading: Reading,
    evidence: Evidence,
    choice: Choice,
    /// Whether the evidence covers only part of the file.
    is_guess: bool,
}

pub enum Fault {
    WrongGuess,
    BadValue { row: usize, problem: String },
}

/// A column's values, and the rows whose bad values became null.
type Parsed<T> = Result<(T, Vec<usize>), Fault>;

impl ColumnReader {
    pub fn new(name: String, evidence: Evidence, choice: Choice, habits: &Habits, is_guess: bool) -> Self {
        Self { name, reading: Reading::decide(&evidence, &choice, habits), evidence, choice, is_guess }
    }

    pub fn is_empty(&self) -> bool {
        !self.evidence.shows.contains(Shows::VALUE) && self.choice.ty.is_none()
    }

    pub fn warning(&self) -> Option<String> {
        self.reading.warning(&self.name, &self.evidence)
    }

    pub fn detected(&self, bad_values: usize) -> DetectedColumn {
        let Self { reading, evidence, .. } = self;
        let is_number = matches!(reading.ty, ReadType::Long | ReadType::Double | ReadType::Decimal);
        let is_date = matches!(reading.ty, ReadType::Date | ReadType::DateTime);
        let has_two_meanings = evidence.shows.contains(Shows::TWO_MEANINGS);
        DetectedColumn {
            name: self.name.clone(),
            ty: reading.ty,
            decimal_mark: (is_number && (has_two_meanings || evidence.proven_mark().is_some()))
                .then_some(reading.mark),
            date_order: (is_date && (has_two_meanings || evidence.proven_order().is_some()))
                .then_some(reading.order),
            text_because: evidence.strays.example().map(str::to_owned),
            bad_values: bad_values.try_into().unwrap_or(u32::MAX),
        }
    }

    pub fn read(&self, block: &Block, column: usize, habits: &Habits) -> Parsed<ArrayRef> {
        let Reading { ty, mark, order, .. } = self.reading;
        let source = Source { reader: self, block, column, habits };
        let plain_moment = |text: &str| Moment::parse(text).filter(|moment| !moment.depends_on_order());
        match ty {
            ReadType::String => source.text(),
            ReadType::Long => source.primitive::<Int64Type>(
                |text| number::plain_long(text.as_bytes()),
                |text, kind| self.number(text, kind)?.to_long(),
            ),
            ReadType::Double => {
                let mark = if mark == DecimalMark::Point { b'.' } else { b',' };
                source.primitive::<Float64Type>(
                    |text| number::plain_double(text.as_bytes(), mark),
                    |text, kind| {
                        number::infinity(text)
                            .or((text == "NaN").then_some(f64::NAN))
                            .or_else(|| self.number(text, kind)?.to_double())
                    },
                )
            }
            ReadType::Decimal => source
                .primitive::<Decimal256Type>(|_| None, |text, kind| self.number(text, kind)?.to_decimal()),
            ReadType::Date => source.primitive::<Date32Type>(
                |text| plain_moment(text).filter(|moment| moment.time.is_none())?.day(order),
                |text, kind| self.moment(text, kind)?.day(order),
            ),
            ReadType::DateTime => source.primitive::<TimestampMillisecondType>(
                |text| plain_moment(text)?.instant(order, habits.zone),
                |text, kind| self.moment(text, kind)?.instant(order, habits.zone),
            ),
            ReadType::Duration => {
                source.primitive::<DurationMillisecondType>(|_| None, |text, _| date::parse_duration(text))
            }
            ReadType::Boolean => {
                let ((values, nulls), bad_rows) = source.values(parse_boolean, |text, _| parse_flag(text))?;
                Ok((Arc::new(BooleanArray::new(values.into(), nulls)), bad_rows))
            }
        }
    }

    fn number<'a>(&self, text: &'a str, kind: Kind) -> Option<Number<'a>> {
        Number::parse(text, if kind == Kind::Native { DecimalMark::Point } else { self.reading.mark })
    }

    fn moment(&self, text: &str, kind: Kind) -> Option<Moment> {
        match &self.choice.pattern {
            Some(pattern) => {
                pattern.parse(text).or_else(|| Moment::parse(text).filter(|_| kind == Kind::Native))
            }
            None => Moment::parse(text).or_else(|| Moment::parse_number(text)),
        }
    }

    fn describe_bad_value(&self, text: &str) -> String {
        let pattern =
            self.choice.pattern.as_ref().map(|pattern| format!(" of the pattern {}", quoted(&pattern.text)));
        format!(
            "{} in column {} is not a {}{}. Change the column's type (--type), or make its bad values null (--bad-values)",
            quoted(text),
            quoted(&self.name),
            self.reading.ty.name(),
            pattern.unwrap_or_default(),
        )
    }
}

/// One column of one block.
struct Source<'a> {
    reader: &'a ColumnReader,
    block: &'a Block,
    column: usize,
    habits: &'a Habits,
}

impl Source<'_> {
    fn text(&self) -> Parsed<ArrayRef> {
        let Self { reader, block, column, habits } = *self;
        if reader.is_guess && !reader.evidence.allows.is_empty() {
            let mut evidence = reader.evidence.clone();
            evidence.observe_column(block, column, habits);
            if Reading::decide(&evidence, &reader.choice, habits).ty != ReadType::String {
                return Err(Fault::WrongGuess);
            }
        }
        // Long values are copied, since views into the chunk would keep all of it alive behind a filter.
        let long_bytes: usize = block.fields(column).map(str::len).filter(|length| *length > 12).sum();
        let mut builder =
            StringViewBuilder::with_capacity(block.rows()).with_fixed_block_size(long_bytes.max(1) as u32);
        let mut append = |cell: Cell| match cell.kind {
            Kind::Null => builder.append_null(),
            _ => builder.append_value(cell.text),
        };
        match &block.syntax {
            Syntax::Delimited { quoting, .. } => {
                block.fields(column).for_each(|field| append(quoting.cell(field)))
            }
            Syntax::Decoded { .. } => (0..block.rows()).for_each(|row| append(block.cell(row, column))),
        }
        Ok((Arc::new(builder.finish()), Vec::new()))
    }

    fn primitive<T: ArrowPrimitiveType>(
        &self,
        plain: impl Fn(&str) -> Option<T::Native>,
        general: impl Fn(&str, Kind) -> Option<T::Native>,
    ) -> Parsed<ArrayRef> {
        let ((values, nulls), bad_rows) = self.values(plain, general)?;
        let array =
            PrimitiveArray::<T>::new(values.into(), nulls).with_data_type(self.reader.reading.ty.arrow());
        Ok((Arc::new(array), bad_rows))
    }

    /// `plain` takes the common spellings, which can never disprove a guess. Only the rest is examined.
    #[inline]
    fn values<T: Default>(
        &self,
        plain: impl Fn(&str) -> Option<T>,
        general: impl Fn(&str, Kind) -> Option<T>,
    ) -> Parsed<(Vec<T>, Option<NullBuffer>)> {
        let Self { reader, block, column, habits } = *self;
        let allows_plain = reader.choice.pattern.is_none() && !habits.has_own_markers();
        let mut evidence = reader.evidence.clone();
        let mut values = Vec::with_capacity(block.rows());
        let (mut null_rows, mut bad_rows) = (Vec::new(), Vec::new());
        for (row, field) in block.fields(column).enumerate() {
            if allows_plain && let Some(value) = plain(field) {
                values.push(value);
                continue;
            }
            let cell = block.cell(row, column);
            let text = &*cell.value();
            let is_nan = text == "NaN" && reader.reading.ty == ReadType::Double && !habits.has_own_markers();
            let is_boolean = reader.reading.ty == ReadType::Boolean && reader.choice.ty.is_none();
            if let Some(value) = (allows_plain && text.len() != field.len()).then(|| plain(text)).flatten() {
                values.push(value);
                continue;
            }
            if !text.is_empty() && (is_nan || is_boolean || !habits.is_null_marker(text)) {
                let changed = reader.is_guess && evidence.observe(&cell, habits);
                if changed && Reading::decide(&evidence, &reader.choice, habits) != reader.reading {
                    return Err(Fault::WrongGuess);
                }
                match general(text, cell.kind) {
                    Some(value) => {
                        values.push(value);
                        continue;
                    }
                    None if reader.choice.nulls_bad_values => bad_rows.push(row),
                    None => return Err(Fault::BadValue { row, problem: reader.describe_bad_value(text) }),
                }
            }
            null_rows.push(row);
            values.push(T::default());
        }
        let nulls = null_buffer(&null_rows, values.len());
        Ok(((values, nulls), bad_rows))
    }
}

fn null_buffer(null_rows: &[usize], length: usize) -> Option<NullBuffer> {
    let mut nulls = NullBufferBuilder::new(length);
    nulls.append_n_non_nulls(length);
    null_rows.iter().for_each(|row| nulls.set_bit(*row, false));
    nulls.finish()
}

/// The spellings accepted in a column that the user made BOOLEAN.
fn parse_flag(text: &str) -> Option<bool> {
    match text.to_ascii_lowercase().as_str() {
        "true" | "t" | "yes" | "y" | "1" => Some(true),
        "false" | "f" | "no" | "n" | "0" => Some(false),
        _ => None,
    }
}
