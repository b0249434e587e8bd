//! Pages made straight from Arrow's buffers. The library's writer serves nested columns too, and its levels and
//! copies of every value cost about as much again as the compression.

use arrow::{
    array::{Array, ArrayRef, AsArray, BooleanArray, NullBufferBuilder},
    buffer::{NullBuffer, ScalarBuffer},
    compute::filter,
    datatypes::{ArrowNativeType, DataType, TimeUnit},
};
use bytes::Bytes;
use parquet::{
    basic::{Compression, Encoding},
    column::{
        page::{CompressedPage, Page, PageWriter},
        writer::ColumnCloseResult,
    },
    file::{
        metadata::ColumnChunkMetaData,
        statistics::{Statistics, ValueStatistics},
        writer::{SerializedPageWriter, TrackedWrite},
    },
    schema::types::ColumnDescPtr,
};

use super::values::{Dictionary, Text, Value, write_definition_levels};
use crate::write::Written;

/// A page ends with the array that brings it to this many rows.
const PAGE_ROWS: usize = 16 << 10;

/// More text than this is left to the library, which cuts pages by size: none may pass 2 GB.
const MAX_TEXT_BYTES: usize = 1 << 30;

/// A column chunk, ready to be put in a row group.
pub struct Pages {
    pub bytes: Bytes,
    pub summary: ColumnCloseResult,
}

/// Keeps its buffers from one page to the next.
pub struct PageEncoder {
    snappy: snap::raw::Encoder,
    page: Vec<u8>,
    compressed: Vec<u8>,
}

/// One page's rows.
struct Stretch {
    rows: usize,
    validity: Option<NullBuffer>,
    /// Without the nulls.
    values: Vec<ArrayRef>,
}

/// The pages of one chunk, as they are written.
struct Sink {
    bytes: TrackedWrite<Vec<u8>>,
    uncompressed: usize,
}

impl Default for PageEncoder {
    fn default() -> Self {
        Self { snappy: snap::raw::Encoder::new(), page: Vec::new(), compressed: Vec::new() }
    }
}

impl PageEncoder {
    /// None for a column that is left to the library.
    pub fn encode(
        &mut self,
        column: ColumnDescPtr,
        ty: &DataType,
        arrays: &[ArrayRef],
    ) -> Option<Written<Pages>> {
        let text_bytes = |array: &ArrayRef| array.as_string_view().total_buffer_bytes_used();
        let encode = match ty {
            DataType::Int64 | DataType::Timestamp(TimeUnit::Millisecond, _) => Self::integers::<i64>,
            DataType::Date32 => Self::integers::<i32>,
            DataType::Float64 => Self::doubles,
            DataType::Utf8View if arrays.iter().map(text_bytes).sum::<usize>() < MAX_TEXT_BYTES => {
                Self::texts
            }
            _ => return None,
        };
        Some(Stretch::all_of(arrays).and_then(|stretches| encode(self, column, &stretches)))
    }

    /// Ranges of ids and dates are cheap to find, and are what other tools skip row groups by.
    fn integers<T>(&mut self, column: ColumnDescPtr, stretches: &[Stretch]) -> Written<Pages>
    where
        T: Value + ArrowNativeType + Ord,
        Statistics: From<ValueStatistics<T>>,
    {
        let buffers = || stretches.iter().flat_map(|stretch| &stretch.values).map(numbers::<T>);
        let lowest = buffers().filter_map(|values| values.iter().copied().min()).min();
        let highest = buffers().filter_map(|values| values.iter().copied().max()).max();
        let nulls = stretches.iter().map(|stretch| (stretch.rows - stretch.value_count()) as u64).sum();
        let statistics = ValueStatistics::new(lowest, highest, None, Some(nulls), false)
            .with_backwards_compatible_min_max(true);
        self.chunk(column, stretches, each_number::<T>, Some(statistics.into()))
    }

    fn doubles(&mut self, column: ColumnDescPtr, stretches: &[Stretch]) -> Written<Pages> {
        self.chunk(column, stretches, each_number::<i64>, None)
    }

    fn texts(&mut self, column: ColumnDescPtr, stretches: &[Stretch]) -> Written<Pages> {
        self.chunk(column, stretches, |array| Text::all_in(array.as_string_view()), None)
    }

