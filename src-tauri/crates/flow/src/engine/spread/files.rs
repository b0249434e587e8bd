//! Rows between stages: Arrow files in the staging area, one part each.

use std::fs::File;
use std::io::{BufReader, BufWriter};
use std::sync::Arc;

use arrow::array::RecordBatch;
use arrow::ipc::reader::StreamReader;
use arrow::ipc::writer::StreamWriter;
use serde::{Deserialize, Serialize};

use super::Spread;
use crate::Result;
use crate::cluster::Storage;
use crate::engine::batch::Batch;
use crate::engine::rows::{Rows, in_stretches, lazily};
use crate::engine::{Engine, Goal};
use crate::plan::{ColumnId, Plan};

const FILE_BYTES: usize = 16 << 20;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct StagedFile {
    pub location: String,
    pub rows: u64,
    pub bytes: u64,
}

/// The files' locations start with `prefix`.
pub(super) fn write(
    engine: &Engine,
    storage: &dyn Storage,
    rows: Rows,
    prefix: &str,
) -> Result<Vec<StagedFile>> {
    let schema = rows.schema();
    let write_file = |(index, batches): (usize, Result<Vec<Batch>>)| {
        let batches = batches?;
        let (rows, bytes) = batches
            .iter()
            .fold((0, 0), |(rows, bytes), batch| (rows + batch.rows as u64, bytes + batch.bytes() as u64));
        let local = tempfile::NamedTempFile::new_in(&engine.scratch).map_err(crate::cluster::unwritable)?;
        let mut writer = StreamWriter::try_new(BufWriter::new(local.as_file()), &schema)?;
        batches.into_iter().try_for_each(|batch| {
            Ok::<_, crate::Problem>(writer.write(&batch.into_record(schema.clone())?)?)
        })?;
        writer.finish()?;
        let location = format!("{prefix}-{index}.arrow");
        storage.publish(local.path(), &location)?;
        Ok(StagedFile { location, rows, bytes })
    };
    in_stretches(rows.in_order(engine), FILE_BYTES).enumerate().map(write_file).collect()
}

pub(super) fn read(
    engine: &Engine,
    storage: &Arc<dyn Storage>,
    files: &[StagedFile],
    layout: &[ColumnId],
) -> Rows {
    let part = |file: &StagedFile| {
        let (storage, location, monitor) = (storage.clone(), file.location.clone(), engine.monitor.clone());
        lazily(move || {
            let file = File::open(storage.fetch(&location)?)
                .map_err(|error| crate::cluster::unreadable(&location, error))?;
            let batches = StreamReader::try_new(BufReader::new(file), None)?;
            Ok(Box::new(batches.map(move |batch| monitor.check().and(Ok(Batch::from(&batch?))))))
        })
    };
    Rows::new(layout.to_vec(), files.iter().map(part).collect(), files.iter().map(|file| file.bytes).sum())
}

impl Spread<'_> {
    /// Hands the rows of a plan that has been staged to `take`, in order.
    pub fn read_staged(
        &self,
        engine: &Engine,
        storage: &Arc<dyn Storage>,
        plan: &Plan,
        mut take: impl FnMut(RecordBatch) -> Result<()>,
    ) -> Result<()> {
        let (number, schema) = (self.number(&plan.node), plan.schema());
        let rows = read(engine, storage, &self.staging[&number], &self.layouts[number]).arrange(&plan.ids());
        rows.in_order(engine).try_for_each(|batch| take(batch?.into_record(schema.clone())?))
    }

    pub fn staged_rows(&self, goal: &Goal) -> u64 {
        self.staging[&self.number(goal.node)].iter().map(|file| file.rows).sum()
    }
}
