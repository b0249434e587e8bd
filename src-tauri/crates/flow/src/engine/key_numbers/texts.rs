//! Keys of one text column.
//!
//! In a large table every look-up misses the cache twice, for its slot and for the key there. A general hash map
//! waits for each miss in turn. This one first reads what a run of rows will need, so that the misses overlap.

use std::hash::BuildHasher;

use arrow::array::{Array, StringViewArray};
use hashbrown::DefaultHashBuilder;
use itertools::Itertools;

const RUN_ROWS: usize = 256;
const CACHED_SLOTS: usize = 1 << 13;
const BLOCK_BITS: u32 = 20;
const ADDRESS_BITS: u32 = 40;
const ADDRESS: u64 = (1 << ADDRESS_BITS) - 1;
const EMPTY: u64 = u64::MAX;

pub(super) struct Texts {
    pub count: u32,
    null: Option<u32>,
    /// The top bits of a key's hash, above its address in `keys`. At most half are taken.
    slots: Vec<u64>,
    keys: Blocks,
    hasher: DefaultHashBuilder,
}

impl Texts {
    pub fn new() -> Self {
        Self {
            count: 0,
            null: None,
            slots: Vec::new(),
            keys: Blocks::default(),
            hasher: DefaultHashBuilder::default(),
        }
    }

    pub fn bytes(&self) -> usize {
        self.slots.capacity() * size_of::<u64>() + self.keys.0.iter().map(Vec::capacity).sum::<usize>()
    }

    pub fn number(&mut self, keys: &StringViewArray, numbers: &mut Vec<usize>) {
        let mut hashes = Vec::with_capacity(RUN_ROWS);
        for first in (0..keys.len()).step_by(RUN_ROWS) {
            let run = first..keys.len().min(first + RUN_ROWS);
            hashes.clear();
            hashes.extend(run.clone().map(|row| self.hasher.hash_one(keys.value(row).as_bytes())));
            self.make_room(run.len());
            if self.slots.len() > CACHED_SLOTS {
                self.fetch(&hashes);
            }
            for (row, &hash) in run.zip(&hashes) {
                let number = match keys.is_valid(row) {
                    true => self.number_of(keys.value(row).as_bytes(), hash),
                    false => *self.null.get_or_insert(self.count),
                };
                self.count = self.count.max(number + 1);
                numbers.push(number as usize);
            }
        }
    }

    fn fetch(&self, hashes: &[u64]) {
        let slots = hashes.iter().map(|&hash| self.slots[self.home(hash)]).collect_vec();
        let keys =
            slots.into_iter().filter(|&slot| slot != EMPTY).map(|slot| self.keys.get(slot & ADDRESS).1);
        std::hint::black_box(keys.fold(0, |all, key| all ^ key.last().unwrap_or(&0)));
    }

    fn home(&self, hash: u64) -> usize {
        hash as usize & (self.slots.len() - 1)
    }

    /// A key that is new gets `count`.
    fn number_of(&mut self, key: &[u8], hash: u64) -> u32 {
        let mut index = self.home(hash);
        while self.slots[index] != EMPTY {
            if self.slots[index] & !ADDRESS == hash & !ADDRESS
                && let (number, known) = self.keys.get(self.slots[index] & ADDRESS)
                && known == key
            {
                return number;
            }
            index = self.home(index as u64 + 1);
        }
        self.slots[index] = hash & !ADDRESS | self.keys.push(self.count, key);
        self.count
    }

    fn make_room(&mut self, more: usize) {
        let needed = 2 * (self.count as usize + more);
        if needed <= self.slots.len() {
            return;
        }
        self.slots = vec![EMPTY; needed.next_power_of_two()];
        for (address, key) in self.keys.iter() {
            let hash = self.hasher.hash_one(key);
            let mut index = self.home(hash);
            while self.slots[index] != EMPTY {
                index = self.home(index as u64 + 1);
            }
            self.slots[index] = hash & !ADDRESS | address;
        }
    }
}

/// Each key after its number and length. One growing buffer would need twice the memory while it moved.
#[derive(Default)]
struct Blocks(Vec<Vec<u8>>);

impl Blocks {
    const HEAD: usize = 8;
    const BYTES: usize = 1 << BLOCK_BITS;

    /// Gives its address: the block, above its start there. A key larger than a block has one to itself.
    fn push(&mut self, number: u32, key: &[u8]) -> u64 {
        if self.0.last().is_none_or(|last| last.len() + Self::HEAD + key.len() > Self::BYTES) {
            // Most tables are small, so the first block grows as it is filled.
            self.0.push(Vec::with_capacity(if self.0.is_empty() { 0 } else { Self::BYTES }));
        }
        let index = self.0.len() - 1;
        let block = &mut self.0[index];
        let address = (index << BLOCK_BITS | block.len()) as u64;
        block.extend((u64::from(number) << 32 | key.len() as u64).to_le_bytes());
        block.extend_from_slice(key);
        address
    }

    fn get(&self, address: u64) -> (u32, &[u8]) {
        let entry = &self.0[(address >> BLOCK_BITS) as usize][address as usize % Self::BYTES..];
        let (head, rest) = entry.split_first_chunk().expect("an address is that of an entry");
        let head = u64::from_le_bytes(*head);
        ((head >> 32) as u32, &rest[..head as u32 as usize])
    }

    /// Each key with its address.
    fn iter(&self) -> impl Iterator<Item = (u64, &[u8])> {
        self.0.iter().enumerate().flat_map(move |(index, block)| {
            let mut start = 0;
            std::iter::from_fn(move || {
                let address = (start < block.len()).then_some((index << BLOCK_BITS | start) as u64)?;
                let (_, key) = self.get(address);
                start += Self::HEAD + key.len();
                Some((address, key))
            })
        })
    }
}
