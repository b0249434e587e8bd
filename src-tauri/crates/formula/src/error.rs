//! Faults found before any row is read, and faults raised by one row.

use std::fmt::Write;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// A range of bytes in a formula's text. An empty range means that there is no position.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn is_empty(self) -> bool {
        self.start >= self.end
    }

    /// From the start of this span to the end of `last`.
    pub fn through(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }
}

/// A fault in the formula itself: syntax, an unknown name, or types that never convert.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    pub message: String,
    pub span: Span,
}

impl Error {
    pub fn new(message: impl Into<String>, span: Span) -> Self {
        Self { message: message.into(), span }
    }

    /// The position, the faulty line and carets under the fault. Empty when there is no position.
    pub fn underline(&self, source: &str) -> String {
        const CONTEXT: usize = 60;
        let (Some(before), Some(after)) = (source.get(..self.span.start), source.get(self.span.start..))
        else {
            return String::new();
        };
        if self.span.is_empty() {
            return String::new();
        }
        let line = before.matches('\n').count() + 1;
        let before = before.rsplit('\n').next().unwrap_or_default();
        let after = after.lines().next().unwrap_or_default();
        let column = before.chars().count();

        let mut shown = String::from(if column > CONTEXT { "…" } else { "" });
        shown.extend(before.chars().skip(column.saturating_sub(CONTEXT)));
        let indent: String = shown.chars().map(|letter| if letter == '\t' { '\t' } else { ' ' }).collect();
        shown.push_str(&shorten(after, CONTEXT));
        let length = self.span.end - self.span.start;
        let carets =
            after.char_indices().take_while(|(offset, _)| *offset < length).count().clamp(1, CONTEXT);
        format!("line {line}, column {}\n  {shown}\n  {indent}{}", column + 1, "^".repeat(carets))
    }
}

/// A fault raised by one row, which `IFERROR` could have caught.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct RowError {
    pub message: String,
    /// Counted from 0 within the rows that were evaluated together.
    pub row: usize,
    pub span: Span,
}

/// The candidate that `name` is most likely a slip for, if any is close enough.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = name.to_lowercase();
    let length = name.chars().count();
    let allowed = (length / 3).max(1);
    let distance = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        let is_comparable = length <= 200 && candidate.chars().count().abs_diff(length) <= allowed;
        let edits = if is_comparable { strsim::osa_distance(&name, &candidate) } else { usize::MAX };
        if edits <= allowed && edits < length.max(2) {
            return Some((edits, 0));
        }
        let is_part =
            length.min(candidate.len()) >= 4 && (candidate.contains(&name) || name.contains(&candidate));
        is_part.then(|| (allowed + 1, candidate.len().abs_diff(name.len())))
    };
    let scored = candidates.into_iter().filter_map(|candidate| Some((distance(candidate)?, candidate)));
    scored.min_by_key(|(score, _)| *score).map(|(_, candidate)| candidate)
}

/// `message`, followed by the nearest candidate as a question.
pub(crate) fn with_suggestion<'a>(
    mut message: String,
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> String {
    if let Some(candidate) = nearest(name, candidates) {
        let _ = write!(message, ". Did you mean {candidate}?");
    }
    message
}

/// At most `limit` characters, so that a huge value cannot drown its message.
pub(crate) fn shorten(text: &str, limit: usize) -> String {
    match text.char_indices().nth(limit) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
