//! Keys of one LONG column. Ids mostly count up from near 0, and such a key finds its number by its place.

use arrow::array::Int64Array;
use hashbrown::HashMap;

const UNSEEN: u32 = u32::MAX;

/// With more empty places than this for each key, a table would outweigh a hash map.
const PLACES_PER_KEY: usize = 4;

pub(super) struct Integers {
    pub count: u32,
    small: Vec<u32>,
    /// The keys that have no place in `small`.
    others: HashMap<i64, u32>,
    null: u32,
}

impl Integers {
    pub fn new() -> Self {
        Self { small: Vec::new(), others: HashMap::new(), null: UNSEEN, count: 0 }
    }

    pub fn bytes(&self) -> usize {
        self.small.capacity() * size_of::<u32>() + self.others.allocation_size()
    }

    pub fn number(&mut self, keys: &Int64Array, numbers: &mut Vec<usize>) {
        self.make_places(keys, (self.count as usize + keys.len()) * PLACES_PER_KEY);
        numbers.extend(keys.iter().map(|key| {
            let number = match key {
                None => &mut self.null,
                Some(key) => match place(&mut self.small, key) {
                    Some(number) => number,
                    None => self.others.entry(key).or_insert(UNSEEN),
                },
            };
            if *number == UNSEEN {
                *number = self.count;
                self.count += 1;
            }
            *number as usize
        }));
    }

    /// Grows by doubling, since each growth looks through all the other keys.
    fn make_places(&mut self, keys: &Int64Array, limit: usize) {
        let within =
            keys.values().iter().filter_map(|&key| usize::try_from(key).ok().filter(|&key| key < limit));
        let Some(highest) = within.max().filter(|&highest| highest >= self.small.len()) else { return };
        self.small.resize((highest + 1).next_power_of_two(), UNSEEN);
        self.others
            .retain(|&key, number| place(&mut self.small, key).map(|place| *place = *number).is_none());
    }
}

fn place(small: &mut [u32], key: i64) -> Option<&mut u32> {
    small.get_mut(usize::try_from(key).ok()?)
}
