//! Rows at rest: in memory while the budget lasts, then on disk.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use arrow::array::RecordBatch;
use arrow::datatypes::SchemaRef;
use datafusion_execution::memory_pool::{MemoryConsumer, MemoryReservation};
use parking_lot::Mutex;

use super::batch::Batch;
use super::rows::{Part, Rows};
use super::{BATCH_ROWS, Engine, threads};
use crate::plan::ColumnId;
use crate::{Problem, Result};

/// Stored rows are read back in parts of about this size.
const PART_BYTES: usize = 4 << 20;
const PART_ROWS: usize = 16 * BATCH_ROWS;

pub(crate) struct Stored {
    schema: SchemaRef,
    segments: Vec<Segment>,
}

#[derive(Clone)]
pub(super) struct Segment {
    rows: usize,
    bytes: usize,
    place: Arc<Place>,
}

enum Place {
    Memory { batch: Batch, _reservation: Option<MemoryReservation> },
    Disk { file: SpillFile, offset: u64, length: usize },
}

/// It has no name, so the system removes it however the process ends.
type SpillFile = Arc<Mutex<File>>;

/// Makes segments, from any number of threads.
pub(super) struct Shelf<'a> {
    engine: &'a Engine,
    schema: SchemaRef,
    reservation: MemoryReservation,
    file: Mutex<Option<SpillFile>>,
    bytes: AtomicU64,
}

impl Stored {
    pub fn of(batch: &RecordBatch) -> Self {
        let slices = Batch::from(batch).slices(BATCH_ROWS);
        Self {
            schema: batch.schema(),
            segments: slices.map(|slice| Segment::in_memory(slice, None)).collect(),
        }
    }

    pub(super) fn new(schema: SchemaRef, segments: Vec<Segment>) -> Self {
        Self { schema, segments }
    }

    pub(super) fn concat(schema: SchemaRef, tables: Vec<Self>) -> Self {
        Self::new(schema, tables.into_iter().flat_map(|table| table.segments).collect())
    }

    /// Computes all the rows, on all cores.
    pub(super) fn fill(engine: &Engine, rows: Rows) -> Result<Self> {
        let shelf = Shelf::new(engine, rows.schema());
        let segments = threads::map(rows.into_parts(), |part| shelf.put_all(part))?;
        Ok(Self::new(shelf.schema, segments.concat()))
    }

    pub fn row_count(&self) -> usize {
        self.segments.iter().map(|segment| segment.rows).sum()
    }

    pub fn bytes(&self) -> usize {
        self.segments.iter().map(|segment| segment.bytes).sum()
    }

    pub fn slice(&self, offset: usize, count: usize) -> Result<Batch> {
        self.slice_columns(offset, count, &(0..self.schema.fields().len()).collect::<Vec<_>>())
    }

    pub fn slice_columns(&self, offset: usize, count: usize, positions: &[usize]) -> Result<Batch> {
        let (mut skip, mut wanted, mut batches) = (offset, count, Vec::new());
        for segment in &self.segments {
            let rows = segment.rows.saturating_sub(skip).min(wanted);
            if rows > 0 {
                batches.push(segment.load()?.pick(positions).slice(skip, rows));
                wanted -= rows;
            }
            skip = skip.saturating_sub(segment.rows);
        }
        Batch::concat(&Arc::new(self.schema.project(positions)?), &batches)
    }

    /// `layout` says what the stored columns are to this reader.
    pub(super) fn read(&self, engine: &Engine, layout: &[ColumnId]) -> Rows {
        let parts = self.runs().into_iter().map(|(_, run)| Self::read_run(engine, run));
        Rows::new(layout.to_vec(), parts.collect(), self.bytes() as u64)
    }

    /// Consecutive segments that make one part each, with the number of rows before them.
    pub(super) fn runs(&self) -> Vec<(usize, Vec<Segment>)> {
        let mut runs: Vec<(usize, Vec<Segment>)> = Vec::new();
        let (mut start, mut bytes) = (0, 0);
        for segment in &self.segments {
            match runs.last_mut() {
                Some((first, run)) if bytes < PART_BYTES && start - *first < PART_ROWS => {
                    run.push(segment.clone())
                }
                _ => {
                    runs.push((start, vec![segment.clone()]));
                    bytes = 0;
                }
            }
            start += segment.rows;
            bytes += segment.bytes;
        }
        runs
    }

