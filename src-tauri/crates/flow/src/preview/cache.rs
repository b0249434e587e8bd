//! Bounded memories of planned tiles and of computed rows. Both drop what was used longest ago.

use std::collections::VecDeque;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use hashbrown::HashMap;

use crate::engine::Remembered;
use crate::planner::{Outcome, Planner, Source, stamp};
use crate::tiles;

/// Fields of a tile that cannot change its result.
const COSMETIC: [&str; 2] = ["gui", "notes"];

/// Besides a sample and a full plan of every tile, room for this many recent edits.
const SPARE_PLANS: usize = 500;
const MAX_TABLES: usize = 200;

/// Changes whenever anything that the tile's plan was made from does.
pub(super) fn key(planner: &Planner, tile: usize) -> u64 {
    let (action, root) = (&planner.graph.actions[tile], planner.flow.root());
    let mut hasher = DefaultHasher::new();
    let fields = action.raw().as_object().into_iter().flatten();
    fields.filter(|(key, _)| !COSMETIC.contains(&key.as_str())).for_each(|field| field.hash(&mut hasher));
    // The clock stands still within a plan, so plans are renewed by the hour.
    let hour = planner.context.now.timestamp() / 3_600;
    (action.is_disabled(), &root["settings"], planner.flow.name(), planner.row_limit, hour).hash(&mut hasher);
    for &source in planner.graph.sources(tile) {
        planner.outcomes[source].as_ref().map(|outcome| outcome.serial).hash(&mut hasher);
    }
    match tiles::source_of(planner, action) {
        Ok(Some(Source::File(path))) => (stamp(&path), planner.sources.corrections(), path).hash(&mut hasher),
        Ok(Some(Source::Dataset(dataset))) => {
            (dataset.id, dataset.version, planner.mentions_batches()).hash(&mut hasher)
        }
        Ok(None) | Err(_) => {}
    }
    hasher.finish()
}

#[derive(Default)]
pub(super) struct PlanCache {
    /// Each with the time of its last use.
    outcomes: HashMap<u64, (Arc<Outcome>, u64)>,
    time: u64,
}

impl PlanCache {
    pub fn get(&mut self, key: u64) -> Option<Arc<Outcome>> {
        self.time += 1;
        let (outcome, used) = self.outcomes.get_mut(&key)?;
        *used = self.time;
        Some(outcome.clone())
    }

    /// Gives the outcome to use, which is another thread's if that was first.
    pub fn insert(&mut self, key: u64, outcome: Arc<Outcome>, tile_count: usize) -> Arc<Outcome> {
        let room = 2 * tile_count + SPARE_PLANS;
        if self.outcomes.len() > room + SPARE_PLANS {
            let mut times: Vec<u64> = self.outcomes.values().map(|&(_, used)| used).collect();
            let oldest_kept = *times.select_nth_unstable(self.outcomes.len() - room).1;
            self.outcomes.retain(|_, (_, used)| *used >= oldest_kept);
        }
        self.outcomes.entry(key).or_insert((outcome, self.time)).0.clone()
    }
}

pub(super) struct RowCache {
    /// The most recently used last.
    tables: VecDeque<Arc<Remembered>>,
    budget: usize,
}

impl RowCache {
    pub fn new(budget: usize) -> Self {
        Self { tables: VecDeque::new(), budget }
    }

    /// The latest three stay whatever their size, so that a tile's two inputs outlast its own rows.
    pub fn keep(&mut self, rows: &Arc<Remembered>) {
        self.tables.retain(|kept| !Arc::ptr_eq(kept, rows));
        self.tables.push_back(rows.clone());
        let bytes =
            |tables: &VecDeque<Arc<Remembered>>| tables.iter().map(|rows| rows.table.bytes()).sum::<usize>();
        while self.tables.len() > MAX_TABLES || (self.tables.len() > 3 && bytes(&self.tables) > self.budget) {
            self.tables.pop_front();
        }
    }
}
