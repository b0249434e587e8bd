//! Reads Parquet, whether another tool's files or the parts of a stored dataset.

mod convert;
mod file;

use std::{any::Any, path::PathBuf, sync::Arc};

use arrow::{
    array::{ArrayRef, RecordBatch, new_null_array},
    datatypes::{Field, Schema, SchemaRef},
};

use self::file::ParquetFile;
use crate::{
    Batches, Detected, DetectedColumn, Error, FileFormat, ReadOptions, ReadType, Result, StoredPart,
    cells::{BlockBuilder, Cell, Choice, ColumnReader, Count, Fault, Habits, Kind, Tally},
    error::{counted, quoted},
    formats::match_columns,
    table::{new_batch, project},
    values::Speller,
    zone::Zone,
};

pub struct ParquetTable {
    pub schema: SchemaRef,
    files: Vec<ParquetFile>,
    chunks: Vec<Chunk>,
    zone: Zone,
    /// By column, where the user chose another type than the file has.
    overrides: Vec<Option<Override>>,
    /// Keeps the parts of a stored dataset from being removed.
    lease: Option<Arc<dyn Any + Send + Sync>>,
}

struct Chunk {
    file: usize,
    /// None stands for all of a small stored part, whose footer is not read until its rows are.
    row_group: Option<usize>,
    rows: u64,
}

/// Parses a column's values from their text, as if they stood in a CSV file.
struct Override {
    reader: ColumnReader,
    habits: Habits,
    bad_values: Tally,
}

/// A stored part up to this size is one chunk.
const SMALL_PART_BYTES: u64 = 1 << 20;

impl ParquetTable {
    pub fn open(paths: &[PathBuf], options: &ReadOptions) -> Result<Self> {
        let files: Vec<ParquetFile> =
            paths.iter().map(|path| ParquetFile::open(path)).collect::<Result<_>>()?;
        let first = files[0].footer()?;
        let mut types = first.types.clone();
        for file in &files[1..] {
            let footer = file.footer()?;
            let columns = match_columns((&files[0].path, &first.names), (&file.path, &footer.names))?;
            for (ty, column) in types.iter_mut().zip(columns) {
                *ty = convert::common_type(*ty, footer.types[column]);
            }
        }

        let habits = Habits::new(options)?;
        let choices =
            Choice::for_columns(&first.names, options).map_err(|error| Error::in_file(&paths[0], error))?;
        let (mut fields, mut overrides) = (Vec::new(), Vec::new());
        for ((name, ty), choice) in first.names.iter().zip(types).zip(choices) {
            let ty = ty.unwrap_or(ReadType::String);
            fields.push(Field::new(name, choice.ty.unwrap_or(ty).arrow(), true));
            overrides.push(choice.ty.filter(|chosen| *chosen != ty).map(|_| {
                let reader =
                    ColumnReader::new(name.clone(), choice.blank_evidence(&habits), choice, &habits, false);
                Override { reader, habits: habits.clone(), bad_values: Tally::default() }
            }));
        }
        let chunks = files.iter().enumerate().flat_map(|(index, file)| file_chunks(index, file)).collect();
        Ok(Self {
            schema: Arc::new(Schema::new(fields)),
            files,
            chunks,
            zone: habits.zone,
            overrides,
            lease: None,
        })
    }

    pub fn stored(schema: SchemaRef, parts: Vec<StoredPart>, lease: Arc<dyn Any + Send + Sync>) -> Self {
        let (mut files, mut chunks) = (Vec::new(), Vec::new());
        for (index, part) in parts.into_iter().enumerate() {
            let file = ParquetFile::stored(part.path, part.bytes);
            // A footer that cannot be read is reported when its rows are asked for.
            match part.bytes > SMALL_PART_BYTES && file.footer().is_ok() {
                true => chunks.extend(file_chunks(index, &file)),
                false => chunks.push(Chunk { file: index, row_group: None, rows: part.rows }),
            }
            files.push(file);
        }
        let overrides = schema.fields().iter().map(|_| None).collect();
        Self { schema, files, chunks, zone: Zone::UTC, overrides, lease: Some(lease) }
    }

    pub fn stored_parts(&self) -> Option<Vec<StoredPart>> {
        let rows = |file| self.chunks.iter().filter(|chunk| chunk.file == file).map(|chunk| chunk.rows).sum();
        let part = |(index, file): (usize, &ParquetFile)| StoredPart {
            path: file.path.clone(),
            rows: rows(index),
            bytes: file.bytes,
        };
        self.lease.as_ref().map(|_| self.files.iter().enumerate().map(part).collect())
    }

    pub fn byte_size(&self) -> u64 {
        self.files.iter().map(|file| file.bytes).sum()
    }

    pub fn row_count(&self) -> u64 {
        self.chunks.iter().map(|chunk| chunk.rows).sum()
    }

    pub fn chunk_count(&self) -> usize {
        self.chunks.len().max(1)
    }

