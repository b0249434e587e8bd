use std::{
    any::Any,
    fmt,
    path::{Path, PathBuf},
    sync::Arc,
};

use arrow::{
    array::{ArrayRef, RecordBatch, RecordBatchOptions},
    datatypes::SchemaRef,
};

use crate::{
    Detected, Error, FileFormat, ReadOptions, Result,
    cells::CellTable,
    parquet::ParquetTable,
    paths,
    read_ahead::{ReadAhead, chunk_batches},
};

pub type Batches = Box<dyn Iterator<Item = Result<RecordBatch>> + Send>;

/// An opened file, folder, pattern or stored dataset. Its chunks, in order, are its rows.
#[derive(Clone)]
pub struct Table(Contents);

#[derive(Clone)]
enum Contents {
    Cells(Arc<CellTable>),
    Parquet(Arc<ParquetTable>),
}

/// One Parquet file of a stored dataset.
pub struct StoredPart {
    pub path: PathBuf,
    pub rows: u64,
    pub bytes: u64,
}

impl Table {
    /// Opens quickly: the types of a large CSV file are a guess from samples until [`Self::is_settled`].
    pub fn open(path: &Path, options: &ReadOptions) -> Result<Self> {
        let files = paths::expand(path)?;
        let formats = files.iter().map(|file| FileFormat::of(file)).collect::<Result<Vec<_>>>()?;
        let is_parquet = formats[0] == FileFormat::Parquet;
        if let Some(odd) = formats.iter().position(|format| (*format == FileFormat::Parquet) != is_parquet) {
            let problem = format!(
                "{} and {} are different kinds of file. Use a pattern such as *.csv to pick one kind",
                files[0].display(),
                files[odd].display()
            );
            return Err(Error::in_file(path, problem));
        }
        Ok(Self(match is_parquet {
            true => Contents::Parquet(Arc::new(ParquetTable::open(&files, options)?)),
            false => Contents::Cells(Arc::new(CellTable::open(files, options)?)),
        }))
    }

    /// Files written with [`crate::WriteOptions::stored`], read as `schema`: columns are matched by name, widened
    /// if need be, and null where a part lacks them. `lease` lives as long as the table or any of its readers.
    pub fn from_parts(schema: SchemaRef, parts: Vec<StoredPart>, lease: Arc<dyn Any + Send + Sync>) -> Self {
        Self(Contents::Parquet(Arc::new(ParquetTable::stored(schema, parts, lease))))
    }

    /// What [`Self::from_parts`] was given, if that made this table.
    pub fn stored_parts(&self) -> Option<Vec<StoredPart>> {
        match &self.0 {
            Contents::Cells(_) => None,
            Contents::Parquet(table) => table.stored_parts(),
        }
    }

    pub fn schema(&self) -> SchemaRef {
        match &self.0 {
            Contents::Cells(table) => table.schema.clone(),
            Contents::Parquet(table) => table.schema.clone(),
        }
    }

    /// Choices the user should know of. Counts cover the rows read so far, so ask again after reading.
    pub fn warnings(&self) -> Vec<String> {
        match &self.0 {
            Contents::Cells(table) => table.warnings(),
            Contents::Parquet(table) => table.warnings(),
        }
    }

    pub fn detected(&self) -> Detected {
        match &self.0 {
            Contents::Cells(table) => table.detected(),
            Contents::Parquet(table) => table.detected(),
        }
    }

    /// The size of the data as it is read: text after unpacking, Parquet as stored.
    pub fn byte_size(&self) -> u64 {
        match &self.0 {
            Contents::Cells(table) => table.byte_size(),
            Contents::Parquet(table) => table.byte_size(),
        }
    }

    pub fn row_count(&self) -> Option<u64> {
        match &self.0 {
            Contents::Cells(table) => table.row_count,
            Contents::Parquet(table) => Some(table.row_count()),
        }
    }

    /// At least 1, and the same on every machine.
    pub fn chunk_count(&self) -> usize {
        match &self.0 {
            Contents::Cells(table) => table.chunk_count(),
            Contents::Parquet(table) => table.chunk_count(),
        }
    }

