//! AppDB collections. Each belongs to one app.

use chrono::{DateTime, Utc};
use rusqlite::{Row, params};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use uuid::Uuid;

use crate::{
    DatasetColumn, Error, Result, Workspace,
    catalogue::{from_json, now, time, to_json},
};

#[derive(Clone, Debug, PartialEq)]
pub struct Collection {
    pub id: String,
    pub app: String,
    pub name: String,
    pub definition: CollectionDefinition,
    pub owner: i64,
    pub created_at: DateTime<Utc>,
    pub updated_at: DateTime<Utc>,
    pub updated_by: i64,
    /// Larger after every change to the definition or the documents.
    pub revision: i64,
    pub synced_revision: i64,
    pub synced_at: Option<DateTime<Utc>>,
    /// The dataset that it syncs to, once it has.
    pub dataset_id: Option<String>,
}

/// Spelled as in a manifest.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", default)]
pub struct CollectionDefinition {
    pub schema: Option<CollectionSchema>,
    pub sync_enabled: bool,
    pub filters: Vec<DocumentFilter>,
    /// What the app may do for any user. Without it, everything.
    pub default_permissions: Option<Vec<String>>,
    pub grants: Vec<CollectionGrant>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CollectionSchema {
    pub columns: Vec<DatasetColumn>,
}

/// A rule of document-level security.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", default)]
pub struct DocumentFilter {
    pub name: String,
    pub apply_on: Vec<DocumentAction>,
    pub apply_to: Vec<FilterAudience>,
    pub apply_to_all: bool,
    pub limit_to_owner: bool,
    pub query: Value,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum DocumentAction {
    Read,
    Update,
    Delete,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct FilterAudience {
    #[serde(rename = "type")]
    pub kind: FilterAudienceKind,
    /// Ids, as numbers or as text.
    pub values: Vec<Value>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub enum FilterAudienceKind {
    UserId,
    GroupId,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct CollectionGrant {
    /// `USER`, `GROUP` or `RYUU_APP`.
    pub entity_type: String,
    pub entity_id: String,
    pub permissions: Vec<String>,
}

impl Collection {
    fn from_row(row: &Row) -> rusqlite::Result<Self> {
        Ok(Self {
            id: row.get("id")?,
            app: row.get("app")?,
            name: row.get("name")?,
            definition: from_json(row, "definition")?,
            owner: row.get("owner")?,
            created_at: time(row.get("created_at")?),
            updated_at: time(row.get("updated_at")?),
            updated_by: row.get("updated_by")?,
            revision: row.get("revision")?,
            synced_revision: row.get("synced_revision")?,
            synced_at: row.get::<_, Option<i64>>("synced_at")?.map(time),
            dataset_id: row.get("dataset_id")?,
        })
    }
}

impl Workspace {
    pub fn collections(&self, app: &str) -> Result<Vec<Collection>> {
        let sql = "SELECT * FROM collections WHERE app = ? ORDER BY rowid";
        self.select(sql, [app], Collection::from_row)
    }

    /// Names match case.
    pub fn collection(&self, app: &str, name_or_id: &str) -> Result<Option<Collection>> {
        let sql = "SELECT * FROM collections WHERE app = ?1 AND (name = ?2 OR id = ?2) ORDER BY name = ?2";
        Ok(self.select(sql, [app, name_or_id], Collection::from_row)?.pop())
    }

    pub fn document_count(&self, collection: &Collection) -> Result<u64> {
        let sql = "SELECT count(*) FROM documents WHERE collection = ?";
        self.select_value(sql, [&collection.id]).map(i64::unsigned_abs)
    }

    /// Creates the collection, or gives the one of that name this definition. Its documents stay.
    pub fn define_collection(
        &self,
        app: &str,
        name: &str,
        definition: &CollectionDefinition,
        user: i64,
    ) -> Result<Collection> {
        if name.trim().is_empty() {
            return Err(Error::Invalid("A collection needs a name".to_owned()));
        }
        self.transact(|transaction| {
            transaction.execute(
                "INSERT INTO collections (id, app, name, definition, owner, created_at, updated_at, updated_by)
                 VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?6, ?5)
                 ON CONFLICT (app, name) DO UPDATE
                 SET definition = ?4, updated_at = ?6, updated_by = ?5, revision = revision + 1
                 WHERE definition != ?4",
                params![Uuid::new_v4().to_string(), app, name, to_json(definition)?, user, now()],
            )?;
            let sql = "SELECT * FROM collections WHERE app = ? AND name = ?";
            Ok(transaction.query_row(sql, [app, name], Collection::from_row)?)
        })
    }

    pub fn delete_collection(&self, collection: &Collection) -> Result<()> {
        self.change("DELETE FROM collections WHERE id = ?", [&collection.id])
    }

    /// Records that the dataset holds the collection as of its `revision`.
    pub fn record_collection_sync(&self, collection: &Collection, dataset_id: &str) -> Result<()> {
        self.change(
            "UPDATE collections SET synced_revision = ?, synced_at = ?, dataset_id = ? WHERE id = ?",
            params![collection.revision, now(), dataset_id, collection.id],
        )
    }
}
