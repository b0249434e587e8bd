//! Most tools read at most 38 decimal digits, and Inlay's DECIMAL has 76. How many a column needs is known only
//! after its last row, so such a table is set aside first and written when it is whole.

use std::{
    fs::File,
    io::{BufWriter, Seek},
    path::Path,
    sync::Arc,
};

use arrow::{
    array::{AsArray, RecordBatch},
    compute::{cast, max, min},
    datatypes::{DataType, Decimal256Type, Schema, i256},
    ipc::{reader::StreamReader, writer::StreamWriter},
};

use super::{Encoder, Written, parquet::ParquetEncoder, pipeline::pieces};
use crate::{ReadType, options::DECIMAL_SCALE};

const PORTABLE_DIGITS: u32 = 38;

pub fn has_decimals(schema: &Schema) -> bool {
    schema.fields().iter().any(|field| field.data_type() == &ReadType::Decimal.arrow())
}

pub struct NarrowingEncoder {
    file: File,
    schema: Schema,
    aside: StreamWriter<BufWriter<File>>,
    /// By column, for those that are DECIMAL.
    digits: Vec<Option<Digits>>,
}

#[derive(Clone, Copy, Default)]
struct Digits {
    whole: u32,
    fraction: u32,
}

impl NarrowingEncoder {
    pub fn new(file: File, schema: &Schema, folder: &Path) -> Written<Self> {
        let is_decimal = |data_type| data_type == &ReadType::Decimal.arrow();
        let digits =
            schema.fields().iter().map(|field| is_decimal(field.data_type()).then(Digits::default)).collect();
        let aside = StreamWriter::try_new_buffered(tempfile::tempfile_in(folder)?, schema)?;
        Ok(Self { file, schema: schema.clone(), aside, digits })
    }
}

impl Encoder for NarrowingEncoder {
    fn write(&mut self, batch: &RecordBatch) -> Written {
        for (digits, column) in self.digits.iter_mut().zip(batch.columns()) {
            let Some((digits, values)) = digits.as_mut().zip(column.as_primitive_opt::<Decimal256Type>())
            else {
                continue;
            };
            for extreme in min(values).into_iter().chain(max(values)) {
                let length = extreme.wrapping_abs().to_string().len() as u32;
                digits.whole = digits.whole.max(length.saturating_sub(DECIMAL_SCALE as u32));
            }
            let unit = |fraction: u32| i256::from(10).wrapping_pow(DECIMAL_SCALE as u32 - fraction);
            let mut smallest = unit(digits.fraction);
            for value in values.iter().flatten() {
                while value.wrapping_rem(smallest) != i256::ZERO {
                    digits.fraction += 1;
                    smallest = unit(digits.fraction);
                }
            }
        }
        pieces(batch).try_for_each(|piece| {
            // Views would take their whole buffers along.
            let columns = piece.columns().iter().map(|column| match column.as_string_view_opt() {
                Some(strings) => Arc::new(strings.gc()),
                None => column.clone(),
            });
            Ok(self.aside.write(&RecordBatch::try_new(piece.schema(), columns.collect())?)?)
        })
    }

    fn finish(self: Box<Self>) -> Written {
        let fields = self.schema.fields().iter().zip(&self.digits).map(|(field, digits)| match digits {
            Some(Digits { whole, fraction }) if whole + fraction <= PORTABLE_DIGITS => {
                let precision = if whole + fraction <= 18 { 18 } else { PORTABLE_DIGITS as u8 };
                field.as_ref().clone().with_data_type(DataType::Decimal128(precision, *fraction as i8))
            }
            _ => field.as_ref().clone(),
        });
        let schema = Arc::new(Schema::new(fields.collect::<Vec<_>>()));
        let mut aside = self.aside.into_inner()?.into_inner().map_err(|failure| failure.into_error())?;
        aside.rewind()?;

        let mut encoder = Box::new(ParquetEncoder::new(self.file, &schema)?);
        for batch in StreamReader::try_new_buffered(aside, None)? {
            let batch = batch?;
            let columns = batch
                .columns()
                .iter()
                .zip(schema.fields())
                .map(|(column, field)| cast(column, field.data_type()));
            encoder.write(&RecordBatch::try_new(schema.clone(), columns.collect::<Result<_, _>>()?)?)?;
        }
        encoder.finish()
    }
}