    pub(super) fn read_run(engine: &Engine, run: Vec<Segment>) -> Part {
        let monitor = engine.monitor.clone();
        Box::new(run.into_iter().map(move |segment| monitor.check().and_then(|()| segment.load())))
    }
}

impl Segment {
    fn in_memory(batch: Batch, reservation: Option<MemoryReservation>) -> Self {
        let bytes = reservation.as_ref().map_or_else(|| batch.bytes(), MemoryReservation::size);
        Self { rows: batch.rows, bytes, place: Arc::new(Place::Memory { batch, _reservation: reservation }) }
    }

    fn load(&self) -> Result<Batch> {
        match &*self.place {
            Place::Memory { batch, .. } => Ok(batch.clone()),
            Place::Disk { file, offset, length } => {
                let mut encoded = vec![0; *length];
                let mut file = file.lock();
                file.seek(SeekFrom::Start(*offset))
                    .and_then(|_| file.read_exact(&mut encoded))
                    .map_err(disk_fault)?;
                drop(file);
                Batch::decode(&encoded)
            }
        }
    }
}

impl<'a> Shelf<'a> {
    pub fn new(engine: &'a Engine, schema: SchemaRef) -> Self {
        Self {
            engine,
            schema,
            reservation: MemoryConsumer::new("rows").register(&engine.storage),
            file: Mutex::default(),
            bytes: AtomicU64::new(0),
        }
    }

    /// Small batches, as a filter leaves them, are joined.
    pub fn put_all(&self, part: impl Iterator<Item = Result<Batch>>) -> Result<Vec<Segment>> {
        let (mut segments, mut waiting, mut waiting_rows) = (Vec::new(), Vec::new(), 0);
        let mut part = part.peekable();
        while let Some(batch) = part.next() {
            let batch = batch?.compacted();
            waiting_rows += batch.rows;
            waiting.push(batch);
            if waiting_rows >= BATCH_ROWS / 4 || part.peek().is_none() {
                segments.push(self.put(Batch::concat(&self.schema, &std::mem::take(&mut waiting))?)?);
                waiting_rows = 0;
            }
        }
        Ok(segments)
    }

    pub fn put(&self, batch: Batch) -> Result<Segment> {
        let (rows, bytes) = (batch.rows, batch.bytes());
        if self.bytes.fetch_add(bytes as u64, Ordering::Relaxed) > self.engine.table_limit {
            let megabytes = self.engine.table_limit / 1_000_000;
            return Err(Problem::new(format!(
                "The rows pass {megabytes} MB, which is too much to preview. A run has no such limit."
            )));
        }
        let reservation = self.reservation.new_empty();
        if reservation.try_grow(bytes).is_ok() {
            return Ok(Segment::in_memory(batch, Some(reservation)));
        }

        let encoded = batch.encode(&self.schema, Vec::with_capacity(bytes + bytes / 8))?;
        let file = self.spill_file()?;
        let mut locked = file.lock();
        let offset = locked.seek(SeekFrom::End(0)).map_err(disk_fault)?;
        locked.write_all(&encoded).map_err(disk_fault)?;
        drop(locked);
        Ok(Segment { rows, bytes, place: Arc::new(Place::Disk { file, offset, length: encoded.len() }) })
    }

    fn spill_file(&self) -> Result<SpillFile> {
        let mut file = self.file.lock();
        let opened = match file.take() {
            Some(opened) => opened,
            None => Arc::new(Mutex::new(tempfile::tempfile_in(&self.engine.scratch).map_err(disk_fault)?)),
        };
        Ok(file.insert(opened).clone())
    }
}

fn disk_fault(error: std::io::Error) -> Problem {
    Problem::new(format!("Rows that do not fit in memory could not be kept on disk. {error}"))
}
