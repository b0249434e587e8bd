//! Splits new rows into partitions, and decides which partitions are retained.

use std::{collections::HashSet, path::Path, sync::Arc};

use arrow::{
    array::{ArrayRef, AsArray, RecordBatch, StringViewArray},
    compute::interleave_record_batch,
    datatypes::SchemaRef,
    row::{RowConverter, SortField},
};
use hashbrown::HashMap;
use inlay_files::text_values;
use inlay_formula::{Context, Expr, Formula, Scope, ScopeColumn, Type};
use rayon::prelude::*;

use super::{Part, Target, stage::PartWriter};
use crate::{Error, Result};

/// Domo allows 3,000.
const PARTITION_LIMIT: usize = 10_000;

/// Rows wait in memory up to this size. Then each partition's share goes to a file.
const HELD_BYTES: usize = 192 << 20;
const BATCH_ROWS: usize = 8192;

pub struct Partitioner {
    schema: SchemaRef,
    column: usize,
    /// From a value, in Arrow's row form, to its place in `partitions`.
    places: HashMap<Vec<u8>, usize>,
    partitions: Vec<Partition>,
    held: Vec<RecordBatch>,
    held_bytes: usize,
    parts: Vec<Part>,
}

struct Partition {
    name: String,
    /// Each waiting row's batch and its row there.
    rows: Vec<(u32, u32)>,
}

impl Partitioner {
    pub fn new(schema: SchemaRef, column: usize) -> Self {
        Self {
            schema,
            column,
            places: HashMap::new(),
            partitions: Vec::new(),
            held: Vec::new(),
            held_bytes: 0,
            parts: Vec::new(),
        }
    }

    pub fn write(&mut self, batch: &RecordBatch, target: &Target, folder: &Path) -> Result<()> {
        let values = batch.column(self.column);
        let column = self.schema.field(self.column).name();
        if values.logical_null_count() > 0 {
            return Err(target.refusal(format!(
                "the partition column \"{column}\" has a null, and every partition needs a name"
            )));
        }
        let keys = RowConverter::new(vec![SortField::new(values.data_type().clone())])
            .and_then(|converter| converter.convert_columns(&[inlay_formula::group_key(values)]))
            .map_err(|cause| target.refusal(cause))?;
        for (row, key) in keys.iter().enumerate() {
            let place = *self.places.entry_ref(key.data()).or_insert_with(|| {
                let name = text_values(&values.slice(row, 1)).pop().flatten().unwrap_or_default();
                self.partitions.push(Partition { name, rows: Vec::new() });
                self.partitions.len() - 1
            });
            self.partitions[place].rows.push((self.held.len() as u32, row as u32));
        }
        if self.partitions.len() > PARTITION_LIMIT {
            return Err(target.refusal(format!(
                "column \"{column}\" names more than the limit of {PARTITION_LIMIT} partitions"
            )));
        }
        self.held_bytes += batch.get_array_memory_size() + 8 * batch.num_rows();
        self.held.push(batch.clone());
        if self.held_bytes > HELD_BYTES { self.flush(folder) } else { Ok(()) }
    }

    fn flush(&mut self, folder: &Path) -> Result<()> {
        let held = std::mem::take(&mut self.held);
        let held: Vec<&RecordBatch> = held.iter().collect();
        self.held_bytes = 0;
        let write = |(index, partition): (usize, &mut Partition)| {
            let mut writer = PartWriter::create(folder, self.schema.clone())?;
            for rows in std::mem::take(&mut partition.rows).chunks(BATCH_ROWS) {
                let rows: Vec<(usize, usize)> =
                    rows.iter().map(|(batch, row)| (*batch as usize, *row as usize)).collect();
                writer.write(
                    &interleave_record_batch(&held, &rows)
                        .map_err(|cause| Error::Invalid(cause.to_string()))?,
                )?;
            }
            writer.finish(index as i64 + 1, Some(partition.name.clone()))
        };
        let waiting =
            self.partitions.par_iter_mut().enumerate().filter(|(_, partition)| !partition.rows.is_empty());
        self.parts.extend(waiting.map(write).collect::<Result<Vec<_>>>()?.into_iter().flatten());
        Ok(())
    }

    /// Partitions are in the order of their first rows, and keep their rows in order.
    pub fn finish(mut self, folder: &Path) -> Result<Vec<Part>> {
        self.flush(folder)?;
        self.parts.sort_by_key(|part| part.batch);
        Ok(self.parts)
    }
}

/// Removes the stored partitions that the new parts name.
pub(super) fn remove_replaced(stored: &mut Vec<Part>, new: &[Part]) -> std::result::Result<(), &'static str> {
    if stored.iter().any(|part| part.partition.is_none()) {
        return Err(
            "it has rows that are in no partition, which the new partitions could not replace. Delete the dataset or write to another",
        );
    }
    let replaced: HashSet<&Option<String>> = new.iter().map(|part| &part.partition).collect();
    stored.retain(|part| !replaced.contains(&part.partition));
    Ok(())
}

/// Removes the partitions that fail the formula `retain`, and refuses if too many are left.
pub(super) fn remove_expired(
    parts: &mut Vec<Part>,
    retain: Option<&str>,
    context: &Context,
) -> std::result::Result<(), String> {
    Retention::bind(retain, context)?.apply(parts)?;
    if parts.chunk_by(|left, right| left.batch == right.batch).count() > PARTITION_LIMIT {
        return Err(format!("it would have more than the limit of {PARTITION_LIMIT} partitions"));
    }
    Ok(())
}

/// The formula that a partition must pass to stay.
pub struct Retention(Option<Formula>);

impl Retention {
    pub fn bind(text: Option<&str>, context: &Context) -> std::result::Result<Self, String> {
        let Some(text) = text.filter(|text| !text.trim().is_empty()) else { return Ok(Self(None)) };
        // The second spelling is the same name within one pair of backticks.
        let columns = [(Some("partition"), "name"), (None, "partition.name")].map(|(table, name)| {
            ScopeColumn { table: table.map(str::to_owned), name: name.to_owned(), ty: Type::String }
        });
        let scope = Scope::new(columns.into());
        let formula = inlay_formula::parse(text)
            .and_then(|expr| Formula::bind(&Expr::cast(expr, Type::Boolean), &scope, context));
        formula
            .map(|formula| Self(Some(formula)))
            .map_err(|error| format!("its retention formula is wrong: {}", error.message))
    }

    /// Removes the partitions for which the formula is false. Null keeps one, since removal is the harmful guess.
    fn apply(&self, parts: &mut Vec<Part>) -> std::result::Result<(), String> {
        let Some(formula) = &self.0 else { return Ok(()) };
        let names: Vec<&str> = parts.iter().filter_map(|part| part.partition.as_deref()).collect();
        let column: ArrayRef = Arc::new(StringViewArray::from(names.clone()));
        let batch = RecordBatch::try_from_iter([("name", column.clone()), ("partition.name", column)])
            .map_err(|cause| cause.to_string())?;
        let verdicts = formula
            .evaluate(&batch)
            .map_err(|error| format!("its retention formula failed: {}", error.message))?;
        let expired: HashSet<String> = names
            .into_iter()
            .zip(verdicts.as_boolean())
            .filter(|(_, stays)| *stays == Some(false))
            .map(|(name, _)| name.to_owned())
            .collect();
        parts.retain(|part| !part.partition.as_ref().is_some_and(|name| expired.contains(name)));
        Ok(())
    }
}
