//! The documents of a collection, in the order of their creation.

use std::ops::ControlFlow;

use chrono::{DateTime, Utc};
use rusqlite::{Connection, Row, params};
use serde_json::Value;
use uuid::Uuid;

use super::Collection;
use crate::{
    Error, Result, Workspace,
    catalogue::{all, from_json, now, time},
};

/// MongoDB's limit.
const MAX_CONTENT_BYTES: usize = 16 << 20;
/// MongoDB's limit too, and within what the JSON reader will read back.
const MAX_CONTENT_DEPTH: usize = 100;

#[derive(Clone, Debug, PartialEq)]
pub struct Document {
    pub id: String,
    pub owner: i64,
    pub created_at: DateTime<Utc>,
    pub updated_at: DateTime<Utc>,
    pub updated_by: i64,
    /// The collection's revision when this was last written.
    pub revision: i64,
    pub content: Value,
}

/// One collection's documents within one transaction.
pub struct Documents<'a> {
    connection: &'a Connection,
    collection: &'a str,
    revision: i64,
}

impl Document {
    fn from_row(row: &Row) -> rusqlite::Result<Self> {
        Ok(Self {
            id: row.get("id")?,
            owner: row.get("owner")?,
            created_at: time(row.get("created_at")?),
            updated_at: time(row.get("updated_at")?),
            updated_by: row.get("updated_by")?,
            revision: row.get("revision")?,
            content: from_json(row, "content")?,
        })
    }
}

impl Documents<'_> {
    pub fn get(&self, id: &str) -> Result<Option<Document>> {
        let sql = "SELECT * FROM documents WHERE collection = ? AND id = ?";
        Ok(all(self.connection, sql, [self.collection, id], Document::from_row)?.pop())
    }

    pub fn scan(&self, mut visit: impl FnMut(Document) -> Result<ControlFlow<()>>) -> Result<()> {
        let sql = "SELECT * FROM documents WHERE collection = ? ORDER BY position";
        for document in
            self.connection.prepare_cached(sql)?.query_map([self.collection], Document::from_row)?
        {
            if visit(document?)?.is_break() {
                break;
            }
        }
        Ok(())
    }

    pub fn create(&mut self, content: Value, user: i64) -> Result<Document> {
        let (id, now) = (Uuid::new_v4().to_string(), now());
        let sql = "INSERT INTO documents (collection, id, owner, created_at, updated_at, updated_by, revision, content)
                   VALUES (?1, ?2, ?3, ?4, ?4, ?3, ?5, ?6)";
        let values = params![self.collection, id, user, now, self.revision, storable(&content)?];
        self.connection.prepare_cached(sql)?.execute(values)?;
        let (now, revision) = (time(now), self.revision);
        Ok(Document {
            id,
            owner: user,
            created_at: now,
            updated_at: now,
            updated_by: user,
            revision,
            content,
        })
    }

    /// Stores the document's content as it now is.
    pub fn update(&mut self, document: Document, user: i64) -> Result<Document> {
        let now = now();
        let sql = "UPDATE documents SET updated_at = ?, updated_by = ?, revision = ?, content = ?
                   WHERE collection = ? AND id = ?";
        let values =
            params![now, user, self.revision, storable(&document.content)?, self.collection, document.id];
        self.connection.prepare_cached(sql)?.execute(values)?;
        Ok(Document { updated_at: time(now), updated_by: user, revision: self.revision, ..document })
    }

    pub fn delete(&mut self, id: &str) -> Result<()> {
        let sql = "DELETE FROM documents WHERE collection = ? AND id = ?";
        Ok(self.connection.prepare_cached(sql)?.execute([self.collection, id]).map(drop)?)
    }
}

fn storable(content: &Value) -> Result<String> {
    if is_deeper_than(content, MAX_CONTENT_DEPTH) {
        return Err(Error::Invalid(format!(
            "A document may be nested {MAX_CONTENT_DEPTH} levels deep at most"
        )));
    }
    let text = content.to_string();
    if text.len() > MAX_CONTENT_BYTES {
        return Err(Error::Invalid(format!("A document may hold {} MB at most", MAX_CONTENT_BYTES >> 20)));
    }
    Ok(text)
}

fn is_deeper_than(value: &Value, levels: usize) -> bool {
    let is_too_deep = |inner| is_deeper_than(inner, levels - 1);
    match value {
        Value::Array(items) => levels == 0 || items.iter().any(is_too_deep),
        Value::Object(fields) => levels == 0 || fields.values().any(is_too_deep),
        _ => false,
    }
}

impl Workspace {
    /// `work` sees one snapshot, and must not call back into the workspace.
    pub fn read_documents<T>(
        &self,
        collection: &Collection,
        work: impl FnOnce(&Documents) -> Result<T>,
    ) -> Result<T> {
        self.query(|connection| {
            work(&Documents { connection, collection: &collection.id, revision: collection.revision })
        })
    }

    /// All that `work` changes is kept, or none of it. It must not call back into the workspace.
    pub fn edit_documents<T>(
        &self,
        collection: &Collection,
        work: impl FnOnce(&mut Documents) -> Result<T>,
    ) -> Result<T> {
        self.transact(|transaction| {
            let sql = "UPDATE collections SET revision = revision + 1 WHERE id = ? RETURNING revision";
            let revision =
                all(transaction, sql, [&collection.id], |row| row.get(0))?.pop().ok_or_else(|| {
                    Error::NotFound(format!("The collection \"{}\" was deleted", collection.name))
                })?;
            work(&mut Documents { connection: transaction, collection: &collection.id, revision })
        })
    }
}
