//! A client for a real Domo instance. It is the only part of Inlay that reaches beyond this machine.

mod connections;
mod domo;
mod embed;
mod error;
mod secrets;
pub mod sync;

pub use connections::{checked, delete_connection, save_connection};
pub use domo::Domo;
pub use embed::EMBED_SCOPES;
pub use error::{Error, Result};
pub use secrets::{SecretKind, SecretSource, Secrets};
