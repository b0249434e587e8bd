//! Where real Domo instances are, and what was uploaded to them. Their secrets are kept elsewhere.

use rusqlite::params;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::{Error, Result, Workspace, catalogue::exists};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct Connection {
    /// Empty until it is saved.
    pub id: String,
    pub name: String,
    /// Serves OAuth and the public API.
    pub api_url: String,
    /// Shows embeds.
    pub embed_url: String,
    /// The company's own address, which serves DataFlows. May be empty.
    pub instance_url: String,
    pub client_id: String,
}

impl Workspace {
    /// In the order of their names.
    pub fn connections(&self) -> Result<Vec<Connection>> {
        self.select("SELECT * FROM connections ORDER BY name", [], |row| {
            Ok(Connection {
                id: row.get("id")?,
                name: row.get("name")?,
                api_url: row.get("api_url")?,
                embed_url: row.get("embed_url")?,
                instance_url: row.get("instance_url")?,
                client_id: row.get("client_id")?,
            })
        })
    }

    pub fn find_connection(&self, id_or_name: &str) -> Result<Connection> {
        let is_it =
            |found: &Connection| found.id == id_or_name || found.name.eq_ignore_ascii_case(id_or_name);
        let found = self.connections()?.into_iter().find(is_it);
        found.ok_or_else(|| {
            Error::NotFound(format!("There is no connection \"{id_or_name}\" in the workspace"))
        })
    }

    pub fn save_connection(&self, connection: &Connection) -> Result<Connection> {
        let mut saved = Connection { name: connection.name.trim().to_owned(), ..connection.clone() };
        if saved.name.is_empty() {
            return Err(Error::Invalid("Give the connection a name".into()));
        }
        if saved.id.is_empty() {
            saved.id = Uuid::new_v4().to_string();
        }
        let Connection { id, name, api_url, embed_url, instance_url, client_id } = &saved;
        self.transact(|transaction| {
            if exists(transaction, "SELECT 1 FROM connections WHERE name = ? AND id <> ?", [name, id])? {
                return Err(Error::Invalid(format!("There is already a connection named \"{name}\"")));
            }
            transaction.execute(
                "INSERT INTO connections VALUES (?1, ?2, ?3, ?4, ?5, ?6) ON CONFLICT (id) DO UPDATE
                 SET name = ?2, api_url = ?3, embed_url = ?4, instance_url = ?5, client_id = ?6",
                params![id, name, api_url, embed_url, instance_url, client_id],
            )?;
            Ok(())
        })?;
        Ok(saved)
    }

    pub fn delete_connection(&self, id: &str) -> Result<()> {
        self.change("DELETE FROM connections WHERE id = ?", [id])
    }

    /// The id of the dataset on `host` that this one was last uploaded to.
    pub fn uploaded_as(&self, dataset_id: &str, host: &str) -> Result<Option<String>> {
        let sql = "SELECT remote_id FROM uploads WHERE dataset_id = ? AND host = ?";
        Ok(self.select(sql, [dataset_id, host], |row| row.get(0))?.pop())
    }

    pub fn record_upload(&self, dataset_id: &str, host: &str, remote_id: &str) -> Result<()> {
        let sql = "INSERT OR REPLACE INTO uploads SELECT id, ?, ? FROM datasets WHERE id = ?";
        self.change(sql, [host, remote_id, dataset_id])
    }
}
