//! Delimited text, cut into chunks that can be parsed in parallel.

mod dialect;
mod scan;

use std::{path::Path, sync::Arc};

use parking_lot::Mutex;

use self::{dialect::Dialect, scan::Scanner};
use super::{Blocks, CellSource, Depth, Layout, content::Content};
use crate::{
    BATCH_ROWS, Detected, FileFormat, RaggedRows, ReadOptions, Result,
    cells::{Block, Kind, Quoting, Syntax, header},
    error::counted,
    limits,
};

/// A file up to this size is examined whole when it is opened.
const SMALL_BYTES: u64 = 512 << 10;
/// Read past a chunk's nominal end, in the hope that its last record ends there.
const OVERSHOOT_BYTES: u64 = 16 << 10;
const SPREAD_SAMPLES: u64 = 8;

const UNCLOSED_QUOTE: &str = "a quote opens here and is never closed. If quotes are ordinary text in this file, set the quote (--quote) to none";

fn too_long() -> String {
    format!(
        "this row is longer than the limit of {} MB, or has a quote that is never closed",
        limits::ROW_BYTES >> 20
    )
}

/// Hides the last lines that are not blank, and returns the line that is then last.
fn cut_footer(content: &mut Content, lines: u32) -> Result<String> {
    let start = content.length.saturating_sub((u64::from(lines) + 1) * OVERSHOOT_BYTES);
    let tail = content.read(start..content.length)?;
    let (mut end, mut left) = (tail.len(), lines);
    for line in tail.split_inclusive(|byte| matches!(byte, b'\n' | b'\r')).rev() {
        let is_blank = line.iter().all(|byte| b",;|\t \r\n".contains(byte));
        if !is_blank && left == 0 {
            if lines > 0 {
                content.length = start + end as u64;
            }
            return Ok(String::from_utf8_lossy(line).into_owned());
        }
        (end, left) = (end - line.len(), left - u32::from(!is_blank));
    }
    if lines > 0 {
        content.length = start;
    }
    Ok(String::new())
}

pub struct CsvFile {
    content: Content,
    layout: Layout,
    dialect: Dialect,
    ragged_rows: RaggedRows,
    keeps_blank_rows: bool,
    chunk_bytes: u64,
    /// The true start of each chunk, as far as known. Whether a line end is inside quotes depends on everything
    /// before it, so each chunk's reader finds the next start in the bytes that it has to read anyway.
    starts: Mutex<Vec<u64>>,
}

impl CsvFile {
    pub fn open(path: &Path, options: &ReadOptions, depth: Depth) -> Result<Self> {
        let mut content = Content::open(path, options, depth)?;
        let last_line = cut_footer(&mut content, options.skip_footer.unwrap_or(0))?;
        let dialect = match Dialect::detect(&content, options) {
            Err(error) if error.types_changed() => return Self::open(path, options, Depth::Whole),
            outcome => outcome?,
        };
        let last_value = last_line
            .split(char::from(dialect.marks.delimiter))
            .map(|field| field.trim_matches('"'))
            .find(|field| !field.is_empty());
        let footer = last_value
            .filter(|_| dialect.data_offset < content.length)
            .and_then(|value| header::footer_warning(value, options));
        let layout = Layout {
            path: path.to_owned(),
            bytes: content.length,
            names: dialect.names.clone(),
            warnings: content.warning.iter().chain(&dialect.start.warnings).chain(&footer).cloned().collect(),
            detected: Detected {
                format: FileFormat::Csv,
                encoding: Some(content.encoding.name().to_owned()),
                delimiter: Some(char::from(dialect.marks.delimiter).into()),
                skip_rows: dialect.skipped_rows as u32,
                header: dialect.start.has_header,
                trim: dialect.quoting.trim,
                ..Detected::default()
            },
        };
        Ok(Self {
            ragged_rows: options.ragged_rows.unwrap_or(RaggedRows::Fail),
            // With one column, a blank line is how a null is written.
            keeps_blank_rows: options.keep_blank_rows.unwrap_or(dialect.names.len() == 1),
            // Wide tables get larger chunks, so that their batches still have a useful number of rows.
            chunk_bytes: (dialect.names.len() as u64 * (24 << 10)).clamp(4 << 20, 16 << 20),
            starts: Mutex::new(vec![dialect.data_offset]),
            content,
            layout,
            dialect,
        })
    }

    fn width(&self) -> usize {
        self.layout.names.len()
    }

    fn nominal_start(&self, chunk: usize) -> u64 {
        self.dialect.data_offset + chunk as u64 * self.chunk_bytes
    }