    /// `window` is how many rows to skip and how many to take.
    pub fn read_chunk(
        self: Arc<Self>,
        index: usize,
        columns: &[usize],
        window: Option<(usize, usize)>,
    ) -> Result<Batches> {
        let schema = project(&self.schema, columns)?;
        let Some(chunk) = self.chunks.get(index) else { return Ok(Box::new(std::iter::empty())) };
        let file = &self.files[chunk.file];
        let footer = file.footer()?;
        let sources: Vec<Option<usize>> =
            schema.fields().iter().map(|field| footer.position(field.name())).collect();
        let mut wanted: Vec<usize> = sources.iter().flatten().copied().collect();
        wanted.sort_unstable();
        let batches = file.read(chunk.row_group, &wanted, window)?;

        let (columns, mut counts) = (columns.to_vec(), vec![Count::default(); columns.len()]);
        Ok(Box::new(batches.map(move |batch| {
            let batch = batch?;
            let array = |((column, source), count): ((&usize, &Option<usize>), &mut Count)| match source
                .and_then(|source| wanted.binary_search(&source).ok())
            {
                Some(position) => self.convert(index, *column, batch.column(position), count),
                None => Ok(new_null_array(self.schema.field(*column).data_type(), batch.num_rows())),
            };
            let arrays = columns.iter().zip(&sources).zip(&mut counts).map(array).collect::<Result<_>>()?;
            new_batch(&schema, arrays, batch.num_rows())
        })))
    }

    fn convert(&self, chunk: usize, column: usize, array: &ArrayRef, count: &mut Count) -> Result<ArrayRef> {
        let path = &self.files[self.chunks[chunk].file].path;
        let field = self.schema.field(column);
        let failed =
            |cause| Error::in_file(path, format!("column {} cannot be read: {cause}", quoted(field.name())));
        let Some(Override { reader, habits, bad_values }) = &self.overrides[column] else {
            return convert::convert(array, field.data_type(), self.zone).map_err(failed);
        };

        let natural = convert::natural_type(array.data_type()).unwrap_or(ReadType::String);
        let array = convert::convert(array, &natural.arrow(), self.zone).map_err(failed)?;
        let (speller, mut builder) = (Speller::new(&array), BlockBuilder::new(1));
        let kind = if speller.is_text() { Kind::Plain } else { Kind::Native };
        for row in 0..array.len() {
            builder.push_row(
                0,
                (!speller.is_null(row)).then(|| (0, Cell { text: speller.to_text(row).into(), kind })),
            );
        }
        let (array, bad_rows) = reader.read(&builder.finish(), 0, habits).map_err(|fault| match fault {
            Fault::BadValue { problem, .. } => Error::in_file(path, problem),
            Fault::WrongGuess => Error::wrong_guess(path),
        })?;
        count.add(bad_rows.len(), || 0);
        bad_values.record(chunk, *count);
        Ok(array)
    }

    pub fn read_rows(
        self: &Arc<Self>,
        offset: u64,
        count: usize,
        columns: &[usize],
    ) -> Result<Vec<RecordBatch>> {
        let (mut batches, mut first) = (Vec::new(), 0);
        for (index, chunk) in self.chunks.iter().enumerate() {
            let (start, end) =
                (offset.max(first), offset.saturating_add(count as u64).min(first + chunk.rows));
            if start < end {
                let window = ((start - first) as usize, (end - start) as usize);
                batches.extend(
                    self.clone().read_chunk(index, columns, Some(window))?.collect::<Result<Vec<_>>>()?,
                );
            }
            first += chunk.rows;
        }
        Ok(batches)
    }

    pub fn warnings(&self) -> Vec<String> {
        let warning = |Override { reader, bad_values, .. }: &Override| {
            let (chunk, count) = bad_values.sum()?;
            let problem = format!(
                "{} in column {} became null",
                counted(count.total, "bad value"),
                quoted(&reader.name)
            );
            Some(Error::in_file(&self.files[self.chunks[chunk].file].path, problem).to_string())
        };
        self.overrides.iter().flatten().filter_map(warning).collect()
    }

    pub fn detected(&self) -> Detected {
        let column = |(field, chosen): (&Arc<Field>, &Option<Override>)| match chosen {
            Some(chosen) => chosen.reader.detected(chosen.bad_values.total()),
            None => DetectedColumn {
                name: field.name().clone(),
                ty: ReadType::from_arrow(field.data_type()).unwrap_or(ReadType::String),
                decimal_mark: None,
                date_order: None,
                text_because: None,
                bad_values: 0,
            },
        };
        Detected {
            format: FileFormat::Parquet,
            file_count: self.files.len() as u32,
            header: true,
            columns: self.schema.fields().iter().zip(&self.overrides).map(column).collect(),
            ..Detected::default()
        }
    }
}

fn file_chunks(index: usize, file: &ParquetFile) -> impl Iterator<Item = Chunk> {
    let sizes = file.footer().into_iter().flat_map(|footer| footer.row_group_sizes());
    sizes.enumerate().map(move |(group, rows)| Chunk { file: index, row_group: Some(group), rows })
}
