//! A client for a real Domo instance. It is the only part of Inlay that reaches beyond this machine.

mod domo;
mod embed;
mod error;
mod secrets;
pub mod sync;

pub use domo::{Domo, checked};
pub use embed::EMBED_SCOPES;
pub use error::{Error, Result};
pub use secrets::{SecretKind, SecretSource, Secrets};
