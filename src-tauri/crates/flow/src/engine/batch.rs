//! A run of rows without names: the engine knows columns by position.

use std::sync::Arc;

use arrow::array::{Array, ArrayRef, AsArray, BooleanArray, RecordBatch, RecordBatchOptions, UInt32Array};
use arrow::compute::{FilterBuilder, concat, take};
use arrow::datatypes::SchemaRef;
use arrow::ipc::reader::StreamReader;
use arrow::ipc::writer::StreamWriter;
use inlay_formula::group_key;

use crate::{Problem, Result};

#[derive(Debug, Clone, Default)]
pub(crate) struct Batch {
    pub columns: Vec<ArrayRef>,
    pub rows: usize,
}

impl From<&RecordBatch> for Batch {
    fn from(batch: &RecordBatch) -> Self {
        Self { columns: batch.columns().to_vec(), rows: batch.num_rows() }
    }
}

impl Batch {
    pub fn empty(schema: &SchemaRef) -> Self {
        Self::from(&RecordBatch::new_empty(schema.clone()))
    }

    pub fn concat(schema: &SchemaRef, batches: &[Self]) -> Result<Self> {
        match batches {
            [] => Ok(Self::empty(schema)),
            [only] => Ok(only.clone()),
            _ => {
                let column = |index: usize| {
                    concat(&batches.iter().map(|batch| &*batch.columns[index]).collect::<Vec<_>>())
                };
                let columns = (0..schema.fields().len()).map(column).collect::<Result<_, _>>()?;
                Ok(Self { columns, rows: batches.iter().map(|batch| batch.rows).sum() })
            }
        }
    }

    pub fn into_record(self, schema: SchemaRef) -> Result<RecordBatch> {
        let options = RecordBatchOptions::new().with_row_count(Some(self.rows));
        Ok(RecordBatch::try_new_with_options(schema, self.columns, &options)?)
    }

    /// Adds the batch to `bytes`, in Arrow's own format.
    pub fn encode(self, schema: &SchemaRef, bytes: Vec<u8>) -> Result<Vec<u8>> {
        let mut writer = StreamWriter::try_new(bytes, schema)?;
        writer.write(&self.into_record(schema.clone())?)?;
        Ok(writer.into_inner()?)
    }

    pub fn decode(bytes: &[u8]) -> Result<Self> {
        let batch = StreamReader::try_new(bytes, None)?.next().transpose()?;
        batch.as_ref().map(Self::from).ok_or_else(|| Problem::new("Stored rows ended early."))
    }

    pub fn with(mut self, columns: impl IntoIterator<Item = ArrayRef>) -> Self {
        self.columns.extend(columns);
        self
    }

    pub fn pick(&self, positions: &[usize]) -> Self {
        Self {
            columns: positions.iter().map(|&position| self.columns[position].clone()).collect(),
            rows: self.rows,
        }
    }

    /// These columns in the form in which equal values hash and sort alike.
    pub fn keys(&self, positions: &[usize]) -> Vec<ArrayRef> {
        positions.iter().map(|&position| group_key(&self.columns[position])).collect()
    }

    pub fn slice(&self, offset: usize, rows: usize) -> Self {
        Self { columns: self.columns.iter().map(|column| column.slice(offset, rows)).collect(), rows }
    }

    pub fn slices(self, most_rows: usize) -> impl Iterator<Item = Self> {
        (0..self.rows)
            .step_by(most_rows)
            .map(move |offset| self.slice(offset, most_rows.min(self.rows - offset)))
    }

    pub fn take(&self, rows: &UInt32Array) -> Result<Self> {
        let columns = self.columns.iter().map(|column| take(column, rows, None)).collect::<Result<_, _>>()?;
        Ok(Self { columns, rows: rows.len() })
    }

    pub fn filter(&self, keep: &BooleanArray) -> Result<Self> {
        let predicate = FilterBuilder::new(keep).optimize().build();
        let columns = self.columns.iter().map(|column| predicate.filter(column)).collect::<Result<_, _>>()?;
        Ok(Self { columns, rows: predicate.count() })
    }

    /// Text is a view into a file's buffer, which would otherwise stay alive and be spilled whole.
    pub fn compacted(mut self) -> Self {
        for column in &mut self.columns {
            if let Some(text) = column.as_string_view_opt()
                && viewed_bytes(text) > text.total_buffer_bytes_used() * 3 / 2
            {
                *column = Arc::new(text.gc());
            }
        }
        self
    }

    pub fn bytes(&self) -> usize {
        let bytes = |column: &ArrayRef| match column.as_string_view_opt() {
            Some(text) => {
                text.views().inner().len() + viewed_bytes(text).min(text.total_buffer_bytes_used() * 3 / 2)
            }
            None => {
                column.to_data().get_slice_memory_size().unwrap_or_else(|_| column.get_array_memory_size())
            }
        };
        self.columns.iter().map(bytes).sum()
    }
}

fn viewed_bytes(text: &arrow::array::StringViewArray) -> usize {
    text.data_buffers().iter().map(|buffer| buffer.capacity().max(buffer.len())).sum()
}
