//! Writes new rows into a scratch folder, where they wait for a commit.

use std::{collections::HashSet, fs, path::Path};

use arrow::{
    array::{Array, RecordBatch},
    datatypes::SchemaRef,
};
use inlay_files::{ReadOptions, Table, WriteOptions, Writer};
use inlay_formula::{Context, Type};

use super::{
    Dataset, DatasetColumn, Part, by_exact_name, by_id,
    columns::Shape,
    partition::{Partitioner, Retention},
};
use crate::{Error, Result, Scratch, Workspace};

#[derive(Clone, Debug, PartialEq)]
pub enum UpdateMethod {
    Replace,
    Append,
    /// Stored rows with the keys of new ones are removed, and the new rows are appended.
    Upsert {
        keys: Vec<String>,
    },
    /// The new rows replace the partitions that they name. Then those that fail the formula `retain`, which sees
    /// `partition.name`, are removed.
    Partition {
        column: String,
        retain: Option<String>,
    },
}

/// The dataset with this id, else the one with this name, else a new one.
#[derive(Clone, Debug, PartialEq)]
pub struct Target {
    pub id: Option<String>,
    pub name: String,
    pub method: UpdateMethod,
}

impl Target {
    pub fn replace(name: &str) -> Self {
        Self { id: None, name: name.to_owned(), method: UpdateMethod::Replace }
    }

    pub(super) fn resolve(&self, connection: &rusqlite::Connection) -> Result<Option<Dataset>> {
        match self.id.as_deref().map(|id| by_id(connection, id)).transpose()?.flatten() {
            Some(dataset) => Ok(Some(dataset)),
            None => by_exact_name(connection, &self.name),
        }
    }

    pub(super) fn refusal(&self, problem: impl std::fmt::Display) -> Error {
        Error::Invalid(format!("Cannot write the dataset \"{}\": {problem}", self.name))
    }
}

pub struct DatasetWriter {
    sink: Sink,
    pub(super) staged: Staged,
}

enum Sink {
    Whole(PartWriter),
    Partitioned(Partitioner),
}

/// Rows that are on disk but not yet in any dataset. Dropping them removes them.
pub struct Staged {
    pub(super) target: Target,
    pub(super) shape: Shape,
    /// Their batches are numbered from 1, to be shifted at the commit.
    pub(super) parts: Vec<Part>,
    pub(super) scratch: Scratch,
}

#[derive(serde::Serialize, specta::Type)]
pub struct Imported {
    pub dataset: Dataset,
    pub warnings: Vec<String>,
}

pub(super) fn check_name(name: &str) -> Result<()> {
    match name.trim().is_empty() {
        true => Err(Error::Invalid("A dataset needs a name".to_owned())),
        false => Ok(()),
    }
}

impl Workspace {
    pub fn stage(&self, target: Target, schema: SchemaRef) -> Result<DatasetWriter> {
        check_name(&target.name)?;
        let mut shape = storable_shape(&schema).map_err(|problem| target.refusal(problem))?;
        if target.method != UpdateMethod::Replace
            && let Some(stored) = self.query(|connection| target.resolve(connection))?
        {
            adopt_spellings(&mut shape, &stored.columns);
        }
        shape.empty = shape.columns.iter().map(|column| column.name.clone()).collect();

        let scratch = self.scratch()?;
        let schema = DatasetColumn::schema(&shape.columns);
        let sink = match &target.method {
            UpdateMethod::Partition { column, retain } => {
                Retention::bind(retain.as_deref(), &Context::default())
                    .map_err(|problem| target.refusal(problem))?;
                let column =
                    shape.find(column, "partition column").map_err(|problem| target.refusal(problem))?;
                Sink::Partitioned(Partitioner::new(schema, column))
            }
            UpdateMethod::Upsert { keys } if keys.is_empty() => {
                return Err(target.refusal("an upsert needs a key column"));
            }
            UpdateMethod::Upsert { keys } => {
                keys.iter()
                    .try_for_each(|key| shape.find(key, "upsert key").map(drop))
                    .map_err(|problem| target.refusal(problem))?;
                Sink::Whole(PartWriter::create(scratch.path(), schema)?)
            }
            UpdateMethod::Replace | UpdateMethod::Append => {
                Sink::Whole(PartWriter::create(scratch.path(), schema)?)
            }
        };
        Ok(DatasetWriter { sink, staged: Staged { target, shape, parts: Vec::new(), scratch } })
    }

