//! The different values of each group, all in one set.

use std::sync::Arc;

use ahash::RandomState;
use arrow::array::{ArrayRef, Int64Array, make_view};
use datafusion_expr::EmitTo;
use hashbrown::{HashTable, hash_table};

use super::Groups;
use super::collect::{Grouping, flatten};
use crate::Type;
use crate::engine::RowResult;
use crate::engine::raw::{self, RawValues};

const INLINE_BYTES: usize = 12;
/// The length that marks a value as the number of an interned one.
const INTERNED: u32 = 15;
const MOST_GROUPS: usize = 1 << 28;

/// A group and a value in 16 bytes, so that the set holds no pointers.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Entry {
    value: [u8; INLINE_BYTES],
    /// The group, above four bits of length.
    tag: u32,
}

impl Entry {
    fn group(self) -> usize {
        (self.tag >> 4) as usize
    }

    #[inline]
    fn hash(self, hasher: &RandomState) -> u64 {
        let mut bytes = [0; 16];
        bytes[..INLINE_BYTES].copy_from_slice(&self.value);
        hasher.hash_one(u128::from_le_bytes(bytes) | u128::from(self.tag) << 96)
    }
}

/// A set of entries. One large hash table would miss the cache on every row, so entries are dealt by hash
/// into piles, and each pile sheds its repeats now and then through a table small enough to stay cached.
#[derive(Default)]
struct Entries {
    piles: Vec<Pile>,
    scratch: HashTable<Entry>,
}

#[derive(Clone, Default)]
struct Pile {
    entries: Vec<Entry>,
    /// How many entries there were when it last held no repeats.
    settled: usize,
}

impl Entries {
    const PILES: usize = 256;

    fn extend(&mut self, entries: impl Iterator<Item = Entry>, hasher: &RandomState) {
        self.piles.resize(Self::PILES, Pile::default());
        for entry in entries {
            // The table goes by the hash's lowest and highest bits, so the piles go by others.
            self.piles[(entry.hash(hasher) >> 40) as usize % Self::PILES].entries.push(entry);
        }
        self.settle(hasher, |pile| pile.entries.len() > 3 * pile.settled.max(128));
    }

    fn settle(&mut self, hasher: &RandomState, is_due: impl Fn(&Pile) -> bool) {
        let hash = |entry: &Entry| entry.hash(hasher);
        for pile in self.piles.iter_mut().filter(|pile| is_due(pile)) {
            self.scratch.clear();
            self.scratch.reserve(pile.entries.len(), hash);
            pile.entries.retain(|entry| {
                match self.scratch.entry(hash(entry), |other| other == entry, hash) {
                    hash_table::Entry::Occupied(_) => false,
                    hash_table::Entry::Vacant(place) => {
                        place.insert(*entry);
                        true
                    }
                }
            });
            pile.settled = pile.entries.len();
        }
    }

    fn iter(&self) -> impl Iterator<Item = &Entry> + Clone {
        self.piles.iter().flat_map(|pile| &pile.entries)
    }

    fn size(&self) -> usize {
        let piles =
            self.piles.iter().map(|pile| size_of::<Pile>() + pile.entries.capacity() * size_of::<Entry>());
        piles.sum::<usize>() + self.scratch.allocation_size()
    }
}

/// Values too long for an entry, each kept once.
#[derive(Default)]
struct Interned {
    /// The start and length of each in `bytes`.
    places: HashTable<(u64, u32)>,
    bytes: Vec<u8>,
}

impl Interned {
    #[inline]
    fn entry(&mut self, group: usize, value: &[u8], hasher: &RandomState) -> Entry {
        let (value, len) = match value.len() {
            // The usual width gets a copy of fixed size.
            8 => (inline_bytes(value.first_chunk().copied().map_or(0, u64::from_le_bytes).into()), 8),
            len @ ..=INLINE_BYTES => (inline_bytes(make_view(value, 0, 0) >> 32), len as u32),
            _ => (self.intern(value, hasher), INTERNED),
        };
        Entry { value, tag: (group as u32) << 4 | len }
    }

