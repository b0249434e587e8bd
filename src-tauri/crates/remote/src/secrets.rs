//! A connection's secrets live in the environment or the system's keychain, and nowhere else.

use inlay_workspace::Connection;
use serde::{Deserialize, Serialize};

use crate::{Error, Result};

const KEYCHAIN_SERVICE: &str = "Inlay";

/// Secrets that are already at hand. It has no `Debug`, so that it cannot be printed by accident.
#[derive(Clone, Default)]
pub struct Secrets {
    pub client_secret: Option<String>,
    pub developer_token: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub enum SecretKind {
    ClientSecret,
    DeveloperToken,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub enum SecretSource {
    Environment,
    Keychain,
}

/// Calls that reach the keychain block, and may wait for the user to unlock it.
impl SecretKind {
    pub const ALL: [Self; 2] = [Self::ClientSecret, Self::DeveloperToken];

    /// Such as `INLAY_CLIENT_SECRET_ACME_EU` for the connection "Acme EU".
    pub fn variable(self, connection: &Connection) -> String {
        let name = format!("INLAY {} {}", self.title(), connection.name.trim()).to_uppercase();
        name.replace(|character: char| !character.is_ascii_alphanumeric(), "_")
    }

    /// The environment comes first. A keychain that is missing or locked holds nothing.
    pub fn find(self, connection: &Connection) -> Option<(String, SecretSource)> {
        match std::env::var(self.variable(connection)) {
            Ok(secret) if !secret.trim().is_empty() => {
                Some((secret.trim().to_owned(), SecretSource::Environment))
            }
            _ => Some((self.entry(connection).ok()?.get_password().ok()?, SecretSource::Keychain)),
        }
    }

    pub(crate) fn missing(self, connection: &Connection) -> Error {
        let (name, title, variable) = (&connection.name, self.title(), self.variable(connection));
        Error::Invalid(format!("The connection \"{name}\" has no {title}. Enter one, or set {variable}."))
    }

    pub fn store(self, connection: &Connection, secret: &str) -> Result<()> {
        self.entry(connection).and_then(|entry| entry.set_password(secret.trim())).map_err(|cause| {
            let (title, variable) = (self.title(), self.variable(connection));
            let cause = match cause {
                keyring::Error::NoDefaultStore => "this system has none".to_owned(),
                other => other.to_string(),
            };
            Error::Invalid(format!(
                "The {title} was not saved, because the keychain cannot be used: {cause}. Set {variable} before \
                 starting Inlay instead."
            ))
        })
    }

    /// Without a keychain or an entry, there is nothing to forget.
    pub(crate) fn forget(self, connection: &Connection) -> Result<()> {
        match self.entry(connection).and_then(|entry| entry.delete_credential()) {
            Ok(()) | Err(keyring::Error::NoEntry | keyring::Error::NoDefaultStore) => Ok(()),
            Err(cause) => {
                Err(Error::Invalid(format!("The {} is still in the keychain: {cause}", self.title())))
            }
        }
    }

    /// The address that this secret is sent to.
    pub(crate) fn destination(self, connection: &Connection) -> &str {
        match self {
            Self::ClientSecret => &connection.api_url,
            Self::DeveloperToken => &connection.instance_url,
        }
    }

    /// The address is part of the entry's name, so a connection that is pointed elsewhere finds no secret to send.
    fn entry(self, connection: &Connection) -> keyring::Result<keyring::Entry> {
        let account = format!("{} for {} ({})", self.title(), self.destination(connection), connection.id);
        keyring::Entry::new(KEYCHAIN_SERVICE, &account)
    }

    fn title(self) -> &'static str {
        match self {
            Self::ClientSecret => "client secret",
            Self::DeveloperToken => "developer token",
        }
    }
}
