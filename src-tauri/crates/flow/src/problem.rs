//! What can be wrong with a flow, with enough detail to point at the tile, the field and the text.

use std::fmt;
use std::ops::{Deref, DerefMut};

use serde::{Deserialize, Serialize};

use crate::Grid;

const PRINTED_COLUMNS: usize = 10;

pub type Result<T, E = Problem> = std::result::Result<T, E>;

/// Boxed so that results stay small on the hot path.
#[derive(Debug, Clone, Serialize, Deserialize, specta::Type)]
#[serde(transparent)]
pub struct Problem(Box<ProblemDetails>);

#[derive(Debug, Clone, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct ProblemDetails {
    pub severity: Severity,
    pub cause: Cause,
    /// The tile's id. A fault of the whole flow has none.
    pub tile: Option<String>,
    pub tile_name: Option<String>,
    /// A path into the tile's settings, such as `expressions.2.expression`.
    pub field: Option<String>,
    pub message: String,
    /// The faulty part of the field's text.
    pub range: Option<TextRange>,
    /// The faulty line with carets beneath it, for terminals.
    pub excerpt: Option<String>,
    /// The rows that caused the fault.
    pub rows: Option<Grid>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub enum Cause {
    /// The flow or its data is wrong.
    Invalid,
    /// An input has no data, or the tile does not run locally. A file cures either.
    Unbound,
    /// A tile further up has the real problem.
    Upstream,
    /// A file turned out not to fit the types guessed from its samples.
    TypesChanged,
    OutOfMemory,
    Cancelled,
}

/// Offsets in UTF-16 units, as editors count them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, specta::Type)]
pub struct TextRange {
    pub start: u32,
    pub end: u32,
}

impl Problem {
    pub fn new(message: impl fmt::Display) -> Self {
        Self::caused(Cause::Invalid, message)
    }

    pub(crate) fn caused(cause: Cause, message: impl fmt::Display) -> Self {
        Self(Box::new(ProblemDetails {
            severity: Severity::Error,
            cause,
            tile: None,
            tile_name: None,
            field: None,
            message: message.to_string(),
            range: None,
            excerpt: None,
            rows: None,
        }))
    }

    pub(crate) fn cancelled() -> Self {
        Self::caused(Cause::Cancelled, "Cancelled.")
    }

    pub(crate) fn into_warning(mut self) -> Self {
        self.severity = Severity::Warning;
        self
    }

    pub(crate) fn with_rows(mut self, rows: Grid) -> Self {
        self.rows = Some(rows);
        self
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// The message with its tile's name, on one line.
    pub fn headline(&self) -> String {
        match &self.tile_name {
            Some(name) => format!("Tile \"{name}\": {}", self.message),
            None => self.message.clone(),
        }
    }
}

impl Deref for Problem {
    type Target = ProblemDetails;

    fn deref(&self) -> &ProblemDetails {
        &self.0
    }
}

impl DerefMut for Problem {
    fn deref_mut(&mut self) -> &mut ProblemDetails {
        &mut self.0
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.headline())?;
        if let Some(excerpt) = &self.excerpt {
            write!(formatter, "\n{excerpt}")?;
        }
        if let Some(rows) = &self.rows {
            write!(formatter, "\n{}", rows.first_columns(PRINTED_COLUMNS))?;
        }
        Ok(())
    }
}

impl std::error::Error for Problem {}

impl From<inlay_files::Error> for Problem {
    fn from(error: inlay_files::Error) -> Self {
        Self::caused(if error.types_changed() { Cause::TypesChanged } else { Cause::Invalid }, error)
    }
}

impl From<inlay_workspace::Error> for Problem {
    fn from(error: inlay_workspace::Error) -> Self {
        Self::new(error)
    }
}

impl From<arrow::error::ArrowError> for Problem {
    fn from(error: arrow::error::ArrowError) -> Self {
        Self::new(format!("The engine failed: {error}"))
    }
}
