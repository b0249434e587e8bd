//! Gathers batches into groups, encodes the groups on other threads, and hands the results back in order.

use std::{collections::VecDeque, sync::Arc, thread};

use arrow::array::{Array, ArrayRef, AsArray, RecordBatch};

use super::Written;

pub struct Pipeline<T> {
    group_rows: usize,
    group_bytes: usize,
    pending: Vec<RecordBatch>,
    pending_rows: usize,
    pending_bytes: usize,
    running: VecDeque<thread::JoinHandle<Written<T>>>,
}

impl<T: Send + 'static> Pipeline<T> {
    pub fn new(group_rows: usize, group_bytes: usize) -> Self {
        Self {
            group_rows,
            group_bytes,
            pending: Vec::new(),
            pending_rows: 0,
            pending_bytes: 0,
            running: VecDeque::new(),
        }
    }

    /// Adds a batch, and returns a group if that fills one.
    pub fn gather(&mut self, batch: RecordBatch) -> Written<Option<Vec<RecordBatch>>> {
        let columns: Vec<ArrayRef> = batch.columns().iter().map(compact).collect();
        self.pending_rows += batch.num_rows();
        self.pending_bytes += columns.iter().map(|column| used_bytes(column)).sum::<usize>();
        self.pending.push(RecordBatch::try_new(batch.schema(), columns)?);
        let is_full = self.pending_rows >= self.group_rows || self.pending_bytes >= self.group_bytes;
        Ok(is_full.then(|| self.take_pending()))
    }

    pub fn take_pending(&mut self) -> Vec<RecordBatch> {
        (self.pending_rows, self.pending_bytes) = (0, 0);
        std::mem::take(&mut self.pending)
    }

    /// Starts encoding a group. Threads of its own cannot deadlock with whatever pool the caller runs on.
    pub fn start(&mut self, encode: impl FnOnce() -> Written<T> + Send + 'static) -> Written {
        self.running.push_back(thread::Builder::new().name("encoder".into()).spawn(encode)?);
        Ok(())
    }

    /// The oldest result, if it is ready or too many are under way.
    pub fn next_due(&mut self) -> Written<Option<T>> {
        let is_due = self.running.len() > *crate::THREADS
            || self.running.front().is_some_and(|oldest| oldest.is_finished());
        if is_due { self.next() } else { Ok(None) }
    }

    pub fn next(&mut self) -> Written<Option<T>> {
        self.running.pop_front().map(|oldest| oldest.join().map_err(|_| "the encoder failed")?).transpose()
    }
}

/// A large batch in pieces, so that groups keep their size.
pub fn pieces(batch: &RecordBatch) -> impl Iterator<Item = RecordBatch> {
    let step = 2 * crate::BATCH_ROWS;
    (0..batch.num_rows())
        .step_by(step)
        .map(move |start| batch.slice(start, step.min(batch.num_rows() - start)))
}

/// A few strings left by a filter would otherwise keep whole pages of their source in memory while they wait.
fn compact(column: &ArrayRef) -> ArrayRef {
    let is_sparse = |strings: &&arrow::array::StringViewArray| {
        let held: usize = strings.data_buffers().iter().map(|buffer| buffer.capacity()).sum();
        held > 256 * strings.len() && held > 4 * strings.total_buffer_bytes_used()
    };
    column
        .as_string_view_opt()
        .filter(is_sparse)
        .map_or_else(|| column.clone(), |strings| Arc::new(strings.gc()))
}

fn used_bytes(column: &dyn Array) -> usize {
    match (column.as_string_view_opt(), column.data_type().primitive_width()) {
        (Some(strings), _) => 16 * strings.len() + strings.total_buffer_bytes_used(),
        (_, Some(width)) => width * column.len(),
        _ => column.to_data().get_slice_memory_size().unwrap_or(0),
    }
}
