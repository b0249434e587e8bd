//! Reads a table's chunks on several threads and gives their batches in order.

use std::{
    collections::VecDeque,
    ops::Range,
    sync::{
        Arc,
        mpsc::{Receiver, sync_channel},
    },
    thread::{self, JoinHandle},
};

use arrow::array::RecordBatch;

use crate::{Batches, Error, Result, Table};

/// How many arrays a reader may have waiting. A row group can be of any size, so it is never held whole.
const WAITING_ARRAYS: usize = 400;

pub struct ReadAhead {
    table: Table,
    columns: Arc<[usize]>,
    unstarted: Range<usize>,
    readers: VecDeque<(Receiver<Result<RecordBatch>>, JoinHandle<()>)>,
}

pub fn chunk_batches(table: &Table, chunk: usize, columns: &[usize]) -> Batches {
    table.read_chunk(chunk, columns).unwrap_or_else(|error| Box::new(std::iter::once(Err(error))))
}

impl ReadAhead {
    pub fn new(table: &Table, columns: &[usize]) -> Self {
        Self {
            table: table.clone(),
            columns: columns.into(),
            unstarted: 0..table.chunk_count(),
            readers: VecDeque::new(),
        }
    }

    fn start_readers(&mut self) {
        for chunk in self.unstarted.by_ref().take(*crate::THREADS - self.readers.len()) {
            let (table, columns) = (self.table.clone(), self.columns.clone());
            let (sender, receiver) = sync_channel((WAITING_ARRAYS / columns.len().max(1)).clamp(2, 16));
            // Sending fails once the consumer has stopped, which ends the reader too.
            let read = move || {
                _ = chunk_batches(&table, chunk, &columns).try_for_each(|batch| sender.send(batch).ok())
            };
            self.readers.push_back((receiver, thread::spawn(read)));
        }
    }
}

impl Iterator for ReadAhead {
    type Item = Result<RecordBatch>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            self.start_readers();
            if let Ok(batch) = self.readers.front()?.0.recv() {
                return Some(batch);
            }
            if self.readers.pop_front()?.1.join().is_err() {
                return Some(Err(Error::new("A reader failed, which is a bug in Inlay")));
            }
        }
    }
}
