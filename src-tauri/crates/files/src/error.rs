use std::{fmt::Display, io, path::Path};

pub type Result<T> = std::result::Result<T, Error>;

/// A fault in a file or in how it was asked to be read, worded for the user.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    message: String,
    types_changed: bool,
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), types_changed: false }
    }

    pub(crate) fn in_file(path: &Path, problem: impl Display) -> Self {
        Self::new(format!("{}: {problem}", path.display()))
    }

    /// A fault at a place such as "line 12".
    pub(crate) fn at(path: &Path, place: &str, problem: impl Display) -> Self {
        Self::new(format!("{}, {place}: {problem}", path.display()))
    }

    pub(crate) fn reading(path: &Path, cause: io::Error) -> Self {
        match cause.kind() {
            io::ErrorKind::NotFound => Self::new(format!("The file {} was not found", path.display())),
            _ => Self::new(format!("Cannot read {}: {cause}", path.display())),
        }
    }

    pub(crate) fn writing(path: &Path, cause: impl Display) -> Self {
        Self::new(format!("Cannot write {}: {cause}", path.display()))
    }

    pub(crate) fn wrong_guess(path: &Path) -> Self {
        Self {
            types_changed: true,
            ..Self::in_file(path, "later rows do not fit the types of the first ones")
        }
    }

    /// Whether the table was opened on a guess that this chunk disproved. Settle it and read it again.
    pub fn types_changed(&self) -> bool {
        self.types_changed
    }
}

/// A user's text in quotes, cut to a length that suits a message.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(80) {
        Some((cut, _)) => format!("\"{}…\"", &text[..cut]),
        None => format!("\"{text}\""),
    }
}

/// Several names, each in quotes, with commas between.
pub(crate) fn listed<'a>(names: impl IntoIterator<Item = &'a String>) -> String {
    names.into_iter().map(|name| quoted(name)).collect::<Vec<_>>().join(", ")
}

/// "1 row", "2 rows".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
