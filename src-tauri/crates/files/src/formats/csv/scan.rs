//! Finds fields and record ends, 64 bytes at a time.

use wide::u8x16;

#[derive(Clone, Copy, Debug)]
pub struct Marks {
    pub delimiter: u8,
    pub quote: Option<u8>,
}

/// Walks bytes that start at the start of a record.
pub struct Scanner<'a> {
    bytes: &'a [u8],
    marks: Marks,
    start: usize,
    /// Where the quote that is still open stands.
    pub open_quote: Option<usize>,
    last_opened: usize,
    last_closed: Option<usize>,
    /// Whether a quote stood where well-formed CSV has none.
    pub has_stray_quotes: bool,
    /// An opening quote that swallowed a line end and was then closed in the middle of a field.
    pub runaway_quote: Option<usize>,
}

struct Window {
    delimiters: u64,
    line_ends: u64,
}

impl<'a> Scanner<'a> {
    pub fn new(bytes: &'a [u8], start: usize, marks: Marks) -> Self {
        Self {
            bytes,
            marks,
            start,
            open_quote: None,
            last_opened: start,
            last_closed: None,
            has_stray_quotes: false,
            runaway_quote: None,
        }
    }

    /// One bit for each delimiter and line end outside quotes.
    #[inline(always)]
    fn window(&mut self, base: usize) -> Window {
        let mut padded = [0xFF; 64];
        let bytes = self.bytes[base..].first_chunk::<64>().unwrap_or_else(|| {
            padded[..self.bytes.len() - base].copy_from_slice(&self.bytes[base..]);
            &padded
        });
        let (mut delimiters, mut line_ends, mut quotes) = (0, 0, 0);
        for (index, lane) in bytes.as_chunks::<16>().0.iter().enumerate() {
            let equal = |byte| u8x16::from_array(*lane).simd_eq(u8x16::splat(byte));
            let bits = |mask: u8x16| u64::from(mask.to_bitmask()) << (16 * index);
            delimiters |= bits(equal(self.marks.delimiter));
            line_ends |= bits(equal(b'\n') | equal(b'\r'));
            quotes |= bits(equal(self.marks.quote.unwrap_or(0)));
        }
        let mut inside = if self.open_quote.is_some() { u64::MAX } else { 0 };
        while quotes != 0 && self.marks.quote.is_some() {
            let bit = quotes.trailing_zeros();
            quotes &= quotes - 1;
            if self.toggles(base + bit as usize) {
                inside ^= u64::MAX << bit;
            }
        }
        Window { delimiters: delimiters & !inside, line_ends: line_ends & !inside }
    }

    /// Whether the quote at a position opens or closes a quoted stretch. One within an unquoted field, as in
    /// `5" nail`, is ordinary text.
    #[inline(always)]
    fn toggles(&mut self, position: usize) -> bool {
        let ends_field = |byte: &u8| *byte == self.marks.delimiter || matches!(byte, b'\n' | b'\r');
        if let Some(opened) = self.open_quote.take() {
            (self.last_opened, self.last_closed) = (opened, Some(position));
            let next = self.bytes.get(position + 1);
            if !next.is_none_or(|next| ends_field(next) || Some(*next) == self.marks.quote) {
                self.note_early_close(opened, position);
            }
            return true;
        }
        if self.last_closed.is_some_and(|closed| closed + 1 == position) {
            self.open_quote = Some(self.last_opened);
        } else if self.bytes[self.start..position]
            .iter()
            .rfind(|byte| **byte != b' ' || ends_field(byte))
            .is_none_or(ends_field)
        {
            self.open_quote = Some(position);
        } else {
            self.has_stray_quotes = true;
        }
        self.open_quote.is_some()
    }

    #[cold]
    fn note_early_close(&mut self, opened: usize, closed: usize) {
        let next = self.bytes[closed + 1..].iter().find(|byte| **byte != b' ');
        if next.is_some_and(|next| *next != self.marks.delimiter && !matches!(next, b'\n' | b'\r')) {
            self.has_stray_quotes = true;
            if memchr::memchr2(b'\n', b'\r', &self.bytes[opened..closed]).is_some() {
                self.runaway_quote.get_or_insert(opened);
            }
        }
    }

    #[inline(always)]
    fn after_line_end(&self, position: usize) -> usize {
        position + if self.bytes[position..].starts_with(b"\r\n") { 2 } else { 1 }
    }

    /// Appends each record's bounds, in the form that a block keeps, and calls `accept` with the index of its
    /// first one. Stops when that returns false, and returns where the next record starts.
    #[inline]
    pub fn split(
        &mut self,
        bounds: &mut Vec<u32>,
        mut accept: impl FnMut(&mut Vec<u32>, usize) -> bool,
    ) -> usize {
        let (mut record_start, mut first) = (self.start, bounds.len());
        bounds.push(record_start as u32);
        for base in (self.start..self.bytes.len()).step_by(64) {
            let Window { mut delimiters, mut line_ends } = self.window(base);
            while line_ends != 0 {
                let bit = line_ends.trailing_zeros();
                line_ends &= line_ends - 1;
                let position = base + bit as usize;
                if position < record_start {
                    continue;
                }
                let before = (1 << bit) - 1;
                push_bounds(bounds, base, delimiters & before | 1 << bit);
                delimiters &= !before;
                record_start = self.after_line_end(position);
                if !accept(bounds, first) {
                    self.open_quote = None;
                    return record_start;
                }
                first = bounds.len();
                bounds.push(record_start as u32);
            }
            push_bounds(bounds, base, delimiters);
        }
        if record_start < self.bytes.len() && self.open_quote.is_none() {
            bounds.push(self.bytes.len() as u32 + 1);
            accept(bounds, first);
        } else {
            bounds.truncate(first);
        }
        self.bytes.len()
    }

    /// Where the record after the first line end at or past `target` starts, if the bytes reach that far.
    pub fn record_after(&mut self, target: usize) -> Option<usize> {
        let mut base = self.start;
        while base < self.bytes.len() {
            // Only quotes matter before the target, and most files have few.
            if base < target && self.open_quote.is_none() {
                let ahead = &self.bytes[base..target.min(self.bytes.len())];
                base +=
                    self.marks.quote.and_then(|quote| memchr::memchr(quote, ahead)).unwrap_or(ahead.len());
            }
            let line_ends = self.window(base).line_ends;
            let line_ends = line_ends & u64::MAX.unbounded_shl(target.saturating_sub(base).min(64) as u32);
            if line_ends != 0 {
                let position = base + line_ends.trailing_zeros() as usize;
                // A last CR may be half of a line end.
                return (position + 1 < self.bytes.len()).then(|| self.after_line_end(position));
            }
            base += 64;
        }
        None
    }
}

#[inline(always)]
fn push_bounds(bounds: &mut Vec<u32>, base: usize, mut bits: u64) {
    bounds.extend((0..bits.count_ones()).map(|_| {
        let bound = base as u32 + bits.trailing_zeros() + 1;
        bits &= bits.wrapping_sub(1);
        bound
    }));
}
