//! What a caller can see of running work, and how it stops it.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::{Duration, Instant};

use hashbrown::HashMap;
use parking_lot::Mutex;

use crate::{Problem, Result, Site};

/// Clones share one state, so one thread can watch or cancel what another runs.
#[derive(Clone, Default)]
pub struct Monitor(Arc<State>);

#[derive(Default)]
struct State {
    is_cancelled: AtomicBool,
    bytes_to_read: AtomicU64,
    bytes_read: AtomicU64,
    rows_read: AtomicU64,
    clocks: Mutex<HashMap<String, Clock>>,
    /// By tile and output.
    counts: Mutex<HashMap<(String, usize), Arc<AtomicU64>>>,
    warnings: Mutex<Vec<Problem>>,
}

/// The time that cores spent on one tile.
#[derive(Clone, Default)]
pub(super) struct Clock(Arc<AtomicU64>);

impl Monitor {
    pub fn cancel(&self) {
        self.0.is_cancelled.store(true, Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.is_cancelled.load(Relaxed)
    }

    /// The share of the inputs that has been read, from 0 to 1.
    pub fn fraction(&self) -> f64 {
        (self.0.bytes_read.load(Relaxed) as f64 / self.0.bytes_to_read.load(Relaxed).max(1) as f64).min(1.0)
    }

    pub fn rows_read(&self) -> u64 {
        self.0.rows_read.load(Relaxed)
    }

    pub fn check(&self) -> Result<()> {
        if self.is_cancelled() { Err(Problem::cancelled()) } else { Ok(()) }
    }

    /// Forgets all that was measured, before work starts or starts over.
    pub(crate) fn reset(&self) {
        for counter in [&self.0.bytes_to_read, &self.0.bytes_read, &self.0.rows_read] {
            counter.store(0, Relaxed);
        }
        self.0.clocks.lock().clear();
        self.0.counts.lock().clear();
        self.0.warnings.lock().clear();
    }

    /// Known only for outputs that were read to their end.
    pub(crate) fn rows_of(&self, tile: &str, output: usize) -> Option<u64> {
        self.0.counts.lock().get(&(tile.to_owned(), output)).map(|count| count.load(Relaxed))
    }

    /// None for a tile that did not run.
    pub(crate) fn time_of(&self, tile: &str) -> Option<Duration> {
        self.0.clocks.lock().get(tile).map(|clock| Duration::from_nanos(clock.0.load(Relaxed)))
    }

    pub(crate) fn take_warnings(&self) -> Vec<Problem> {
        std::mem::take(&mut self.0.warnings.lock())
    }

    pub(super) fn warn(&self, warning: Problem) {
        self.0.warnings.lock().push(warning);
    }

    pub(super) fn expect_bytes(&self, bytes: u64) {
        self.0.bytes_to_read.fetch_add(bytes, Relaxed);
    }

    pub(super) fn advance(&self, bytes: u64, rows: usize) {
        self.0.bytes_read.fetch_add(bytes, Relaxed);
        self.0.rows_read.fetch_add(rows as u64, Relaxed);
    }

    pub(super) fn clock(&self, site: &Site) -> Clock {
        site.tile_id()
            .map(|tile| self.0.clocks.lock().entry_ref(tile).or_default().clone())
            .unwrap_or_default()
    }

    pub(super) fn start_count(&self, site: &Site, output: usize) -> Arc<AtomicU64> {
        let count = Arc::<AtomicU64>::default();
        if let Some(tile) = site.tile_id() {
            self.0.counts.lock().insert((tile.to_owned(), output), count.clone());
        }
        count
    }
}

impl Clock {
    pub fn time<T>(&self, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.add(start.elapsed());
        result
    }

    pub fn add(&self, time: Duration) {
        self.0.fetch_add(time.as_nanos() as u64, Relaxed);
    }
}
