//! OAuth clients and developer tokens, whose secrets are shown once and stored hashed, and the key that signs tokens.

use chrono::{DateTime, Utc};
use rusqlite::{Connection, Params, Row, Transaction, params};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use uuid::Uuid;

use super::{Principal, check_name, roles, users};
use crate::{
    Error, Result, Workspace,
    catalogue::{all, from_json, now, time, to_json},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "lowercase")]
pub enum Scope {
    Account,
    Audit,
    Buzz,
    Dashboard,
    Data,
    User,
    Workflow,
}

impl Scope {
    pub const ALL: [Self; 7] =
        [Self::Account, Self::Audit, Self::Buzz, Self::Dashboard, Self::Data, Self::User, Self::Workflow];

    pub fn name(self) -> &'static str {
        match self {
            Self::Account => "account",
            Self::Audit => "audit",
            Self::Buzz => "buzz",
            Self::Dashboard => "dashboard",
            Self::Data => "data",
            Self::User => "user",
            Self::Workflow => "workflow",
        }
    }

    pub fn parse(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|scope| scope.name() == name)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub enum CredentialKind {
    Client,
    DeveloperToken,
}

#[derive(Clone, Debug, PartialEq, Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct Credential {
    /// A client's is its client id.
    pub id: String,
    pub kind: CredentialKind,
    pub name: String,
    pub user_id: i64,
    pub user_name: String,
    pub scopes: Vec<Scope>,
    pub created_at: DateTime<Utc>,
}

/// The only time that the secret can be read.
#[derive(Clone, Serialize, specta::Type)]
pub struct NewCredential {
    pub id: String,
    pub secret: String,
}

impl Credential {
    fn from_row(row: &Row) -> rusqlite::Result<Self> {
        Ok(Self {
            id: row.get("id")?,
            kind: from_json(row, "kind")?,
            name: row.get("name")?,
            user_id: row.get("user_id")?,
            user_name: row.get("user_name")?,
            scopes: from_json(row, "scopes")?,
            created_at: time(row.get("created_at")?),
        })
    }
}

fn select(
    connection: &Connection,
    condition: &'static str,
    parameters: impl Params,
) -> Result<Vec<Credential>> {
    let sql = format!(
        "SELECT credentials.*, user_name FROM credentials JOIN users ON users.id = user_id
         WHERE {condition} ORDER BY credentials.rowid"
    );
    all(connection, &sql, parameters, Credential::from_row)
}

fn hash(secret: &str) -> Vec<u8> {
    Sha256::digest(secret).to_vec()
}

impl Workspace {
    pub fn credentials(&self) -> Result<Vec<Credential>> {
        self.query(|connection| select(connection, "true", []))
    }

    pub fn credential(&self, id: &str) -> Result<Option<Credential>> {
        Ok(self.query(|connection| select(connection, "credentials.id = ?", [id]))?.pop())
    }

    pub fn create_client(&self, user_id: i64, name: &str, scopes: &[Scope]) -> Result<NewCredential> {
        if scopes.is_empty() {
            return Err(Error::Invalid("A client needs at least one scope".to_owned()));
        }
        self.create_credential(CredentialKind::Client, user_id, name, scopes)
    }

    /// A developer token may do whatever its user may.
    pub fn create_developer_token(&self, user_id: i64, name: &str) -> Result<NewCredential> {
        self.create_credential(CredentialKind::DeveloperToken, user_id, name, &Scope::ALL)
    }

    fn create_credential(
        &self,
        kind: CredentialKind,
        user_id: i64,
        name: &str,
        scopes: &[Scope],
    ) -> Result<NewCredential> {
        check_name(name, "The name")?;
        let id = Uuid::new_v4().to_string();
        let secret = hex::encode(rand::random::<[u8; 32]>());
        self.transact(|transaction| {
            let user = users::required(transaction, user_id)?;
            if !user.is_active {
                return Err(Error::Invalid(format!("{} is deactivated", user.user_name)));
            }
            let values = params![id, to_json(&kind)?, name, user_id, to_json(&scopes)?, hash(&secret), now()];
            Ok(transaction.execute("INSERT INTO credentials VALUES (?, ?, ?, ?, ?, ?, ?)", values)?)
        })?;
        Ok(NewCredential { id, secret })
    }

    /// The credential of this kind that has the secret, if its user is active.
    pub fn authenticate(
        &self,
        kind: CredentialKind,
        secret: &str,
    ) -> Result<Option<(Credential, Principal)>> {
        self.query(|connection| {
            let found = select(connection, "secret_hash = ?", [hash(secret)])?.pop();
            let Some(credential) = found.filter(|credential| credential.kind == kind) else {
                return Ok(None);
            };
            Ok(roles::principal(connection, credential.user_id)?.map(|principal| (credential, principal)))
        })
    }

    /// The access tokens of a client end with it.
    pub fn revoke_credential(&self, id: &str) -> Result<()> {
        let unknown = Error::NotFound(format!("There is no client or token with the id {id}"));
        self.change_or("DELETE FROM credentials WHERE id = ?", [id], unknown)
    }

    /// The workspace's own key for access and embed tokens.
    pub fn signing_key(&self) -> Result<Vec<u8>> {
        if let Some(key) = self.select_value("SELECT signing_key FROM instance_settings", [])? {
            return Ok(key);
        }
        let make =
            "UPDATE instance_settings SET signing_key = coalesce(signing_key, ?) RETURNING signing_key";
        self.transact(|transaction| {
            Ok(transaction.query_row(make, [rand::random::<[u8; 32]>()], |row| row.get(0))?)
        })
    }
}

pub(super) fn revoke_developer_tokens(transaction: &Transaction, user_id: i64) -> Result<()> {
    let sql = "DELETE FROM credentials WHERE user_id = ? AND kind = ?";
    Ok(transaction.execute(sql, (user_id, to_json(&CredentialKind::DeveloperToken)?)).map(drop)?)
}
