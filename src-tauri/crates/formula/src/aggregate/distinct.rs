//! The different values of each group.
//!
//! One large hash table would miss the cache on every row. So values are dealt by hash into piles, and each
//! pile sheds its repeats now and then through a table that is small enough to stay cached.

use std::sync::Arc;

use ahash::RandomState;
use arrow::array::{ArrayRef, Int64Array, make_view};
use datafusion_expr::EmitTo;

use super::Groups;
use super::collect::{Grouping, flatten};
use crate::Type;
use crate::engine::RowResult;
use crate::engine::raw::{self, RawValues};

const PILES: usize = 1 << u8::BITS;
const MOST_GROUPS: usize = 1 << 28;
const INLINE_BYTES: usize = 12;
/// The length that marks a value as too long for its entry.
const LONG: u32 = 15;

/// A group and a value in 16 bytes: 4 bits of length, 28 of group, and then the value. In place of a long
/// value come 24 bits of its hash, 32 of its length, and 40 of its start among its pile's bytes.
#[derive(Clone, Copy, Default, PartialEq)]
struct Entry([u8; 16]);

impl Entry {
    const START_SHIFT: u32 = 88;

    #[inline]
    fn new(group: usize, value: &[u8], hasher: &RandomState) -> Entry {
        let bits = match value.len() {
            // The usual width gets a copy of fixed size.
            8 => u128::from(value.first_chunk().copied().map_or(0, u64::from_le_bytes)) << 32 | 8,
            ..=INLINE_BYTES => make_view(value, 0, 0),
            len => (len as u128) << 56 | u128::from(hasher.hash_one(value) >> 40) << 32 | u128::from(LONG),
        };
        Entry((bits | (group as u128) << 4).to_le_bytes())
    }

    #[inline]
    fn bits(self) -> u128 {
        u128::from_le_bytes(self.0)
    }

    #[inline]
    fn group(self) -> usize {
        (self.bits() as u32 >> 4) as usize
    }

    #[inline]
    fn is_long(self) -> bool {
        self.bits() as u32 & 15 == LONG
    }

    /// All but where a long value is kept, so equal values of one group have equal keys.
    #[inline]
    fn key(self) -> u128 {
        if self.is_long() { self.bits() & ((1 << Self::START_SHIFT) - 1) } else { self.bits() }
    }

    #[inline]
    fn starting_at(self, start: usize) -> Entry {
        Entry((self.key() | (start as u128) << Self::START_SHIFT).to_le_bytes())
    }

    #[inline]
    fn place(self) -> std::ops::Range<usize> {
        let start = (self.bits() >> Self::START_SHIFT) as usize;
        start..start + (self.bits() >> 56) as u32 as usize
    }

    #[inline]
    fn value<'a>(&'a self, bytes: &'a [u8]) -> &'a [u8] {
        if self.is_long() { &bytes[self.place()] } else { &self.0[4..][..usize::from(self.0[0] & 15)] }
    }
}

#[derive(Clone, Default)]
struct Pile {
    entries: Vec<Entry>,
    /// The long values, in the order of their entries.
    bytes: Vec<u8>,
    /// Its weight when it last held no repeats.
    settled: usize,
}

impl Pile {
    #[inline]
    fn weight(&self) -> usize {
        self.entries.len() * size_of::<Entry>() + self.bytes.len()
    }

    /// Drops the repeats. A slot of `table` holds one more than the index of an entry that was kept.
    fn settle(&mut self, hasher: &RandomState, table: &mut Vec<u32>) {
        let Pile { entries, bytes, .. } = self;
        table.clear();
        table.resize((entries.len() * 4).next_power_of_two(), 0);
        let (mask, mut kept, mut kept_bytes) = (table.len() - 1, 0, 0);
        for index in 0..entries.len() {
            let mut entry = entries[index];
            let is_same = |other: Entry| {
                other.key() == entry.key()
                    && (!entry.is_long() || bytes[other.place()] == bytes[entry.place()])
            };
            let mut slot = hasher.hash_one(entry.key()) as usize & mask;
            while table[slot] != 0 && !is_same(entries[table[slot] as usize - 1]) {
                slot = (slot + 1) & mask;
            }
            if table[slot] != 0 {
                continue;
            }
            if entry.is_long() {
                bytes.copy_within(entry.place(), kept_bytes);
                entry = entry.starting_at(kept_bytes);
                kept_bytes = entry.place().end;
            }
            entries[kept] = entry;
            kept += 1;
            table[slot] = kept as u32;
        }
        entries.truncate(kept);
        bytes.truncate(kept_bytes);
        self.settled = self.weight();
    }
}

