//! Parquet's encodings of values: plain, as indices into a dictionary, and as runs of bits.

use std::hash::Hash;

use arrow::{
    array::{Array, StringViewArray},
    buffer::NullBuffer,
};
use hashbrown::HashMap;

const MAX_DICTIONARY_BYTES: usize = 256 << 10;

/// A dictionary is given up once it has this many entries more than half of the values seen.
const SPARE_ENTRIES: usize = 512;

/// The longest text that a view holds in itself.
const INLINE_BYTES: usize = 12;

pub trait Value: Copy + Eq + Hash {
    fn write_plain(self, page: &mut Vec<u8>);
}

/// Doubles are written as the `i64` with the same bits.
impl Value for i64 {
    fn write_plain(self, page: &mut Vec<u8>) {
        page.extend_from_slice(&self.to_le_bytes());
    }
}

impl Value for i32 {
    fn write_plain(self, page: &mut Vec<u8>) {
        page.extend_from_slice(&self.to_le_bytes());
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Text<'a> {
    /// Arrow's view of a short text is its length and then its bytes, which is Parquet's layout too.
    Inline(u128),
    Long(&'a [u8]),
}

impl<'a> Text<'a> {
    pub fn all_in(array: &'a StringViewArray) -> impl Iterator<Item = Self> {
        array.views().iter().zip(0..array.len()).map(|(&view, row)| match view as u32 as usize {
            ..=INLINE_BYTES => Self::Inline(view),
            _ => Self::Long(array.value(row).as_bytes()),
        })
    }
}

impl Value for Text<'_> {
    fn write_plain(self, page: &mut Vec<u8>) {
        match self {
            Self::Inline(view) => {
                // Copying a fixed size and cutting back is quicker than copying the exact one.
                page.extend_from_slice(&view.to_le_bytes());
                page.truncate(page.len() - INLINE_BYTES + view as u32 as usize);
            }
            Self::Long(text) => {
                page.extend_from_slice(&(text.len() as u32).to_le_bytes());
                page.extend_from_slice(text);
            }
        }
    }
}

pub struct Dictionary {
    /// The distinct values, plainly encoded.
    pub entries: Vec<u8>,
    pub count: usize,
    /// Each value's place among the entries.
    pub indices: Vec<u32>,
}

impl Dictionary {
    /// None unless the values repeat enough to save more in compression than they cost in hashing.
    pub fn of<V: Value>(runs: impl Iterator<Item = impl Iterator<Item = V>>, total: usize) -> Option<Self> {
        let (mut entries, mut indices) = (Vec::new(), Vec::with_capacity(total));
        let mut places: HashMap<V, u32> = HashMap::with_capacity(total.min(2 * SPARE_ENTRIES));
        for run in runs {
            for value in run {
                if let Some(&place) = places.get(&value) {
                    indices.push(place);
                    continue;
                }
                indices.push(places.len() as u32);
                places.insert(value, places.len() as u32);
                value.write_plain(&mut entries);
                let most_entries = (indices.len() / 2 + SPARE_ENTRIES).min(total / 2);
                if places.len() > most_entries || entries.len() > MAX_DICTIONARY_BYTES {
                    return None;
                }
            }
        }
        (total > 0).then_some(Self { entries, count: places.len(), indices })
    }

    /// Some of the indices, as their width in bits and one bit-packed run.
    pub fn write_indices(&self, indices: &[u32], page: &mut Vec<u8>) {
        let width = (self.count - 1).max(1).ilog2() as usize + 1;
        page.push(width as u8);
        if indices.is_empty() {
            return;
        }
        write_run_header(Run::Packed { groups: indices.len().div_ceil(8) }, page);
        for group in indices.chunks(8) {
            // The size limit keeps a dictionary to 2^16 entries, so eight indices fit.
            let packed =
                group.iter().rev().fold(0, |packed: u128, &index| packed << width | u128::from(index));
            page.extend_from_slice(&packed.to_le_bytes());
            page.truncate(page.len() - size_of::<u128>() + width);
        }
    }
}

/// Which of a page's rows have a value. Arrow's bitmap is already a bit-packed run.
pub fn write_definition_levels(rows: usize, validity: Option<&NullBuffer>, page: &mut Vec<u8>) {
    let mut levels = Vec::new();
    match validity {
        Some(validity) => {
            let groups = rows.div_ceil(8);
            write_run_header(Run::Packed { groups }, &mut levels);
            levels.extend_from_slice(&validity.inner().sliced()[..groups]);
        }
        None => {
            write_run_header(Run::Repeated { count: rows }, &mut levels);
            levels.push(1);
        }
    }
    page.extend_from_slice(&(levels.len() as u32).to_le_bytes());
    page.append(&mut levels);
}

enum Run {
    /// Groups of eight values.
    Packed {
        groups: usize,
    },
    Repeated {
        count: usize,
    },
}

fn write_run_header(run: Run, page: &mut Vec<u8>) {
    let mut header = match run {
        Run::Packed { groups } => groups << 1 | 1,
        Run::Repeated { count } => count << 1,
    };
    while header >= 0x80 {
        page.push(header as u8 | 0x80);
        header >>= 7;
    }
    page.push(header as u8);
}
