use std::collections::BTreeMap;

use parking_lot::Mutex;

/// Counts something per chunk, so that reading a chunk twice does not count it twice.
#[derive(Default)]
pub struct Tally(Mutex<BTreeMap<usize, Count>>);

#[derive(Clone, Copy, Default)]
pub struct Count {
    pub total: usize,
    /// Where the first one is, in the terms of the chunk's file.
    pub first_position: u64,
}

impl Count {
    pub fn add(&mut self, more: usize, position: impl FnOnce() -> u64) {
        if self.total == 0 && more > 0 {
            self.first_position = position();
        }
        self.total += more;
    }
}

impl Tally {
    /// Records how many a chunk has held so far.
    pub fn record(&self, chunk: usize, count: Count) {
        if count.total > 0 {
            let mut counts = self.0.lock();
            let known = counts.entry(chunk).or_insert(count);
            known.total = known.total.max(count.total);
        }
    }

    /// The first chunk that has any, and the count over all chunks.
    pub fn sum(&self) -> Option<(usize, Count)> {
        let counts = self.0.lock();
        let (chunk, first) = counts.first_key_value()?;
        Some((*chunk, Count { total: counts.values().map(|count| count.total).sum(), ..*first }))
    }

    pub fn total(&self) -> usize {
        self.sum().map_or(0, |(_, count)| count.total)
    }
}
