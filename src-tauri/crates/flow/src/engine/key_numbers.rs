//! Numbers the distinct values of a key from 0, as it meets them.

use arrow::array::{ArrayRef, AsArray, Int64Array};
use datafusion_physical_plan::aggregates::group_values::{GroupValues, new_group_values};
use datafusion_physical_plan::aggregates::order::GroupOrdering;
use hashbrown::HashMap;
use inlay_formula::Type;

use crate::plan::ColumnId;
use crate::{Problem, Result};

const UNSEEN: u32 = u32::MAX;

/// With more empty places than this for each key, a table would outweigh a hash map.
const PLACES_PER_KEY: usize = 4;

pub(super) struct KeyNumbers {
    known: Known,
    numbers: Vec<usize>,
}

enum Known {
    Integers(Integers),
    Any(Box<dyn GroupValues>),
}

impl KeyNumbers {
    pub fn new(keys: &[ColumnId]) -> Result<Self> {
        let known = match keys {
            [only] if only.ty() == Type::Long => Known::Integers(Integers::new()),
            _ => Known::Any(new_group_values(ColumnId::schema(keys), &GroupOrdering::None)?),
        };
        Ok(Self { known, numbers: Vec::new() })
    }

    pub fn count(&self) -> usize {
        match &self.known {
            Known::Integers(integers) => integers.count as usize,
            Known::Any(values) => values.len(),
        }
    }

    pub fn bytes(&self) -> usize {
        match &self.known {
            Known::Integers(Integers { small, others, .. }) => {
                small.capacity() * size_of::<u32>() + others.allocation_size()
            }
            Known::Any(values) => values.size(),
        }
    }

    pub fn of(&mut self, keys: &[ArrayRef]) -> Result<&[usize]> {
        match &mut self.known {
            Known::Integers(integers) => integers.number(keys[0].as_primitive(), &mut self.numbers)?,
            Known::Any(values) => values.intern(keys, &mut self.numbers)?,
        }
        Ok(&self.numbers)
    }
}

/// Ids mostly count up from near 0, and such a key finds its number by its place, without hashing.
struct Integers {
    small: Vec<u32>,
    /// The keys that have no place in `small`.
    others: HashMap<i64, u32>,
    null: u32,
    count: u32,
}

impl Integers {
    fn new() -> Self {
        Self { small: Vec::new(), others: HashMap::new(), null: UNSEEN, count: 0 }
    }

    fn number(&mut self, keys: &Int64Array, numbers: &mut Vec<usize>) -> Result<()> {
        let most_keys = self.count as usize + keys.len();
        if most_keys >= UNSEEN as usize {
            return Err(Problem::new("There are too many different keys: the limit is 4 billion."));
        }
        self.make_places(keys, most_keys * PLACES_PER_KEY);

        numbers.clear();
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
        Ok(())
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
