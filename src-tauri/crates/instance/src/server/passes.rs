//! Values that are handed out by unguessable id, expire when idle, and are bounded in number.

use std::sync::Arc;
use std::time::{Duration, Instant};

use indexmap::IndexMap;
use parking_lot::Mutex;

use crate::secret;

#[derive(Clone, Copy, Debug)]
pub struct SessionLimits {
    /// Past this many, the one that was used longest ago ends.
    pub count: usize,
    pub idle: Duration,
}

impl Default for SessionLimits {
    fn default() -> Self {
        Self { count: 1_000, idle: Duration::from_secs(8 * 60 * 60) }
    }
}

pub struct Passes<T> {
    limits: SessionLimits,
    /// In the order of their last use.
    entries: Mutex<IndexMap<String, (Arc<T>, Instant)>>,
}

impl<T> Passes<T> {
    pub fn new(limits: SessionLimits) -> Self {
        Self { limits, entries: Mutex::default() }
    }

    pub fn issue(&self, value: impl Into<Arc<T>>) -> String {
        let (id, mut entries) = (secret(), self.entries.lock());
        entries.insert(id.clone(), (value.into(), Instant::now()));
        let expired =
            entries.values().take_while(|(_, used_at)| used_at.elapsed() >= self.limits.idle).count();
        let surplus = entries.len().saturating_sub(self.limits.count);
        entries.drain(..expired.max(surplus));
        id
    }

    /// Counts as a use.
    pub fn get(&self, id: &str) -> Option<Arc<T>> {
        let mut entries = self.entries.lock();
        let (value, _) =
            entries.shift_remove(id).filter(|(_, used_at)| used_at.elapsed() < self.limits.idle)?;
        entries.insert(id.to_owned(), (value.clone(), Instant::now()));
        Some(value)
    }

    pub fn revoke(&self, id: &str) {
        self.entries.lock().shift_remove(id);
    }

    /// The most recently used that meets the test.
    pub fn find(&self, test: impl Fn(&T) -> bool) -> Option<Arc<T>> {
        self.entries.lock().values().rev().find(|(value, _)| test(value)).map(|(value, _)| value.clone())
    }
}

impl<T> Default for Passes<T> {
    fn default() -> Self {
        Self::new(SessionLimits::default())
    }
}