    fn read_nominal(&self, chunk: usize) -> Result<Vec<u8>> {
        self.content.read(self.nominal_start(chunk)..self.nominal_start(chunk + 1) + OVERSHOOT_BYTES)
    }

    /// Where the records of a chunk end, given where they start. Extends the chunk's bytes to reach that far.
    fn find_end(&self, chunk: usize, start: u64, bytes: &mut Vec<u8>) -> Result<u64> {
        let (base, target) = (self.nominal_start(chunk), self.nominal_start(chunk + 1));
        if start > target {
            return Ok(start);
        }
        loop {
            let mut scanner = Scanner::new(bytes, (start - base) as usize, self.dialect.marks);
            if let Some(end) = scanner.record_after((target - base) as usize) {
                return Ok(base + end as u64);
            }
            let reached = base + bytes.len() as u64;
            if reached >= self.content.length {
                return Ok(self.content.length);
            }
            if reached - target > limits::ROW_BYTES as u64 {
                return Err(self
                    .content
                    .error_at(scanner.open_quote.map_or(target, |quote| base + quote as u64), too_long()));
            }
            let more = (bytes.len() as u64).min(target + limits::ROW_BYTES as u64 + 1 - reached);
            self.content.append(reached..reached + more, bytes)?;
        }
    }

    /// The chunk's text from its nominal start, and where in it the first record starts.
    fn read_chunk(&self, chunk: usize) -> Result<(String, usize)> {
        let base = self.nominal_start(chunk);
        let mut bytes = self.read_nominal(chunk)?;
        let (start, end) = {
            let mut starts = self.starts.lock();
            while starts.len() <= chunk + 1 {
                let (known, start) = (starts.len() - 1, starts[starts.len() - 1]);
                starts.push(match known == chunk {
                    true => self.find_end(known, start, &mut bytes)?,
                    false => self.find_end(known, start, &mut self.read_nominal(known)?)?,
                });
            }
            (starts[chunk], starts[chunk + 1])
        };
        if start == end {
            return Ok((String::new(), 0));
        }
        let reached = base + bytes.len() as u64;
        if reached < end {
            self.content.append(reached..end, &mut bytes)?;
        }
        bytes.truncate((end - base) as usize);
        // The previous chunk's tail may begin within a character. Blanking it is cheaper than moving the rest.
        let start = (start - base) as usize;
        bytes[..start].fill(b' ');
        Ok((self.content.to_text(bytes, base)?, start))
    }

    /// Splits up to `most` rows off the text, from `cursor`.
    fn split(&self, text: &Arc<String>, offset: u64, cursor: &mut usize, most: usize) -> Result<Block> {
        let width = self.width();
        let quoting = self.dialect.quoting;
        let mut block = Block {
            text: text.clone(),
            bounds: Vec::new(),
            width,
            syntax: Syntax::Delimited { offset, quoting },
            blank_rows: 0,
            ragged_rows: Vec::new(),
        };
        let mut bounds = Vec::with_capacity((most * (width + 1)).min((text.len() - *cursor) / 2) + 64);
        let mut scanner = Scanner::new(text.as_bytes(), *cursor, self.dialect.marks);
        let mut fault = None;
        *cursor = scanner.split(&mut bounds, |bounds, first| {
            // Only a short row can be blank: at most a pair of quotes or spaces, and a delimiter, for each field.
            let length = (bounds[bounds.len() - 1] - bounds[first]) as usize;
            if bounds.len() - first != width + 1
                || (length <= 3 * width && self.may_be_blank(text, bounds[first]))
            {
                fault = self.mend(&mut block, bounds, first, offset).err();
            }
            fault.is_none() && bounds.len() < most * (width + 1)
        });
        let runaway = scanner.runaway_quote.filter(|quote| quote < cursor);
        if let Some(quote) = runaway.or(scanner.open_quote) {
            return Err(self.content.error_at(offset + quote as u64, UNCLOSED_QUOTE));
        }
        if let Some((position, fields)) = fault {
            return Err(self.content.error_at(position, self.describe_ragged(fields)));
        }
        block.bounds = bounds;
        Ok(block)
    }

    #[inline]
    fn may_be_blank(&self, text: &str, start: u32) -> bool {
        text.as_bytes().get(start as usize).is_none_or(|byte| !byte.is_ascii_alphanumeric())
    }

