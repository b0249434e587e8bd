//! Parquet, with each row group encoded on a thread of its own.
//!
//! The library lays out the file, and encodes the rarer types. Numbers, dates and text go through [`pages`].

mod pages;
mod values;

use std::{fs::File, io::BufWriter, sync::Arc};

use arrow::{
    array::{ArrayRef, RecordBatch},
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
    schema::types::ColumnDescPtr,
};

use self::pages::{PageEncoder, Pages};
use super::{
    Encoder, Written,
    pipeline::{Pipeline, pieces},
};

const GROUP_ROWS: usize = 128 << 10;
const GROUP_BYTES: usize = 32 << 20;
const BUFFER_BYTES: usize = 256 << 10;

pub struct ParquetEncoder {
    schema: SchemaRef,
    writer: SerializedFileWriter<BufWriter<File>>,
    factory: ArrowRowGroupWriterFactory,
    groups: usize,
    pipeline: Pipeline<Vec<Chunk>>,
}

/// One column of one row group.
enum Chunk {
    Direct(Pages),
    Library(ArrowColumnChunk),
}

impl ParquetEncoder {
    pub fn new(file: File, schema: &Schema) -> Written<Self> {
        let field = |field: &Arc<Field>| {
            let data_type = if field.data_type().is_null() { &DataType::Utf8View } else { field.data_type() };
            Field::new(field.name(), data_type.clone(), true)
        };
        let schema = Arc::new(Schema::new(schema.fields().iter().map(field).collect::<Vec<_>>()));
        let properties = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .set_statistics_enabled(EnabledStatistics::None)
            .set_offset_index_disabled(true)
            .set_dictionary_enabled(false)
            .set_write_batch_size(crate::BATCH_ROWS)
            .build();
        let file = BufWriter::with_capacity(BUFFER_BYTES, file);
        let (writer, factory) =
            ArrowWriter::try_new(file, schema.clone(), Some(properties))?.into_serialized_writer()?;
        Ok(Self { schema, writer, factory, groups: 0, pipeline: Pipeline::new(GROUP_ROWS, GROUP_BYTES) })
    }

    fn task(&mut self, group: Vec<RecordBatch>) -> Written<impl FnOnce() -> Written<Vec<Chunk>> + use<>> {
        let writers = self.factory.create_column_writers(self.groups)?;
        self.groups += 1;
        let (schema, columns) = (self.schema.clone(), self.writer.schema_descr().columns().to_vec());
        Ok(move || encode(&schema, columns.into_iter().zip(writers), &group))
    }

    fn append(&mut self, chunks: Vec<Chunk>) -> Written {
        let mut group = self.writer.next_row_group()?;
        for chunk in chunks {
            match chunk {
                Chunk::Direct(Pages { bytes, summary }) => group.append_column(&bytes, summary)?,
                Chunk::Library(chunk) => chunk.append_to_row_group(&mut group)?,
            }
        }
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
        Ok(self.writer.finish().map(drop)?)
    }
}

fn encode(
    schema: &Schema,
    columns: impl Iterator<Item = (ColumnDescPtr, ArrowColumnWriter)>,
    group: &[RecordBatch],
) -> Written<Vec<Chunk>> {
    let mut encoder = PageEncoder::default();
    let chunk = |(index, (column, mut writer)): (usize, (ColumnDescPtr, ArrowColumnWriter))| {
        let field = schema.field(index);
        let arrays: Vec<ArrayRef> = group
            .iter()
            .map(|batch| cast(batch.column(index), field.data_type()))
            .collect::<Result<_, _>>()?;
        if let Some(pages) = encoder.encode(column, field.data_type(), &arrays) {
            return pages.map(Chunk::Direct);
        }
        for array in &arrays {
            compute_leaves(field, array)?.iter().try_for_each(|leaf| writer.write(leaf))?;
        }
        Ok(Chunk::Library(writer.close()?))
    };
    columns.enumerate().map(chunk).collect()
}
