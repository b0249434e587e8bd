//! One Parquet file and its footer.

use std::{
    collections::HashMap,
    fs::{self, File},
    path::{Path, PathBuf},
    sync::{Arc, OnceLock},
};

use arrow::datatypes::{DataType, Field, Schema, TimeUnit};
use parquet::{
    arrow::{
        ProjectionMask,
        arrow_reader::{ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReaderBuilder},
    },
    basic::{ConvertedType, Type as PhysicalType},
    errors::ParquetError,
    file::{
        metadata::{FileMetaData, ParquetMetaData},
        statistics::Statistics,
    },
    schema::types::{SchemaDescriptor, Type},
};

use super::convert::{self, INTERVAL_BYTES};
use crate::{
    BATCH_ROWS, Batches, Error, ReadType, Result, cells::header::unique_names, formats::check_width,
    guard::without_panic,
};

pub struct ParquetFile {
    pub path: PathBuf,
    pub bytes: u64,
    footer: OnceLock<Result<Footer>>,
}

pub struct Footer {
    pub names: Vec<String>,
    /// None for a column that can only hold nulls.
    pub types: Vec<Option<ReadType>>,
    positions: HashMap<String, usize>,
    metadata: ArrowReaderMetadata,
}

impl ParquetFile {
    pub fn open(path: &Path) -> Result<Self> {
        let bytes = fs::metadata(path).map_err(|cause| Error::reading(path, cause))?.len();
        let file = Self::stored(path.to_owned(), bytes);
        check_width(path, file.footer()?.names.len())?;
        Ok(file)
    }

    pub fn stored(path: PathBuf, bytes: u64) -> Self {
        Self { path, bytes, footer: OnceLock::new() }
    }

    pub fn footer(&self) -> Result<&Footer> {
        let load = || {
            let file = self.handle()?;
            guarded(&self.path, || Footer::load(&file))
        };
        self.footer.get_or_init(load).as_ref().map_err(Error::clone)
    }

    /// Each reader has a handle of its own, because clones share their position.
    fn handle(&self) -> Result<File> {
        let file = File::open(&self.path).map_err(|cause| Error::reading(&self.path, cause))?;
        match file.metadata().map_err(|cause| Error::reading(&self.path, cause))?.len() == self.bytes {
            true => Ok(file),
            false => Err(Error::in_file(&self.path, "the file changed while it was being read")),
        }
    }

    pub fn read(
        &self,
        row_group: Option<usize>,
        columns: &[usize],
        window: Option<(usize, usize)>,
    ) -> Result<Batches> {
        let metadata = self.footer()?.metadata.clone();
        let mask = ProjectionMask::roots(metadata.parquet_schema(), columns.iter().copied());
        let mut builder = ParquetRecordBatchReaderBuilder::new_with_metadata(self.handle()?, metadata)
            .with_projection(mask)
            .with_batch_size(BATCH_ROWS);
        if let Some(row_group) = row_group {
            builder = builder.with_row_groups(vec![row_group]);
        }
        if let Some((offset, limit)) = window {
            builder = builder.with_offset(offset).with_limit(limit);
        }
        let mut reader = Some(guarded(&self.path, || builder.build())?);
        let path = self.path.clone();
        Ok(Box::new(std::iter::from_fn(move || {
            let open = reader.as_mut()?;
            guarded(&path, || open.next().transpose()).inspect_err(|_| reader = None).transpose()
        })))
    }
}

fn guarded<T, E: ToString>(path: &Path, work: impl FnOnce() -> std::result::Result<T, E>) -> Result<T> {
    let outcome = without_panic(|| work().map_err(|cause| cause.to_string()));
    let outcome = outcome.unwrap_or_else(|| Err("it is damaged".to_owned()));
    outcome.map_err(|cause| {
        Error::in_file(path, format!("this is not a Parquet file that can be read: {cause}"))
    })
}

