//! Aggregates that keep one of a group's values: the lowest, highest, first or last.

use std::cmp::Ordering;
use std::sync::Arc;

use arrow::array::{ArrayRef, AsArray, Int64Array};
use arrow::datatypes::Int64Type;
use datafusion_expr::EmitTo;

use super::Groups;
use crate::Type;
use crate::engine::RowResult;
use crate::engine::raw::{self, RawValues};

const CACHED_GROUPS: usize = 4096;
const ROWS_FETCHED_AHEAD: usize = 128;

#[derive(Debug, Clone, Copy)]
pub(crate) enum Choice {
    /// The value that compares this way with all the others.
    Extreme(Ordering),
    /// The value whose row compares this way with all the others.
    End { side: Ordering, skips_nulls: bool },
}

impl Choice {
    pub fn depends_on_order(self) -> bool {
        matches!(self, Choice::End { .. })
    }
}

/// The values' bytes share one buffer, so that no group costs an allocation.
pub(super) struct Picks {
    choice: Choice,
    ty: Type,
    slots: Vec<Slot>,
    bytes: Vec<u8>,
}

#[derive(Clone, Copy, Default)]
struct Slot {
    start: usize,
    capacity: u32,
    /// Absent for NULL.
    len: Option<u32>,
    /// The key of the value's row, once there is one.
    key: Option<i64>,
}

impl Slot {
    #[inline]
    fn value<'a>(&self, bytes: &'a [u8]) -> Option<&'a [u8]> {
        self.len.map(|len| &bytes[self.start..][..len as usize])
    }

    #[inline]
    fn store(&mut self, value: Option<&[u8]>, bytes: &mut Vec<u8>) {
        self.len = value.map(|value| value.len() as u32);
        let value = value.unwrap_or_default();
        if value.len() > self.capacity as usize {
            // Doubling bounds the room that ever longer values leave behind.
            (self.start, self.capacity) =
                (bytes.len(), (value.len() as u32).max(self.capacity.saturating_mul(2)));
            bytes.resize(self.start + self.capacity as usize, 0);
        }
        bytes[self.start..][..value.len()].copy_from_slice(value);
    }
}

impl Picks {
    pub fn new(choice: Choice, ty: Type) -> Picks {
        Picks { choice, ty, slots: Vec::new(), bytes: Vec::new() }
    }

    /// Reads these groups' values into the cache. In a loop without comparisons, the misses overlap.
    fn fetch<'a>(&self, groups: impl Iterator<Item = &'a usize>) {
        if self.slots.len() > CACHED_GROUPS {
            let first_bytes = groups.filter_map(|&group| self.bytes.get(self.slots[group].start));
            std::hint::black_box(first_bytes.fold(0, |all, byte| all ^ byte));
        }
    }
}

/// A state has the same columns as a row: the value, and its key if order matters.
impl Groups for Picks {
    fn update(&mut self, arguments: &[ArrayRef], groups: &[usize], total: usize) -> RowResult<()> {
        self.slots.resize(total, Slot::default());
        let values = RawValues::new(&arguments[0]);
        match self.choice {
            Choice::Extreme(wanted) => {
                for (row, &group) in groups.iter().enumerate() {
                    if row % ROWS_FETCHED_AHEAD == 0 {
                        self.fetch(groups[row..].iter().take(ROWS_FETCHED_AHEAD));
                    }
                    let (slot, Some(value)) = (&mut self.slots[group], values.get(row)) else { continue };
                    if slot.value(&self.bytes).is_none_or(|best| raw::compare(self.ty, value, best) == wanted)
                    {
                        slot.store(Some(value), &mut self.bytes);
                    }
                }
            }
            Choice::End { side, skips_nulls } => {
                for (row, key) in arguments[1].as_primitive::<Int64Type>().iter().enumerate() {
                    let (slot, value, Some(key)) = (&mut self.slots[groups[row]], values.get(row), key)
                    else {
                        continue;
                    };
                    if (value.is_some() || !skips_nulls) && slot.key.is_none_or(|best| key.cmp(&best) == side)
                    {
                        slot.key = Some(key);
                        slot.store(value, &mut self.bytes);
                    }
                }
            }
        }
        Ok(())
    }

    fn merge(&mut self, states: &[ArrayRef], groups: &[usize], total: usize) -> RowResult<()> {
        self.update(states, groups, total)
    }

    fn state(&mut self, emit: EmitTo) -> Vec<ArrayRef> {
        let (slots, bytes) = (emit.take_needed(&mut self.slots), std::mem::take(&mut self.bytes));
        for slot in &mut self.slots {
            let value = slot.value(&bytes);
            *slot = Slot { key: slot.key, ..Slot::default() };
            slot.store(value, &mut self.bytes);
        }
        let mut state = vec![raw::array_of(self.ty, slots.iter().map(|slot| slot.value(&bytes)))];
        if self.choice.depends_on_order() {
            state.push(Arc::new(slots.iter().map(|slot| slot.key).collect::<Int64Array>()));
        }
        state
    }

    fn finish(&mut self, emit: EmitTo) -> RowResult<ArrayRef> {
        Ok(self.state(emit).swap_remove(0))
    }

    fn size(&self) -> usize {
        self.slots.capacity() * size_of::<Slot>() + self.bytes.capacity()
    }
}
