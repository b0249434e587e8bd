//! Finds the right rows whose keys equal a left row's, in their order.

use arrow::array::{Array, ArrayRef, AsArray, BooleanArray, UInt32Array};
use arrow::buffer::NullBuffer;
use arrow::compute::kernels::cmp::not_distinct;
use arrow::compute::{filter, take};
use arrow::datatypes::Int64Type;
use datafusion_common::hash_utils::{QualityRandomState, create_hashes};
use inlay_formula::Type;

use crate::Result;
use crate::engine::BATCH_ROWS;
use crate::plan::JoinKey;

const END: u32 = u32::MAX;

/// Odd, so multiplying by it maps integers one to one.
const SCRAMBLE: u64 = 0x9e37_79b9_7f4a_7c15;

pub(super) struct Index {
    /// The first row of each chain, by the top bits of the hash.
    heads: Vec<u32>,
    shift: u32,
    /// For each row, its hash and the next row of its chain.
    links: Vec<(u64, u32)>,
    keys: Vec<ArrayRef>,
    /// With one LONG key, equal hashes mean equal keys.
    is_exact: bool,
    nulls_match: Vec<bool>,
}

/// Rows of a left batch, each beside a right row.
pub(super) struct Pairs {
    pub left: UInt32Array,
    pub right: UInt32Array,
}

impl Index {
    /// A link, up to four heads, and a hash while building.
    pub const ROW_BYTES: usize = 40;

    pub fn new(keys: Vec<ArrayRef>, rows: usize, rules: &[JoinKey]) -> Result<Self> {
        let slots = (rows * 2).next_power_of_two().max(2);
        let mut index = Self {
            heads: vec![END; slots],
            shift: u64::BITS - slots.trailing_zeros(),
            links: Vec::new(),
            keys,
            is_exact: matches!(rules, [only] if only.right.ty() == Type::Long && !only.nulls_match),
            nulls_match: rules.iter().map(|rule| rule.nulls_match).collect(),
        };
        index.links = index.hashes(&index.keys, rows)?.into_iter().map(|hash| (hash, END)).collect();
        let unusable = index.unusable(&index.keys);
        // Each row goes to the front of its chain, so going backwards leaves chains in row order.
        for (row, (hash, next)) in index.links.iter_mut().enumerate().rev() {
            if !unusable.as_ref().is_some_and(|nulls| nulls.is_null(row)) {
                *next = std::mem::replace(&mut index.heads[(*hash >> index.shift) as usize], row as u32);
            }
        }
        Ok(index)
    }

    pub fn hashes(&self, keys: &[ArrayRef], rows: usize) -> Result<Vec<u64>> {
        if self.is_exact {
            let values = keys[0].as_primitive::<Int64Type>().values();
            return Ok(values.iter().map(|value| value.cast_unsigned().wrapping_mul(SCRAMBLE)).collect());
        }
        let mut hashes = vec![0; rows];
        create_hashes(keys, &QualityRandomState::with_seed(1), &mut hashes)?;
        Ok(hashes)
    }

    /// The matches of left rows from `start` on, until there are about a batch of them, and the row it stopped before.
    pub fn matches(&self, keys: &[ArrayRef], hashes: &[u64], start: usize) -> Result<(Pairs, usize)> {
        let unusable = self.unusable(keys);
        let (mut left, mut right) = (Vec::with_capacity(hashes.len()), Vec::with_capacity(hashes.len()));
        // Loading every head first lets the cache misses overlap.
        let heads: Vec<u32> =
            hashes[start..].iter().map(|hash| self.heads[(hash >> self.shift) as usize]).collect();
        let mut row = start;
        while row < hashes.len() && left.len() < 2 * BATCH_ROWS {
            let is_usable = !unusable.as_ref().is_some_and(|nulls| nulls.is_null(row));
            let mut candidate = if is_usable { heads[row - start] } else { END };
            while candidate != END {
                let (hash, next) = self.links[candidate as usize];
                if hash == hashes[row] {
                    left.push(row as u32);
                    right.push(candidate);
                }
                candidate = next;
            }
            row += 1;
        }

        let mut pairs = Pairs { left: left.into(), right: right.into() };
        for (left, right) in keys.iter().zip(&self.keys).filter(|_| !self.is_exact) {
            let is_equal = not_distinct(&take(left, &pairs.left, None)?, &take(right, &pairs.right, None)?)?;
            pairs = pairs.filter(&is_equal)?;
        }
        Ok((pairs, row))
    }

    /// The rows with a null in a key where null matches nothing.
    fn unusable(&self, keys: &[ArrayRef]) -> Option<NullBuffer> {
        let strict = keys.iter().zip(&self.nulls_match).filter(|(_, nulls_match)| !**nulls_match);
        strict.fold(None, |nulls, (key, _)| NullBuffer::union(nulls.as_ref(), key.nulls()))
    }
}

impl Pairs {
    pub fn filter(&self, keep: &BooleanArray) -> Result<Self> {
        Ok(Self {
            left: filter(&self.left, keep)?.as_primitive().clone(),
            right: filter(&self.right, keep)?.as_primitive().clone(),
        })
    }
}