impl Footer {
    fn load(file: &File) -> std::result::Result<Self, ParquetError> {
        let declared = ArrowReaderMetadata::load(file, ArrowReaderOptions::new())?;
        let declared = expose_intervals(declared)?;
        let leaves = declared.parquet_schema();
        let mut first_leaves = vec![0; declared.schema().fields().len()];
        for leaf in (0..leaves.num_columns()).rev() {
            first_leaves
                .get_mut(leaves.get_column_root_idx(leaf))
                .into_iter()
                .for_each(|first| *first = leaf);
        }
        let decoded = |(field, leaf): (&Arc<Field>, &usize)| {
            let is_legacy_timestamp =
                leaves.columns().get(*leaf).is_some_and(|leaf| leaf.physical_type() == PhysicalType::INT96);
            field.as_ref().clone().with_data_type(decoded_type(field.data_type(), is_legacy_timestamp))
        };
        let schema = Schema::new(
            declared.schema().fields().iter().zip(&first_leaves).map(decoded).collect::<Vec<_>>(),
        );
        let options = ArrowReaderOptions::new().with_schema(Arc::new(schema));
        let metadata = ArrowReaderMetadata::try_new(declared.metadata().clone(), options)
            .unwrap_or_else(|_| declared.clone());

        let fields = metadata.schema().fields();
        let ty = |(field, leaf): (&Arc<Field>, &usize)| match field.data_type() {
            DataType::UInt64 if fits_long(metadata.metadata(), *leaf) => Some(ReadType::Long),
            other => convert::natural_type(other),
        };
        let types = fields.iter().zip(&first_leaves).map(ty).collect();
        let names = unique_names(&fields.iter().map(|field| field.name().clone()).collect::<Vec<_>>());
        Ok(Self { positions: names.iter().cloned().zip(0..).collect(), names, types, metadata })
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.positions.get(name).copied()
    }

    pub fn row_group_sizes(&self) -> impl Iterator<Item = u64> {
        self.metadata.metadata().row_groups().iter().map(|group| group.num_rows().max(0) as u64)
    }
}

/// Asks the decoder for the final form where it can make that directly.
fn decoded_type(declared: &DataType, is_legacy_timestamp: bool) -> DataType {
    match declared {
        DataType::Utf8 | DataType::LargeUtf8 => DataType::Utf8View,
        DataType::Dictionary(_, values) => decoded_type(values, is_legacy_timestamp),
        // Spark and Hive write instants, and nanoseconds could not hold their year 9999.
        DataType::Timestamp(..) if is_legacy_timestamp => {
            DataType::Timestamp(TimeUnit::Millisecond, Some("UTC".into()))
        }
        other => other.clone(),
    }
}

/// The library drops the months of an INTERVAL, so such columns are relabelled as the twelve bytes they are.
fn expose_intervals(declared: ArrowReaderMetadata) -> std::result::Result<ArrowReaderMetadata, ParquetError> {
    let root = declared.parquet_schema().root_schema();
    let is_interval = |field: &Arc<Type>| field.get_basic_info().converted_type() == ConvertedType::INTERVAL;
    if !root.get_fields().iter().any(is_interval) {
        return Ok(declared);
    }
    let relabel = |field: &Arc<Type>| match is_interval(field) {
        true => Type::primitive_type_builder(field.name(), PhysicalType::FIXED_LEN_BYTE_ARRAY)
            .with_repetition(field.get_basic_info().repetition())
            .with_length(INTERVAL_BYTES)
            .build()
            .map(Arc::new),
        false => Ok(field.clone()),
    };
    let fields = root.get_fields().iter().map(relabel).collect::<std::result::Result<_, _>>()?;
    let schema = Arc::new(SchemaDescriptor::new(Arc::new(
        Type::group_type_builder(root.name()).with_fields(fields).build()?,
    )));
    let (old, groups) = (declared.metadata().file_metadata(), declared.metadata().row_groups().to_vec());
    let file = FileMetaData::new(old.version(), old.num_rows(), None, None, schema, None);
    ArrowReaderMetadata::try_new(Arc::new(ParquetMetaData::new(file, groups)), ArrowReaderOptions::new())
}

/// Whether the statistics of an unsigned column show that its top bit is never set.
fn fits_long(metadata: &ParquetMetaData, leaf: usize) -> bool {
    metadata.row_groups().iter().all(|group| match group.column(leaf).statistics() {
        Some(Statistics::Int64(range)) => {
            range.max_opt().into_iter().chain(range.min_opt()).all(|value| *value >= 0)
        }
        _ => false,
    })
}
