//! Removes the stored rows whose keys come again.

use std::{hash::BuildHasher, path::Path, sync::Arc};

use arrow::{
    array::{ArrayRef, BooleanArray, RecordBatch},
    compute::filter_record_batch,
    row::{RowConverter, Rows, SortField},
};
use hashbrown::{DefaultHashBuilder, HashTable, hash_table::Entry};
use inlay_files::{StoredPart, Table, text_values};

use super::{DatasetColumn, Part, Staged, Target, columns::Shape, stage::PartWriter};
use crate::Result;

/// The keys of the new rows, as the types that the dataset will have.
pub struct NewKeys<'a> {
    staged: &'a Staged,
    shape: &'a Shape,
    columns: Vec<usize>,
    converter: RowConverter,
    keys: Rows,
    index: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl<'a> NewKeys<'a> {
    /// Refuses keys that are null or repeated.
    pub fn read(staged: &'a Staged, names: &[String], shape: &'a Shape) -> Result<Self> {
        let target = &staged.target;
        let position = |name: &String| {
            let own = &staged.shape.columns[staged.shape.find(name, "upsert key")?];
            shape.find(&own.name, "upsert key")
        };
        let mut columns = names
            .iter()
            .map(position)
            .collect::<std::result::Result<Vec<_>, _>>()
            .map_err(|problem| target.refusal(problem))?;
        columns.sort_unstable();
        columns.dedup();
        let fields = columns.iter().map(|column| SortField::new(shape.columns[*column].ty.arrow())).collect();
        let converter = RowConverter::new(fields).map_err(|cause| target.refusal(cause))?;
        let (keys, index) = (converter.empty_rows(0, 0), HashTable::with_capacity(staged.rows() as usize));
        let mut new =
            Self { staged, shape, columns, converter, keys, index, hasher: DefaultHashBuilder::default() };
        for part in &staged.parts {
            new.table(staged.scratch.path(), part)
                .read(&new.columns)
                .try_for_each(|batch| new.add(&batch?, target))?;
        }
        Ok(new)
    }

    fn table(&self, folder: &Path, part: &Part) -> Table {
        let stored = StoredPart { path: folder.join(&part.file), rows: part.rows, bytes: part.bytes };
        // The commit lock keeps these files in place, so they need no lease.
        Table::from_parts(DatasetColumn::schema(&self.shape.columns), vec![stored], Arc::new(()))
    }

    fn add(&mut self, batch: &RecordBatch, target: &Target) -> Result<()> {
        let name = |column: usize| batch.schema_ref().field(column).name();
        if let Some(column) = batch.columns().iter().position(|values| values.null_count() > 0) {
            return Err(target.refusal(format!(
                "the upsert key \"{}\" has a null, and keys must not be null",
                name(column)
            )));
        }
        let first = self.keys.num_rows();
        self.converter
            .append(&mut self.keys, &comparable(batch.columns()))
            .map_err(|cause| target.refusal(cause))?;
        let key = |number: &u32| self.keys.row(*number as usize).data();
        let hash = |number: &u32| self.hasher.hash_one(key(number));
        for row in 0..batch.num_rows() {
            let number = (first + row) as u32;
            let Entry::Vacant(entry) =
                self.index.entry(hash(&number), |other| key(other) == key(&number), hash)
            else {
                let spell = |column: usize| {
                    let value =
                        text_values(&batch.column(column).slice(row, 1)).pop().flatten().unwrap_or_default();
                    format!("\"{}\" = \"{value}\"", name(column))
                };
                let values: Vec<String> = (0..batch.num_columns()).map(spell).collect();
                return Err(target.refusal(format!(
                    "the upsert key {} is a duplicate, and keys must be unique",
                    values.join(", ")
                )));
            };
            entry.insert(number);
        }
        Ok(())
    }

    /// For each row of key columns, whether no new row has its key.
    fn survivors(&self, keys: &[ArrayRef]) -> Result<BooleanArray> {
        let rows = self
            .converter
            .convert_columns(&comparable(keys))
            .map_err(|cause| self.staged.target.refusal(cause))?;
        let is_new = |key: &[u8]| {
            self.index
                .find(self.hasher.hash_one(key), |number| self.keys.row(*number as usize).data() == key)
                .is_some()
        };
        Ok(rows.iter().map(|row| !is_new(row.data())).collect::<Vec<bool>>().into())
    }

    /// A stored part without the replaced rows: itself if it has none, else a new file in the scratch folder, or
    /// nothing if no row is left.
    pub(super) fn remove_from(&self, folder: &Path, part: &Part) -> Result<Option<Part>> {
        let table = self.table(folder, part);
        let mut is_touched = false;
        for batch in table.read(&self.columns) {
            is_touched = self.survivors(batch?.columns())?.has_false();
            if is_touched {
                break;
            }
        }
        if !is_touched {
            return Ok(Some(part.clone()));
        }
        let mut writer = PartWriter::create(self.staged.scratch.path(), table.schema())?;
        for batch in table.read_all() {
            let batch = batch?;
            let keys: Vec<ArrayRef> =
                self.columns.iter().map(|column| batch.column(*column).clone()).collect();
            writer.write(
                &filter_record_batch(&batch, &self.survivors(&keys)?)
                    .map_err(|cause| self.staged.target.refusal(cause))?,
            )?;
        }
        Ok(writer
            .finish(part.batch, part.partition.clone())?
            .map(|rest| Part { written_at: part.written_at, ..rest }))
    }
}

fn comparable(columns: &[ArrayRef]) -> Vec<ArrayRef> {
    columns.iter().map(inlay_formula::group_key).collect()
}
