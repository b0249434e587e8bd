//! The different values of each group, all in one hash table.

use std::sync::Arc;

use ahash::RandomState;
use arrow::array::{ArrayRef, Int64Array};
use datafusion_expr::EmitTo;
use hashbrown::HashTable;

use super::Groups;
use super::collect::{Grouping, flatten};
use crate::Type;
use crate::engine::RowResult;
use crate::engine::raw::{self, RawValues};

const INLINE_BYTES: usize = 12;
/// The length that marks a value as the number of an interned one.
const INTERNED: u32 = 15;
const MOST_GROUPS: usize = 1 << 28;

/// A group and a value in 16 bytes, so that the table holds no pointers.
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

/// Values too long for an entry, each kept once.
#[derive(Default)]
struct Interned {
    /// The start and length of each in `bytes`.
    places: HashTable<(u64, u32)>,
    bytes: Vec<u8>,
}

impl Interned {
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
    entries: HashTable<Entry>,
    interned: Interned,
    total: usize,
}

impl Distinct {
    pub fn new(ty: Type, then: Option<Box<dyn Groups>>) -> Distinct {
        Distinct {
            ty,
            then,
            hasher: RandomState::new(),
            entries: HashTable::new(),
            interned: Interned::default(),
            total: 0,
        }
    }

    #[inline]
    fn entry(&mut self, group: usize, value: &[u8]) -> Entry {
        let (value, len) = match value.len() {
            // The usual width gets a copy of fixed size.
            8 => (inline_bytes(value.first_chunk().copied().map_or(0, u64::from_le_bytes).into()), 8),
            len @ ..=INLINE_BYTES => (inline_bytes(arrow::array::make_view(value, 0, 0) >> 32), len as u32),
            _ => (self.interned.intern(value, &self.hasher), INTERNED),
        };
        Entry { value, tag: (group as u32) << 4 | len }
    }

    #[inline]
    fn insert(&mut self, entry: Entry) {
        let hash = |entry: &Entry| entry.hash(&self.hasher);
        self.entries.entry(hash(&entry), |other| *other == entry, hash).or_insert(entry);
    }

    /// Takes out the first groups, and gives their count and their entries.
    fn take(&mut self, emit: EmitTo) -> (usize, HashTable<Entry>, Interned) {
        let count = if let EmitTo::First(count) = emit { count } else { self.total };
        let (mut entries, interned) = (std::mem::take(&mut self.entries), std::mem::take(&mut self.interned));
        if count < self.total {
            for entry in entries.extract_if(|entry| entry.group() >= count) {
                let kept = self.entry(entry.group() - count, interned.value(&entry));
                self.insert(kept);
            }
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
        // Making the entries first leaves a loop so short that its cache misses overlap.
        let rows = groups.iter().enumerate();
        let entries: Vec<Entry> =
            rows.filter_map(|(row, &group)| Some(self.entry(group, values.get(row)?))).collect();
        entries.into_iter().for_each(|entry| self.insert(entry));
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
        let values = raw::array_of(self.ty, entries.iter().map(|entry| Some(interned.value(entry))));
        then.update(&[values], &entries.iter().map(|entry| entry.group()).collect::<Vec<_>>(), count)?;
        then.finish(EmitTo::All)
    }

    fn size(&self) -> usize {
        self.entries.allocation_size()
            + self.interned.places.allocation_size()
            + self.interned.bytes.capacity()
    }
}
