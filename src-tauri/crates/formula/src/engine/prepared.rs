//! Patterns, formats, zones and units, prepared once instead of for each row.

use std::sync::Arc;

use ahash::AHashMap;

use super::{Call, RowResult};

/// Past this many different texts in a batch, the cache starts again.
const CACHE_ENTRIES: usize = 1_024;

type Prepare<T> = dyn Fn(&[&str]) -> RowResult<T> + Send + Sync;

/// What some text arguments mean. Constants are prepared when bound; other texts once a batch.
pub(crate) struct Prepared<T> {
    prepare: Arc<Prepare<T>>,
    constant: Option<Arc<RowResult<T>>>,
    cache: AHashMap<Vec<u8>, RowResult<T>>,
    key: Vec<u8>,
}

impl<T> Prepared<T> {
    /// For the arguments of `call` at `indexes`.
    pub fn new(
        call: &Call,
        indexes: &[usize],
        prepare: impl Fn(&[&str]) -> RowResult<T> + Send + Sync + 'static,
    ) -> Self {
        let texts: Option<Vec<&str>> =
            indexes.iter().map(|&index| call.arguments[index].as_constant_text()).collect();
        let constant = texts.map(|texts| Arc::new(prepare(&texts)));
        Prepared { prepare: Arc::new(prepare), constant, cache: AHashMap::new(), key: Vec::new() }
    }

    /// `texts` are one row's values of those arguments.
    #[inline]
    pub fn get(&mut self, texts: &[&str]) -> RowResult<&T> {
        if self.constant.is_none() {
            self.prepare_once(texts);
        }
        let prepared = self.constant.as_deref().unwrap_or_else(|| &self.cache[&self.key]);
        prepared.as_ref().map_err(Clone::clone)
    }

    fn prepare_once(&mut self, texts: &[&str]) {
        self.key.clear();
        for text in texts {
            self.key.extend_from_slice(text.as_bytes());
            // No UTF-8 text holds this byte.
            self.key.push(0xFF);
        }
        if !self.cache.contains_key(&self.key) {
            if self.cache.len() == CACHE_ENTRIES {
                self.cache.clear();
            }
            self.cache.insert(self.key.clone(), (self.prepare)(texts));
        }
    }
}

/// A clone starts with an empty cache.
impl<T> Clone for Prepared<T> {
    fn clone(&self) -> Self {
        Prepared {
            prepare: self.prepare.clone(),
            constant: self.constant.clone(),
            cache: AHashMap::new(),
            key: Vec::new(),
        }
    }
}