    /// Reads the given columns, which must ascend, of one chunk.
    pub fn read_chunk(&self, index: usize, columns: &[usize]) -> Result<Batches> {
        match &self.0 {
            Contents::Cells(table) => table.clone().read_chunk(index, columns),
            Contents::Parquet(table) => table.clone().read_chunk(index, columns, None),
        }
    }

    /// Whether the columns read so far are known to have the right types for the whole file.
    pub fn is_settled(&self) -> bool {
        match &self.0 {
            Contents::Cells(table) => table.is_settled(),
            Contents::Parquet(_) => true,
        }
    }

    /// The same table with types that fit every row, found by a parallel scan if they were guessed.
    pub fn settle(&self) -> Result<Self> {
        match &self.0 {
            Contents::Cells(table) if table.is_guess() => {
                Ok(Self(Contents::Cells(Arc::new(table.settle()?))))
            }
            _ => Ok(self.clone()),
        }
    }

    /// Whether a guess and its settled table give the same values. Equal schemas do not show that, since the
    /// encoding or the order of day and month may differ.
    pub fn reads_like(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Contents::Cells(left), Contents::Cells(right)) => left.reads_like(right),
            _ => self.schema() == other.schema(),
        }
    }

    /// Every row of the given columns in order, read on all cores a few chunks at a time.
    pub fn read(&self, columns: &[usize]) -> Batches {
        match self.chunk_count() {
            1 => chunk_batches(self, 0, columns),
            _ => Box::new(ReadAhead::new(self, columns)),
        }
    }

    /// Every row of every column in order.
    pub fn read_all(&self) -> Batches {
        self.read(&Vec::from_iter(0..self.schema().fields().len()))
    }

    /// Up to `count` rows from `offset`. Parquet goes straight there; other formats are read from the top.
    pub fn read_rows(&self, offset: u64, count: usize, columns: &[usize]) -> Result<Vec<RecordBatch>> {
        if let Contents::Parquet(table) = &self.0 {
            return table.read_rows(offset, count, columns);
        }
        let (mut skip, mut wanted, mut found) = (offset as usize, count, Vec::new());
        for chunk in 0..self.chunk_count() {
            for batch in self.read_chunk(chunk, columns)? {
                let batch = batch?;
                let first = skip.min(batch.num_rows());
                let taken = wanted.min(batch.num_rows() - first);
                (skip, wanted) = (skip - first, wanted - taken);
                found.extend((taken > 0).then(|| batch.slice(first, taken)));
                if wanted == 0 {
                    return Ok(found);
                }
            }
        }
        Ok(found)
    }

    /// Runs `work`, which reads every row, and runs it again on the settled table if the guess proves wrong.
    /// Returns the table that was read last, for its warnings.
    pub fn with_right_types<T, E: From<Error>>(
        &self,
        mut work: impl FnMut(&Self) -> std::result::Result<T, E>,
    ) -> std::result::Result<(T, Self), E> {
        match work(self) {
            Err(_) if matches!(&self.0, Contents::Cells(table) if table.is_disproved()) => {
                let settled = self.settle()?;
                Ok((work(&settled)?, settled))
            }
            outcome => Ok((outcome?, self.clone())),
        }
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Table({} columns, {} chunks)", self.schema().fields().len(), self.chunk_count())
    }
}

/// A batch that knows its length even without columns.
pub(crate) fn new_batch(schema: &SchemaRef, columns: Vec<ArrayRef>, rows: usize) -> Result<RecordBatch> {
    let options = RecordBatchOptions::new().with_row_count(Some(rows));
    RecordBatch::try_new_with_options(schema.clone(), columns, &options)
        .map_err(|cause| Error::new(cause.to_string()))
}

pub(crate) fn project(schema: &SchemaRef, columns: &[usize]) -> Result<SchemaRef> {
    schema.project(columns).map(Arc::new).map_err(|cause| Error::new(cause.to_string()))
}
