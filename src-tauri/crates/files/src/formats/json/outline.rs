//! Finds where a JSON file's records are without parsing them, so that they can be parsed in parallel.

use std::ops::Range;

use crate::{Result, formats::content::Content, limits};

const CHUNK_BYTES: u64 = 2 << 20;

/// A stretch of values separated by commas or white space, cut between values.
#[derive(Default)]
pub struct Run {
    pub chunks: Vec<Range<u64>>,
    pub values: usize,
    /// The first byte of the first value.
    pub opener: u8,
    /// Where the first value that is over the size limit starts.
    pub oversized: Option<u64>,
    value_start: u64,
}

impl Run {
    fn begin_value(&mut self, offset: u64, opener: u8) {
        self.end_value(offset);
        if self.chunks.last().is_none_or(|chunk| offset - chunk.start >= CHUNK_BYTES) {
            self.chunks.push(offset..offset);
        }
        if self.values == 0 {
            self.opener = opener;
        }
        (self.values, self.value_start) = (self.values + 1, offset);
    }

    fn end_value(&mut self, offset: u64) {
        if let Some(chunk) = self.chunks.last_mut() {
            chunk.end = offset;
            if offset - self.value_start > limits::ROW_BYTES as u64 {
                self.oversized.get_or_insert(self.value_start);
            }
        }
    }
}

/// The places where records may be.
#[derive(Default)]
pub struct Outline {
    pub top: Run,
    /// Arrays in the first top-level value that are reached through objects alone, each with its path of keys.
    pub arrays: Vec<(String, Run)>,
}

#[derive(Default)]
struct Walker {
    outline: Outline,
    /// The opening bracket of each level.
    stack: Vec<u8>,
    /// The latest key at each of the outer levels.
    keys: Vec<Vec<u8>>,
    /// The depth of the elements of the array that is being followed.
    array_depth: Option<usize>,
    /// The string that is being passed, kept only where it may be a key of interest.
    string: Vec<u8>,
    is_in_string: bool,
    is_escaped: bool,
    is_in_scalar: bool,
}

/// How many objects deep an array of records is looked for.
const WRAPPER_DEPTH: usize = 3;

/// The bytes that may matter within a record. Looking one up is quicker than comparing with each.
const STOPS: [bool; 256] = {
    let (mut stops, mut byte) = ([false; 256], 0);
    while byte < stops.len() {
        stops[byte] = matches!(byte as u8, b'{' | b'}' | b'[' | b']' | b'\\' | b'\n');
        byte += 1;
    }
    stops
};

impl Outline {
    pub fn of(content: &Content) -> Result<Self> {
        let mut walker = Walker::default();
        for start in (0..content.length).step_by(CHUNK_BYTES as usize) {
            let bytes = content.read(start..start + CHUNK_BYTES)?;
            let mut index = walker.skip(&bytes);
            while let Some(&byte) = bytes.get(index) {
                let offset = start + index as u64;
                walker.step(byte, offset).map_err(|problem| content.error_at(offset, problem))?;
                index += 1 + walker.skip(&bytes[index + 1..]);
            }
        }
        if walker.is_in_string || !walker.stack.is_empty() {
            let followed = walker.outline.arrays.last().filter(|_| walker.array_depth.is_some());
            let start = followed.map_or(walker.outline.top.value_start, |(_, run)| run.value_start);
            return Err(content.error_at(
                start,
                "the JSON that starts here is never closed, so the file may be incomplete",
            ));
        }
        walker.outline.top.end_value(content.length);
        Ok(walker.outline)
    }
}

impl Walker {
    fn may_wrap_records(&self) -> bool {
        self.array_depth.is_none() && self.outline.top.values == 1 && self.stack.len() <= WRAPPER_DEPTH
    }

    /// Passes over what cannot matter, and says how many bytes that was. Within a record, that is all but
    /// brackets outside strings, and backslashes and line ends inside them.
    #[inline]
    fn skip(&mut self, bytes: &[u8]) -> usize {
        let is_in_record = self.stack.len() > self.array_depth.unwrap_or(0) && !self.may_wrap_records();
        if !is_in_record || self.is_escaped {
            return 0;
        }
        let mut is_in_string = self.is_in_string;
        let stop = bytes.iter().position(|byte| {
            is_in_string ^= *byte == b'"';
            STOPS[usize::from(*byte)] && is_in_string == matches!(byte, b'\\' | b'\n')
        });
        self.is_in_string = is_in_string;
        stop.unwrap_or(bytes.len())
    }

    #[inline]
    fn step(&mut self, byte: u8, offset: u64) -> std::result::Result<(), String> {
        if self.is_in_string {
            match byte {
                b'\n' => {
                    return Err("a string is not closed on this line, so this is not valid JSON".to_owned());
                }
                b'"' if !self.is_escaped => self.is_in_string = false,
                _ if self.may_wrap_records() && self.string.len() < 256 => self.string.push(byte),
                _ => {}
            }
            self.is_escaped = byte == b'\\' && !self.is_escaped;
            return Ok(());
        }
        let was_in_scalar = std::mem::take(&mut self.is_in_scalar);
        match byte {
            b' ' | b'\t' | b'\n' | b'\r' | b',' => {}
            b':' if self.may_wrap_records() && !self.stack.is_empty() => {
                self.keys.resize(self.stack.len() - 1, Vec::new());
                self.keys.push(std::mem::take(&mut self.string));
            }
            b':' => {}
            b'}' | b']' => {
                if self.array_depth == Some(self.stack.len()) {
                    self.array_depth = None;
                    self.outline.arrays.last_mut().into_iter().for_each(|(_, run)| run.end_value(offset));
                }
                // In ASCII, each closing bracket is two past its opening one.
                if self.stack.pop() != Some(byte - 2) {
                    return Err(format!(
                        "this {} closes nothing, so this is not valid JSON",
                        char::from(byte)
                    ));
                }
            }
            b'{' | b'[' => self.open(byte, offset)?,
            b'"' => {
                self.begin_value(byte, offset);
                self.string.clear();
                self.is_in_string = true;
            }
            _ => {
                if !was_in_scalar {
                    self.begin_value(byte, offset);
                }
                self.is_in_scalar = true;
            }
        }
        Ok(())
    }

    fn open(&mut self, bracket: u8, offset: u64) -> std::result::Result<(), String> {
        self.begin_value(bracket, offset);
        if bracket == b'['
            && self.may_wrap_records()
            && !self.stack.contains(&b'[')
            && self.outline.arrays.len() < 1000
        {
            let path = self.keys[..self.stack.len().min(self.keys.len())].join(&b'.');
            self.outline.arrays.push((String::from_utf8_lossy(&path).into_owned(), Run::default()));
            self.array_depth = Some(self.stack.len() + 1);
        }
        self.stack.push(bracket);
        match self.stack.len() > limits::NESTING {
            true => Err(format!("the JSON is nested deeper than the limit of {} levels", limits::NESTING)),
            false => Ok(()),
        }
    }

    fn begin_value(&mut self, opener: u8, offset: u64) {
        if self.stack.is_empty() {
            self.outline.top.begin_value(offset, opener);
        } else if self.array_depth == Some(self.stack.len())
            && let Some((_, run)) = self.outline.arrays.last_mut()
        {
            run.begin_value(offset, opener);
        }
    }
}
