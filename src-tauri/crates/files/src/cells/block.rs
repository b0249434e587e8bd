use std::{borrow::Cow, sync::Arc};

/// What a file says about a cell besides its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Null,
    /// Text that may spell any type, as everything in a CSV file does.
    Plain,
    /// A number, date or boolean stored as one, in its standard spelling.
    Native,
    Duration,
    /// A JSON string: a date if it spells one, since JSON has none, but a number only among real numbers.
    JsonString,
    /// Declared to be text. It takes another type only among cells that have that type.
    Text,
}

pub struct Cell<'a> {
    pub text: Cow<'a, str>,
    pub kind: Kind,
}

impl Cell<'_> {
    /// The text as a number or a date is read from it: trimmed, and with East Asian full-width digits narrowed.
    #[inline]
    pub fn value(&self) -> Cow<'_, str> {
        let text = self.text.trim();
        if text.is_ascii() || !text.contains(|character| matches!(character, '０'..='９')) {
            return text.into();
        }
        let narrow = |character| match character {
            '！'..='～' => char::from((character as u32 - 0xFEE0) as u8),
            other => other,
        };
        text.chars().map(narrow).collect()
    }
}

/// Some rows of a file, split into cells but not yet typed.
pub struct Block {
    pub text: Arc<String>,
    /// For each row, where each field starts and then one past where a further separator would be.
    pub bounds: Vec<u32>,
    pub width: usize,
    pub syntax: Syntax,
    pub blank_rows: usize,
    /// Where the ragged rows that were padded or skipped begin.
    pub ragged_rows: Vec<u64>,
}

pub enum Syntax {
    /// Raw CSV that begins at `offset` in its file.
    Delimited { offset: u64, quoting: Quoting },
    /// Decoded cells, with each row's position in its file.
    Decoded { kinds: Vec<Kind>, positions: Vec<u64> },
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Quoting {
    pub quote: Option<u8>,
    /// In a file that quotes every field, `""` is how a missing value is written.
    pub empty_is_null: bool,
    pub trim: bool,
}

impl Block {
    pub fn rows(&self) -> usize {
        self.bounds.len() / (self.width + 1)
    }

    /// A column's fields as they stand in the file, quotes included.
    #[inline]
    pub fn fields(&self, column: usize) -> impl ExactSizeIterator<Item = &str> {
        let text = self.text.as_str();
        self.bounds.chunks_exact(self.width + 1).map(move |row| field(text, row[column], row[column + 1]))
    }

    pub fn cell(&self, row: usize, column: usize) -> Cell<'_> {
        let first = row * (self.width + 1) + column;
        let raw = field(&self.text, self.bounds[first], self.bounds[first + 1]);
        match &self.syntax {
            Syntax::Delimited { quoting, .. } => quoting.cell(raw),
            Syntax::Decoded { kinds, .. } => {
                Cell { text: raw.into(), kind: kinds[row * self.width + column] }
            }
        }
    }

    /// What the file's source needs in order to name the row's line.
    pub fn position(&self, row: usize) -> u64 {
        match &self.syntax {
            Syntax::Delimited { offset, .. } => offset + u64::from(self.bounds[row * (self.width + 1)]),
            Syntax::Decoded { positions, .. } => positions[row],
        }
    }
}

/// Padding repeats a bound, which makes a backward range and so an empty field.
#[inline]
fn field(text: &str, start: u32, next: u32) -> &str {
    text.get(start as usize..next as usize - 1).unwrap_or("")
}

impl Quoting {
    #[inline]
    pub fn cell<'a>(&self, raw: &'a str) -> Cell<'a> {
        let (text, keeps_empty) = match self.unquote(raw) {
            Some(text) => (text, !self.empty_is_null),
            None => (if self.trim { raw.trim() } else { raw }.into(), false),
        };
        Cell { kind: if text.is_empty() && !keeps_empty { Kind::Null } else { Kind::Plain }, text }
    }

    /// The text within a quoted field. One such as `"Big" Joe` is not quoted, and stays as it is.
    #[inline]
    pub fn unquote<'a>(&self, raw: &'a str) -> Option<Cow<'a, str>> {
        let quote = self.quote?;
        let padded = raw.as_bytes();
        let start = padded.iter().position(|byte| *byte != b' ').filter(|start| padded[*start] == quote)?;
        let end = padded
            .iter()
            .rposition(|byte| *byte != b' ')
            .filter(|end| *end > start && padded[*end] == quote)?;
        let inner = &raw[start + 1..end];
        if !inner.as_bytes().contains(&quote) {
            return Some(inner.into());
        }
        let quote = char::from(quote);
        let is_escaped_by =
            |escape: &String| !inner.split(escape.as_str()).any(|piece| piece.contains(quote));
        let escape =
            [quote, '\\'].into_iter().map(|escape| String::from_iter([escape, quote])).find(is_escaped_by)?;
        Some(inner.replace(&escape, &escape[1..]).into())
    }
}

/// Builds a block from decoded cells, row by row.
pub struct BlockBuilder {
    text: String,
    bounds: Vec<u32>,
    kinds: Vec<Kind>,
    positions: Vec<u64>,
    width: usize,
}

impl BlockBuilder {
    pub fn new(width: usize) -> Self {
        Self { text: String::new(), bounds: Vec::new(), kinds: Vec::new(), positions: Vec::new(), width }
    }

    /// Adds a row from its filled cells, whose columns must ascend.
    pub fn push_row<'a>(&mut self, position: u64, cells: impl IntoIterator<Item = (usize, Cell<'a>)>) {
        let mut cells = cells.into_iter().peekable();
        self.positions.push(position);
        self.bounds.push(self.text.len() as u32);
        for column in 0..self.width {
            let cell = cells.next_if(|(index, _)| *index == column).map(|(_, cell)| cell);
            self.kinds.push(cell.as_ref().map_or(Kind::Null, |cell| cell.kind));
            self.text.push_str(cell.as_ref().map_or("", |cell| &cell.text));
            self.text.push(',');
            self.bounds.push(self.text.len() as u32);
        }
    }

    pub fn is_full(&self) -> bool {
        self.positions.len() >= crate::BATCH_ROWS
            || self.kinds.len() >= 4 << 20
            || self.text.len() >= 64 << 20
    }

    pub fn finish(self) -> Block {
        let Self { text, bounds, kinds, positions, width } = self;
        let syntax = Syntax::Decoded { kinds, positions };
        Block { text: Arc::new(text), bounds, width, syntax, blank_rows: 0, ragged_rows: Vec::new() }
    }
}
