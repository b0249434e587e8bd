use std::{io, path::PathBuf};

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    File(#[from] inlay_files::Error),
    #[error("The workspace's catalogue cannot be used: {0}")]
    Catalogue(#[from] rusqlite::Error),
    #[error("The workspace cannot use {}: {cause}", path.display())]
    Storage { path: PathBuf, cause: io::Error },
    #[error(
        "The workspace {} was made by a newer version of Inlay (format {found}, where this one reads up to {}). Update Inlay to open it",
        folder.display(),
        crate::FORMAT_VERSION
    )]
    TooNew { folder: PathBuf, found: u32 },
    /// Something that was asked for is not there.
    #[error("{0}")]
    NotFound(String),
    /// Another process changed a dataset that a run both read and wrote. Running again is safe.
    #[error(
        "The dataset \"{0}\" was changed by something else while this flow read it. Nothing was saved, so run the flow again"
    )]
    Conflict(String),
    /// A name that must be unique is taken.
    #[error("{0}")]
    Duplicate(String),
    /// Something cannot be deleted while something else needs it.
    #[error("{0}")]
    InUse(String),
    /// Something built in cannot be changed in this way.
    #[error("{0}")]
    Protected(String),
    /// The request or its data breaks a rule.
    #[error("{0}")]
    Invalid(String),
}

impl Error {
    pub(crate) fn storage(path: impl Into<PathBuf>) -> impl FnOnce(io::Error) -> Self {
        |cause| Self::Storage { path: path.into(), cause }
    }
}

/// A question to end a message with, if `name` looks like a slip for one of the `known`.
pub(crate) fn suggestion<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    inlay_formula::nearest(name, known).map(|name| format!(". Did you mean \"{name}\"?")).unwrap_or_default()
}
