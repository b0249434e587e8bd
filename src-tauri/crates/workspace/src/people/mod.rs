//! Who is in the workspace, what they may do, and how they prove who they are.

mod attributes;
mod credentials;
mod groups;
mod ownership;
mod profile;
mod roles;
mod users;

pub use attributes::{Attribute, AttributeType};
pub use credentials::{Credential, CredentialKind, NewCredential, Scope};
pub use groups::{Group, Member};
pub use ownership::Possessions;
pub use profile::{Contact, Profile};
pub use roles::{Grant, Principal, Role};
pub use users::{Membership, User, UserLabel, UserOrder, UserQuery, UserSelection};

use crate::{Error, Result, catalogue::exists};

/// The user that a workspace starts with: an admin who cannot be removed.
pub const OWNER_ID: i64 = 1;

const NAME_LIMIT: usize = 512;

fn check_name(name: &str, what: &str) -> Result<()> {
    match name.trim().is_empty() || name.chars().count() > NAME_LIMIT {
        true => Err(Error::Invalid(format!("{what} must have from 1 to {NAME_LIMIT} characters"))),
        false => Ok(()),
    }
}

/// For an id that something else refers to.
fn check_user(connection: &rusqlite::Connection, id: i64, purpose: &str) -> Result<()> {
    match exists(connection, "SELECT 1 FROM users WHERE id = ?", [id])? {
        true => Ok(()),
        false => Err(Error::Invalid(format!("There is no user with the id {id} to be {purpose}"))),
    }
}
