use std::fmt::Display;

use serde::Serialize;

/// Why a command failed, in words for the user. The UI's call rejects with this text.
#[derive(Debug, Serialize, specta::Type)]
#[serde(transparent)]
pub struct CommandError(String);

impl<E: Display> From<E> for CommandError {
    fn from(error: E) -> Self {
        Self(error.to_string())
    }
}

pub type Result<T> = std::result::Result<T, CommandError>;

/// Runs blocking work away from the threads that serve the window.
pub async fn blocking<T: Send + 'static>(work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    tauri::async_runtime::spawn_blocking(work).await?
}
