//! The order in which tiles depend on each other.

use hashbrown::HashMap;
use itertools::Itertools;

use super::{Action, Flow};
use crate::Problem;

/// Tiles are numbered by their place in the flow's `actions`.
pub struct Graph<'a> {
    pub actions: Vec<Action<'a>>,
    numbers: HashMap<&'a str, usize>,
    sources: Vec<Vec<usize>>,
    /// Every tile after its sources. Tiles on a cycle, or fed by one, are left out.
    pub order: Vec<usize>,
}

impl<'a> Graph<'a> {
    pub fn new(flow: &'a Flow) -> Self {
        let actions = flow.actions();
        let numbers: HashMap<_, _> = actions.iter().map(Action::id).zip(0..).collect();
        let known_sources = |action: &Action| {
            action.wires().iter().filter_map(|wire| numbers.get(&*wire.tile).copied()).collect()
        };
        let sources: Vec<Vec<usize>> = actions.iter().map(known_sources).collect();

        let mut consumers = vec![Vec::new(); actions.len()];
        for (tile, sources) in sources.iter().enumerate() {
            sources.iter().for_each(|&source| consumers[source].push(tile));
        }
        let mut waiting: Vec<usize> = sources.iter().map(Vec::len).collect();
        let mut order: Vec<usize> = waiting.iter().positions(|&count| count == 0).collect();
        let mut next = 0;
        while let Some(&tile) = order.get(next) {
            for &consumer in &consumers[tile] {
                waiting[consumer] -= 1;
                if waiting[consumer] == 0 {
                    order.push(consumer);
                }
            }
            next += 1;
        }
        Self { actions, numbers, sources, order }
    }

    pub fn number(&self, id: &str) -> Option<usize> {
        self.numbers.get(id).copied()
    }

    pub fn sources(&self, tile: usize) -> &[usize] {
        &self.sources[tile]
    }

    /// These tiles and all that feed them, in dependency order. The walk does not pass a tile
    /// for which `stops` is true.
    pub fn upstream(&self, tiles: &[usize], mut stops: impl FnMut(usize) -> bool) -> Vec<usize> {
        let mut reached = vec![false; self.actions.len()];
        let mut pending = tiles.to_vec();
        while let Some(tile) = pending.pop() {
            if !std::mem::replace(&mut reached[tile], true) && !stops(tile) {
                pending.extend(&self.sources[tile]);
            }
        }
        self.order.iter().copied().filter(|&tile| reached[tile]).collect()
    }

    pub fn cycle(&self) -> Option<Problem> {
        let mut stuck = vec![true; self.actions.len()];
        self.order.iter().for_each(|&tile| stuck[tile] = false);

        // A stuck tile always has a stuck source, so walking upstream must come round.
        let mut path = vec![stuck.iter().position(|&is_stuck| is_stuck)?];
        let start = loop {
            let source = *self.sources[*path.last()?].iter().find(|&&source| stuck[source])?;
            match path.iter().position(|&tile| tile == source) {
                Some(start) => break start,
                None => path.push(source),
            }
        };
        let ring = std::iter::once(&path[start]).chain(path[start..].iter().rev());
        let names = ring.map(|&tile| format!("\"{}\"", self.actions[tile].name())).join(" → ");
        Some(self.actions[path[start]].site().fault(format!("The tiles form a cycle: {names}.")))
    }
}