/// Each value with its group.
fn contents(piles: &[Pile]) -> impl Iterator<Item = (usize, &[u8])> + Clone {
    piles.iter().flat_map(|pile| pile.entries.iter().map(|entry| (entry.group(), entry.value(&pile.bytes))))
}

pub(super) struct Distinct {
    ty: Type,
    /// What is done with the values at the end. By default they are counted.
    then: Option<Box<dyn Groups>>,
    hasher: RandomState,
    piles: Vec<Pile>,
    table: Vec<u32>,
    total: usize,
}

impl Distinct {
    pub fn new(ty: Type, then: Option<Box<dyn Groups>>) -> Distinct {
        Distinct { ty, then, hasher: RandomState::new(), piles: Vec::new(), table: Vec::new(), total: 0 }
    }

    fn add<'a>(&mut self, values: impl Iterator<Item = (usize, &'a [u8])>) {
        const LEAST_WEIGHT: usize = 2 << 10;
        self.piles.resize(PILES, Pile::default());
        for (group, value) in values {
            let mut entry = Entry::new(group, value, &self.hasher);
            // A pile's table goes by the hash's low bits, so the piles go by its high ones.
            let pile = &mut self.piles[(self.hasher.hash_one(entry.key()) >> 40) as usize % PILES];
            if entry.is_long() {
                entry = entry.starting_at(pile.bytes.len());
                pile.bytes.extend_from_slice(value);
            }
            pile.entries.push(entry);
            if pile.weight() > 4 * pile.settled.max(LEAST_WEIGHT) {
                pile.settle(&self.hasher, &mut self.table);
            }
        }
    }

    /// Takes out the first groups, and gives their count and their values, without repeats.
    fn take(&mut self, emit: EmitTo) -> (usize, Vec<Pile>) {
        let count = if let EmitTo::First(count) = emit { count } else { self.total };
        let (mut piles, mut table) = (std::mem::take(&mut self.piles), std::mem::take(&mut self.table));
        for pile in piles.iter_mut().filter(|pile| pile.weight() > pile.settled) {
            pile.settle(&self.hasher, &mut table);
        }
        if count < self.total {
            self.add(contents(&piles).filter_map(|(group, value)| Some((group.checked_sub(count)?, value))));
            piles.iter_mut().for_each(|pile| pile.entries.retain(|entry| entry.group() < count));
        }
        self.total -= count;
        (count, piles)
    }
}

impl Groups for Distinct {
    fn update(&mut self, arguments: &[ArrayRef], groups: &[usize], total: usize) -> RowResult<()> {
        if total > MOST_GROUPS {
            return Err("There are too many groups for DISTINCT: the limit is 268 million".into());
        }
        self.total = total;
        let values = RawValues::new(&arguments[0]);
        self.add(groups.iter().enumerate().filter_map(|(row, &group)| Some((group, values.get(row)?))));
        Ok(())
    }

    fn merge(&mut self, states: &[ArrayRef], groups: &[usize], total: usize) -> RowResult<()> {
        let (values, groups) = flatten(states, groups);
        self.update(&values, &groups, total)
    }

    fn state(&mut self, emit: EmitTo) -> Vec<ArrayRef> {
        let (count, piles) = self.take(emit);
        // Sorting whole entries, with their piles' numbers, keeps short values from being fetched at random.
        let entries = piles.iter().zip(0..=u8::MAX).flat_map(|(pile, number)| {
            pile.entries.iter().map(move |entry| (entry.group(), (*entry, number)))
        });
        let (grouping, sorted) = Grouping::sort(entries, count, Default::default());
        let values = sorted.iter().map(|(entry, pile)| Some(entry.value(&piles[usize::from(*pile)].bytes)));
        vec![grouping.lists(raw::array_of(self.ty, values))]
    }

    fn finish(&mut self, emit: EmitTo) -> RowResult<ArrayRef> {
        let (count, piles) = self.take(emit);
        let Some(then) = &mut self.then else {
            let mut counts = vec![0; count];
            piles.iter().flat_map(|pile| &pile.entries).for_each(|entry| counts[entry.group()] += 1);
            return Ok(Arc::new(Int64Array::from(counts)));
        };
        let (groups, values): (Vec<usize>, Vec<&[u8]>) = contents(&piles).unzip();
        then.update(&[raw::array_of(self.ty, values.into_iter().map(Some))], &groups, count)?;
        then.finish(EmitTo::All)
    }

    fn size(&self) -> usize {
        let size = |pile: &Pile| {
            size_of::<Pile>() + pile.entries.capacity() * size_of::<Entry>() + pile.bytes.capacity()
        };
        self.piles.iter().map(size).sum::<usize>() + self.table.capacity() * size_of::<u32>()
    }
}