    /// Deals with a row that may be blank or ragged. Fails with its position and its number of fields.
    #[cold]
    fn mend(
        &self,
        block: &mut Block,
        bounds: &mut Vec<u32>,
        first: usize,
        offset: u64,
    ) -> std::result::Result<(), (u64, usize)> {
        let (width, fields) = (block.width, bounds.len() - first - 1);
        let quoting = Quoting { trim: true, ..self.dialect.quoting };
        let is_empty = |pair: &[u32]| {
            // Old programs end a file with Ctrl-Z.
            let field = block.text[pair[0] as usize..pair[1] as usize - 1].trim_end_matches('\u{1a}');
            quoting.cell(field).kind == Kind::Null
        };
        let is_empty_from = |field: usize| bounds[first + field..].windows(2).all(is_empty);
        let position = offset + u64::from(bounds[first]);

        let is_kept = if is_empty_from(0) {
            block.blank_rows += usize::from(!self.keeps_blank_rows && fields > 1);
            self.keeps_blank_rows
        } else if fields >= width && is_empty_from(width) {
            true
        } else if self.ragged_rows == RaggedRows::Skip
            || (self.ragged_rows == RaggedRows::Pad && fields < width)
        {
            block.ragged_rows.push(position);
            self.ragged_rows == RaggedRows::Pad
        } else {
            bounds.truncate(first);
            return Err((position, fields));
        };
        bounds.resize(if is_kept { first + width + 1 } else { first }, bounds[bounds.len() - 1]);
        Ok(())
    }

    fn describe_ragged(&self, fields: usize) -> String {
        let top = if self.layout.detected.header { "header" } else { "first row" };
        let remedy = if fields < self.width() { "pad or skip" } else { "skip" };
        format!(
            "this row has {}, but the {top} has {}. Correct it, check the delimiter (--delimiter) and the rows to skip (--skip-rows, --skip-footer), or set ragged rows (--ragged-rows) to {remedy}",
            counted(fields, "field"),
            self.width(),
        )
    }

    /// Rows from the middle of the file. They only count if nothing suggests that they began inside quotes.
    fn sample_at(&self, offset: u64, size: u64) -> Option<Block> {
        let mut bytes = self.content.read(offset..offset + size).ok()?;
        if offset + size < self.content.length {
            bytes.truncate(memchr::memrchr2(b'\n', b'\r', &bytes)? + 1);
        }
        let mut cursor = memchr::memchr2(b'\n', b'\r', &bytes)? + 1;
        cursor += usize::from(bytes[cursor - 1..].starts_with(b"\r\n"));
        bytes[..cursor].fill(b' ');
        let text = Arc::new(String::from_utf8(bytes).ok()?);
        let mut scanner = Scanner::new(text.as_bytes(), cursor, self.dialect.marks);
        let mut is_regular = true;
        scanner.split(&mut Vec::new(), |bounds, _| {
            is_regular = bounds.len() == self.width() + 1;
            bounds.clear();
            is_regular
        });
        (is_regular && !scanner.has_stray_quotes && scanner.open_quote.is_none()).then_some(())?;
        self.split(&text, offset, &mut cursor, BATCH_ROWS).ok()
    }
}

impl CellSource for CsvFile {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn chunk_count(&self) -> usize {
        (self.content.length - self.dialect.data_offset).div_ceil(self.chunk_bytes).max(1) as usize
    }

    fn blocks(self: Arc<Self>, chunk: usize) -> Result<Blocks> {
        let (text, mut cursor) = self.read_chunk(chunk)?;
        let (text, offset) = (Arc::new(text), self.nominal_start(chunk));
        Ok(Box::new(std::iter::from_fn(move || {
            (cursor < text.len()).then(|| self.split(&text, offset, &mut cursor, BATCH_ROWS))
        })))
    }

    fn place(&self, position: u64) -> String {
        self.content.place(position)
    }

    fn is_large(&self) -> bool {
        self.content.length > SMALL_BYTES
    }

    fn samples(&self) -> Result<Vec<Block>> {
        let offset = self.dialect.data_offset;
        let size = (self.width() as u64 * 2048).clamp(64 << 10, 2 << 20);
        let mut bytes = self.content.read(offset..offset + size + OVERSHOOT_BYTES)?;
        let end = Scanner::new(&bytes, 0, self.dialect.marks).record_after(size as usize);
        bytes.truncate(end.unwrap_or(if offset + bytes.len() as u64 == self.content.length {
            bytes.len()
        } else {
            0
        }));
        let text = Arc::new(self.content.to_text(bytes, offset)?);
        let mut samples = vec![self.split(&text, offset, &mut 0, BATCH_ROWS)?];

        if !self.dialect.has_quoted_line_ends {
            let (span, size) = (self.content.length - offset, size / 4);
            let offsets =
                (1..=SPREAD_SAMPLES).map(|step| offset + (span * step / SPREAD_SAMPLES).saturating_sub(size));
            samples.extend(offsets.filter_map(|offset| self.sample_at(offset, size)));
        }
        Ok(samples)
    }
}
