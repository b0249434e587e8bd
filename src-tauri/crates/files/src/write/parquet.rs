//! Parquet, with each row group encoded on a thread of its own.

use std::{collections::HashSet, fs::File, hash::Hash, sync::Arc};

use arrow::{
    array::{Array, AsArray, RecordBatch},
    compute::cast,
    datatypes::{DataType, Field, Schema, SchemaRef},
};
use parquet::{
    arrow::{
        ArrowWriter,
        arrow_writer::{ArrowColumnChunk, ArrowColumnWriter, ArrowRowGroupWriterFactory, compute_leaves},
    },
    basic::Compression,
    file::{
        properties::{EnabledStatistics, WriterProperties},
        writer::SerializedFileWriter,
    },
    schema::types::ColumnPath,
};

use super::{
    Encoder, Written,
    pipeline::{Pipeline, pieces},
};

const GROUP_ROWS: usize = 128 << 10;
const GROUP_BYTES: usize = 32 << 20;

pub struct ParquetEncoder {
    file: File,
    schema: SchemaRef,
    /// Started with the first group, whose values decide which columns get dictionaries.
    output: Option<Output>,
    pipeline: Pipeline<Vec<ArrowColumnChunk>>,
}

struct Output {
    writer: SerializedFileWriter<File>,
    factory: ArrowRowGroupWriterFactory,
    groups: usize,
}

impl ParquetEncoder {
    pub fn new(file: File, schema: &Schema) -> Self {
        let field = |field: &Arc<Field>| {
            let data_type = if field.data_type().is_null() { &DataType::Utf8View } else { field.data_type() };
            Field::new(field.name(), data_type.clone(), true)
        };
        let schema = Arc::new(Schema::new(schema.fields().iter().map(field).collect::<Vec<_>>()));
        Self { file, schema, output: None, pipeline: Pipeline::new(GROUP_ROWS, GROUP_BYTES) }
    }

    fn output(&mut self, sample: &[RecordBatch]) -> Written<&mut Output> {
        match &mut self.output {
            Some(output) => Ok(output),
            empty => {
                let properties = Some(properties(&self.schema, sample));
                let writer = ArrowWriter::try_new(self.file.try_clone()?, self.schema.clone(), properties)?;
                let (writer, factory) = writer.into_serialized_writer()?;
                Ok(empty.insert(Output { writer, factory, groups: 0 }))
            }
        }
    }

    fn task(
        &mut self,
        group: Vec<RecordBatch>,
    ) -> Written<impl FnOnce() -> Written<Vec<ArrowColumnChunk>> + use<>> {
        let output = self.output(&group)?;
        let writers = output.factory.create_column_writers(output.groups)?;
        output.groups += 1;
        let schema = self.schema.clone();
        Ok(move || encode(&schema, writers, &group))
    }

    fn append(&mut self, chunks: Vec<ArrowColumnChunk>) -> Written {
        let mut group = self.output(&[])?.writer.next_row_group()?;
        chunks.into_iter().try_for_each(|chunk| chunk.append_to_row_group(&mut group))?;
        Ok(group.close().map(drop)?)
    }
}

impl Encoder for ParquetEncoder {
    fn write(&mut self, batch: &RecordBatch) -> Written {
        for piece in pieces(batch) {
            if let Some(group) = self.pipeline.gather(piece)? {
                let task = self.task(group)?;
                self.pipeline.start(task)?;
            }
            while let Some(chunks) = self.pipeline.next_due()? {
                self.append(chunks)?;
            }
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Written {
        let pending = self.pipeline.take_pending();
        let last = if pending.is_empty() { None } else { Some(self.task(pending)?()?) };
        while let Some(chunks) = self.pipeline.next()? {
            self.append(chunks)?;
        }
        last.into_iter().try_for_each(|chunks| self.append(chunks))?;
        Ok(self.output(&[])?.writer.finish().map(drop)?)
    }
}

fn encode(
    schema: &Schema,
    writers: Vec<ArrowColumnWriter>,
    group: &[RecordBatch],
) -> Written<Vec<ArrowColumnChunk>> {
    let column = |(index, mut writer): (usize, ArrowColumnWriter)| {
        let field = schema.field(index);
        for batch in group {
            for leaf in compute_leaves(field, &cast(batch.column(index), field.data_type())?)? {
                writer.write(&leaf)?;
            }
        }
        Ok(writer.close()?)
    };
    writers.into_iter().enumerate().map(column).collect()
}

fn properties(schema: &Schema, sample: &[RecordBatch]) -> WriterProperties {
    let mut builder = WriterProperties::builder()
        .set_compression(Compression::SNAPPY)
        .set_statistics_enabled(EnabledStatistics::None)
        .set_offset_index_disabled(true)
        .set_dictionary_enabled(false)
        .set_dictionary_page_size_limit(256 << 10)
        .set_write_batch_size(crate::BATCH_ROWS);
    for (index, field) in schema.fields().iter().enumerate() {
        let path = ColumnPath::new(vec![field.name().clone()]);
        if sample.first().is_some_and(|batch| repeats_often(batch.column(index))) {
            builder = builder.set_column_dictionary_enabled(path.clone(), true);
        }
        // Ranges of ids and dates are cheap to find, and are what other tools skip row groups by.
        if matches!(field.data_type(), DataType::Int64 | DataType::Date32 | DataType::Timestamp(..)) {
            builder = builder.set_column_statistics_enabled(path, EnabledStatistics::Chunk);
        }
    }
    builder.build()
}

/// Whether a dictionary would save more in compression than it costs in hashing.
fn repeats_often(column: &dyn Array) -> bool {
    fn is_repetitive<T: Hash + Eq>(values: impl ExactSizeIterator<Item = T>) -> bool {
        let count = values.len().min(2048);
        values.take(count).collect::<HashSet<T>>().len() * 2 <= count
    }
    if let Some(strings) = column.as_string_view_opt() {
        return is_repetitive(strings.iter());
    }
    let data = column.to_data();
    match column.data_type().primitive_width() {
        Some(4) => is_repetitive(data.buffer::<i32>(0)[..column.len()].iter()),
        Some(8) => is_repetitive(data.buffer::<i64>(0)[..column.len()].iter()),
        _ => false,
    }
}
