//! Numbers the distinct values of a key from 0, as it meets them.

mod integers;
mod texts;

use arrow::array::{ArrayRef, AsArray};
use datafusion_physical_plan::aggregates::group_values::{GroupValues, new_group_values};
use datafusion_physical_plan::aggregates::order::GroupOrdering;
use inlay_formula::Type;

use self::integers::Integers;
use self::texts::Texts;
use crate::plan::ColumnId;
use crate::{Problem, Result};

pub(super) struct KeyNumbers {
    known: Known,
    numbers: Vec<usize>,
}

enum Known {
    Integers(Integers),
    Texts(Texts),
    Any(Box<dyn GroupValues>),
}

impl KeyNumbers {
    pub fn new(keys: &[ColumnId]) -> Result<Self> {
        let known = match keys {
            [only] if only.ty() == Type::Long => Known::Integers(Integers::new()),
            [only] if only.ty() == Type::String => Known::Texts(Texts::new()),
            _ => Known::Any(new_group_values(ColumnId::schema(keys), &GroupOrdering::None)?),
        };
        Ok(Self { known, numbers: Vec::new() })
    }

    pub fn count(&self) -> usize {
        match &self.known {
            Known::Integers(known) => known.count as usize,
            Known::Texts(known) => known.count as usize,
            Known::Any(known) => known.len(),
        }
    }

    pub fn bytes(&self) -> usize {
        match &self.known {
            Known::Integers(known) => known.bytes(),
            Known::Texts(known) => known.bytes(),
            Known::Any(known) => known.size(),
        }
    }

    pub fn of(&mut self, keys: &[ArrayRef]) -> Result<&[usize]> {
        if self.count() + keys.first().map_or(0, |key| key.len()) >= u32::MAX as usize {
            return Err(Problem::new("There are too many different keys: the limit is 4 billion."));
        }
        self.numbers.clear();
        match &mut self.known {
            Known::Integers(known) => known.number(keys[0].as_primitive(), &mut self.numbers),
            Known::Texts(known) => known.number(keys[0].as_string_view(), &mut self.numbers),
            Known::Any(known) => known.intern(keys, &mut self.numbers)?,
        }
        Ok(&self.numbers)
    }
}