    /// Reads a file, folder or pattern into a dataset.
    pub fn import(&self, path: &Path, options: &ReadOptions, target: &Target) -> Result<Imported> {
        let (staged, table) = Table::open(path, options)?.with_right_types(|table| {
            let mut writer = self.stage(target.clone(), table.schema())?;
            table.read_all().try_for_each(|batch| writer.write(&batch?))?;
            writer.finish()
        })?;
        let context = Context { now: chrono::Utc::now(), ..Context::default() };
        let dataset = self.commit(vec![staged], &context)?.swap_remove(0);
        Ok(Imported { dataset, warnings: table.warnings() })
    }
}

fn storable_shape(schema: &SchemaRef) -> std::result::Result<Shape, String> {
    let (mut columns, mut names) = (Vec::new(), HashSet::new());
    for field in schema.fields() {
        let name = field.name();
        let ty = match Type::from_arrow(field.data_type()) {
            _ if !names.insert(name) => return Err(format!("it would have two columns named \"{name}\"")),
            Some(Type::Period) => {
                return Err(format!(
                    "column \"{name}\" is a PERIOD, which cannot be stored. Convert it to text or a number"
                ));
            }
            Some(Type::Null) => Type::String,
            Some(ty) => ty,
            None => return Err(format!("column \"{name}\" has the unknown type {}", field.data_type())),
        };
        columns.push(DatasetColumn { name: name.clone(), ty });
    }
    match columns.is_empty() {
        true => Err("it would have no columns".to_owned()),
        false => Ok(Shape { columns, empty: Default::default() }),
    }
}

/// A new column that differs from a stored one only in case is that column.
fn adopt_spellings(shape: &mut Shape, stored: &[DatasetColumn]) {
    let names: HashSet<String> = shape.columns.iter().map(|column| column.name.clone()).collect();
    for missing in stored.iter().filter(|column| !names.contains(&column.name)) {
        if let Some(index) = shape.position(&missing.name)
            && stored.iter().all(|column| column.name != shape.columns[index].name)
        {
            shape.columns[index].name = missing.name.clone();
        }
    }
}

impl DatasetWriter {
    /// Takes batches in row order.
    pub fn write(&mut self, batch: &RecordBatch) -> Result<()> {
        let Staged { shape, target, scratch, .. } = &mut self.staged;
        for (column, values) in shape.columns.iter().zip(batch.columns()) {
            if !shape.empty.is_empty() && values.logical_null_count() < values.len() {
                shape.empty.remove(&column.name);
            }
        }
        match &mut self.sink {
            Sink::Whole(writer) => writer.write(batch),
            Sink::Partitioned(partitioner) => partitioner.write(batch, target, scratch.path()),
        }
    }

    pub fn finish(self) -> Result<Staged> {
        let Self { sink, mut staged } = self;
        staged.parts = match sink {
            Sink::Whole(writer) => writer.finish(1, None)?.into_iter().collect(),
            Sink::Partitioned(partitioner) => partitioner.finish(staged.scratch.path())?,
        };
        Ok(staged)
    }
}

impl Staged {
    pub fn rows(&self) -> u64 {
        self.parts.iter().map(|part| part.rows).sum()
    }
}

pub(super) struct PartWriter {
    writer: Writer,
    path: std::path::PathBuf,
    file: String,
}

impl PartWriter {
    pub fn create(folder: &Path, schema: SchemaRef) -> Result<Self> {
        let file = Part::new_file_name();
        let path = folder.join(&file);
        Ok(Self {
            writer: Writer::create(&path, schema, &WriteOptions { stored: true, ..WriteOptions::default() })?,
            path,
            file,
        })
    }

    pub fn write(&mut self, batch: &RecordBatch) -> Result<()> {
        Ok(self.writer.write(batch)?)
    }

    /// None if no rows were written. The part's time is set by its commit.
    pub fn finish(self, batch: i64, partition: Option<String>) -> Result<Option<Part>> {
        let finished = self.writer.finish()?;
        let rows = finished.rows();
        if rows == 0 {
            return Ok(None);
        }
        finished.sync()?;
        finished.commit()?;
        let bytes = fs::metadata(&self.path).map_err(Error::storage(&self.path))?.len();
        Ok(Some(Part { file: self.file, rows, bytes, batch, written_at: 0, partition }))
    }
}