    fn chunk<'a, Values: Iterator<Item: Value>>(
        &mut self,
        column: ColumnDescPtr,
        stretches: &'a [Stretch],
        values_in: impl Fn(&'a ArrayRef) -> Values,
        statistics: Option<Statistics>,
    ) -> Written<Pages> {
        let rows: usize = stretches.iter().map(|stretch| stretch.rows).sum();
        let arrays = stretches.iter().flat_map(|stretch| &stretch.values);
        let dictionary =
            Dictionary::of(arrays.map(&values_in), stretches.iter().map(Stretch::value_count).sum());
        let encoding = if dictionary.is_some() { Encoding::RLE_DICTIONARY } else { Encoding::PLAIN };

        let mut sink = Sink { bytes: TrackedWrite::new(Vec::new()), uncompressed: 0 };
        if let Some(Dictionary { entries, count, .. }) = &dictionary {
            self.page.clone_from(entries);
            let (num_values, encoding) = (*count as u32, Encoding::PLAIN);
            self.flush(&mut sink, |buf| Page::DictionaryPage {
                buf,
                num_values,
                encoding,
                is_sorted: false,
            })?;
        }
        let (data_offset, mut written) = (sink.bytes.bytes_written(), 0);
        for stretch in stretches {
            write_definition_levels(stretch.rows, stretch.validity.as_ref(), &mut self.page);
            match &dictionary {
                Some(dictionary) => dictionary
                    .write_indices(&dictionary.indices[written..][..stretch.value_count()], &mut self.page),
                None => stretch
                    .values
                    .iter()
                    .flat_map(&values_in)
                    .for_each(|value| value.write_plain(&mut self.page)),
            }
            written += stretch.value_count();
            self.flush(&mut sink, |buf| Page::DataPage {
                buf,
                num_values: stretch.rows as u32,
                encoding,
                def_level_encoding: Encoding::RLE,
                rep_level_encoding: Encoding::RLE,
                statistics: None,
            })?;
        }

        let bytes = Bytes::from(sink.bytes.into_inner()?);
        let mut metadata = ColumnChunkMetaData::builder(column)
            .set_compression(Compression::SNAPPY)
            .set_encodings(vec![Encoding::PLAIN, Encoding::RLE, encoding])
            .set_num_values(rows as i64)
            .set_total_compressed_size(bytes.len() as i64)
            .set_total_uncompressed_size(sink.uncompressed as i64)
            .set_dictionary_page_offset(dictionary.map(|_| 0))
            .set_data_page_offset(data_offset as i64);
        if let Some(statistics) = statistics {
            metadata = metadata.set_statistics(statistics);
        }
        let summary = ColumnCloseResult {
            bytes_written: bytes.len() as u64,
            rows_written: rows as u64,
            metadata: metadata.build()?,
            bloom_filter: None,
            column_index: None,
            offset_index: None,
        };
        Ok(Pages { bytes, summary })
    }

    /// Compresses the page in hand and writes it under its header.
    fn flush(&mut self, sink: &mut Sink, describe: impl FnOnce(Bytes) -> Page) -> Written {
        let room = snap::raw::max_compress_len(self.page.len());
        self.compressed.resize(room.max(self.compressed.len()), 0);
        let length = self.snappy.compress(&self.page, &mut self.compressed)?;
        let page = describe(Bytes::copy_from_slice(&self.compressed[..length]));
        let written = SerializedPageWriter::new(&mut sink.bytes)
            .write_page(CompressedPage::new(page, self.page.len()))?;
        sink.uncompressed += written.uncompressed_size;
        self.page.clear();
        Ok(())
    }
}

impl Stretch {
    fn all_of(mut arrays: &[ArrayRef]) -> Written<Vec<Self>> {
        let mut stretches = Vec::new();
        while !arrays.is_empty() {
            let (mut validity, mut values) = (NullBufferBuilder::new(PAGE_ROWS), Vec::new());
            while validity.len() < PAGE_ROWS
                && let Some(array) = arrays.split_off_first()
            {
                match array.nulls().filter(|nulls| nulls.null_count() > 0) {
                    Some(nulls) => {
                        validity.append_buffer(nulls);
                        values.push(filter(array, &BooleanArray::from(nulls.inner().clone()))?);
                    }
                    None => {
                        validity.append_n_non_nulls(array.len());
                        values.push(array.clone());
                    }
                }
            }
            stretches.push(Self { rows: validity.len(), validity: validity.finish(), values });
        }
        Ok(stretches)
    }

    fn value_count(&self) -> usize {
        self.rows - self.validity.as_ref().map_or(0, NullBuffer::null_count)
    }
}

/// A primitive array's values, as any type of their width.
fn numbers<T: ArrowNativeType>(array: &ArrayRef) -> ScalarBuffer<T> {
    let data = array.to_data();
    ScalarBuffer::new(data.buffers()[0].clone(), data.offset(), data.len())
}

fn each_number<T: ArrowNativeType>(array: &ArrayRef) -> impl Iterator<Item = T> + use<T> {
    let values = numbers::<T>(array);
    (0..values.len()).map(move |row| values[row])
}