    fn intern(&mut self, value: &[u8], hasher: &RandomState) -> [u8; INLINE_BYTES] {
        let at = |&(start, len): &(u64, u32)| &self.bytes[start as usize..][..len as usize];
        let end = self.bytes.len() as u64;
        let entry = self.places.entry(
            hasher.hash_one(value),
            |place| at(place) == value,
            |place| hasher.hash_one(at(place)),
        );
        let (start, len) = *entry.or_insert((end, value.len() as u32)).get();
        if start == end {
            self.bytes.extend_from_slice(value);
        }
        inline_bytes(u128::from(start) | u128::from(len) << 64)
    }

    fn value<'a>(&'a self, entry: &'a Entry) -> &'a [u8] {
        if entry.tag & 15 != INTERNED {
            return &entry.value[..(entry.tag & 15) as usize];
        }
        let number =
            |bytes: &[u8]| bytes.iter().rev().fold(0, |number, &byte| number << 8 | usize::from(byte));
        &self.bytes[number(&entry.value[..8])..][..number(&entry.value[8..])]
    }
}

#[inline]
fn inline_bytes(number: u128) -> [u8; INLINE_BYTES] {
    let bytes = number.to_le_bytes();
    std::array::from_fn(|index| bytes[index])
}

pub(super) struct Distinct {
    ty: Type,
    /// What is done with the values at the end. By default they are counted.
    then: Option<Box<dyn Groups>>,
    hasher: RandomState,
    entries: Entries,
    interned: Interned,
    total: usize,
}

impl Distinct {
    pub fn new(ty: Type, then: Option<Box<dyn Groups>>) -> Distinct {
        Distinct {
            ty,
            then,
            hasher: RandomState::new(),
            entries: Entries::default(),
            interned: Interned::default(),
            total: 0,
        }
    }

    fn add<'a>(&mut self, values: impl Iterator<Item = (usize, &'a [u8])>) {
        let entries = values.map(|(group, value)| self.interned.entry(group, value, &self.hasher));
        self.entries.extend(entries, &self.hasher);
    }

    /// Takes out the first groups, and gives their count and their entries, without repeats.
    fn take(&mut self, emit: EmitTo) -> (usize, Entries, Interned) {
        let count = if let EmitTo::First(count) = emit { count } else { self.total };
        let (mut entries, interned) = (std::mem::take(&mut self.entries), std::mem::take(&mut self.interned));
        entries.settle(&self.hasher, |pile| pile.entries.len() > pile.settled);
        if count < self.total {
            let kept = entries.iter().filter(|entry| entry.group() >= count);
            self.add(kept.map(|entry| (entry.group() - count, interned.value(entry))));
            entries.piles.iter_mut().for_each(|pile| pile.entries.retain(|entry| entry.group() < count));
        }
        self.total -= count;
        (count, entries, interned)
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
        let (count, entries, interned) = self.take(emit);
        let blank = Entry { value: [0; INLINE_BYTES], tag: 0 };
        let (grouping, sorted) =
            Grouping::sort(entries.iter().map(|entry| (entry.group(), *entry)), count, blank);
        vec![grouping.lists(raw::array_of(self.ty, sorted.iter().map(|entry| Some(interned.value(entry)))))]
    }

    fn finish(&mut self, emit: EmitTo) -> RowResult<ArrayRef> {
        let (count, entries, interned) = self.take(emit);
        let Some(then) = &mut self.then else {
            let mut counts = vec![0; count];
            entries.iter().for_each(|entry| counts[entry.group()] += 1);
            return Ok(Arc::new(Int64Array::from(counts)));
        };
        let entries: Vec<&Entry> = entries.iter().collect();
        let values = raw::array_of(self.ty, entries.iter().map(|entry| Some(interned.value(entry))));
        then.update(&[values], &entries.iter().map(|entry| entry.group()).collect::<Vec<_>>(), count)?;
        then.finish(EmitTo::All)
    }

    fn size(&self) -> usize {
        self.entries.size() + self.interned.places.allocation_size() + self.interned.bytes.capacity()
    }
}
