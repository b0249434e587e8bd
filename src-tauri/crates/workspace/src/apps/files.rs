//! The files that an app uploads, each with its revisions.

use chrono::{DateTime, Utc};
use rusqlite::{Connection, params};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{
    Result, Workspace,
    catalogue::{all, count, from_json, now, time, to_json},
};

#[derive(Clone, Debug, PartialEq)]
pub struct AppFile {
    pub id: i64,
    pub name: String,
    pub description: String,
    pub owner: i64,
    pub created_at: DateTime<Utc>,
    pub access: FileAccess,
    /// Oldest first, and never empty.
    pub revisions: Vec<FileRevision>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct FileRevision {
    pub id: i64,
    pub uploader: i64,
    pub uploaded_at: DateTime<Utc>,
    pub content_type: String,
    pub md5: String,
    pub bytes: u64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", default)]
pub struct FileAccess {
    pub public_access: bool,
    pub entries: Vec<FileGrant>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct FileGrant {
    pub entity_type: String,
    /// A number or text.
    pub entity_id: Value,
    pub grant: String,
    #[serde(default)]
    pub pass: Value,
}

pub struct Upload<'a> {
    pub uploader: i64,
    pub content_type: &'a str,
    pub md5: &'a str,
    pub content: &'a [u8],
}

fn add_revision(connection: &Connection, file: i64, upload: &Upload) -> Result<i64> {
    connection.execute(
        "INSERT INTO app_file_revisions (file, uploader, uploaded_at, content_type, md5, content)
         VALUES (?, ?, ?, ?, ?, ?)",
        params![file, upload.uploader, now(), upload.content_type, upload.md5, upload.content],
    )?;
    Ok(connection.last_insert_rowid())
}

fn revisions(connection: &Connection, file: i64) -> Result<Vec<FileRevision>> {
    let sql = "SELECT id, uploader, uploaded_at, content_type, md5, length(content) AS bytes
               FROM app_file_revisions WHERE file = ? ORDER BY id";
    all(connection, sql, [file], |row| {
        Ok(FileRevision {
            id: row.get("id")?,
            uploader: row.get("uploader")?,
            uploaded_at: time(row.get("uploaded_at")?),
            content_type: row.get("content_type")?,
            md5: row.get("md5")?,
            bytes: count(row, "bytes")?,
        })
    })
}

impl Workspace {
    /// All of an app's files, or only the one with this id.
    pub fn app_files(&self, app: &str, id: Option<i64>) -> Result<Vec<AppFile>> {
        self.query(|connection| {
            let sql = "SELECT * FROM app_files WHERE app = ?1 AND (?2 IS NULL OR id = ?2) ORDER BY id";
            let files = all(connection, sql, params![app, id], |row| {
                Ok(AppFile {
                    id: row.get("id")?,
                    name: row.get("name")?,
                    description: row.get("description")?,
                    owner: row.get("owner")?,
                    created_at: time(row.get("created_at")?),
                    access: from_json(row, "access")?,
                    revisions: Vec::new(),
                })
            })?;
            files
                .into_iter()
                .map(|file| Ok(AppFile { revisions: revisions(connection, file.id)?, ..file }))
                .collect()
        })
    }

    /// Gives the ids of the file and of its first revision.
    pub fn add_app_file(
        &self,
        app: &str,
        name: &str,
        description: &str,
        access: &FileAccess,
        upload: &Upload,
    ) -> Result<(i64, i64)> {
        self.transact(|transaction| {
            transaction.execute(
                "INSERT INTO app_files (app, name, description, owner, created_at, access) VALUES (?, ?, ?, ?, ?, ?)",
                params![app, name, description, upload.uploader, now(), to_json(access)?],
            )?;
            let file = transaction.last_insert_rowid();
            Ok((file, add_revision(transaction, file, upload)?))
        })
    }

    pub fn add_file_revision(&self, file: &AppFile, upload: &Upload) -> Result<i64> {
        self.transact(|transaction| add_revision(transaction, file.id, upload))
    }

    pub fn file_content(&self, revision: &FileRevision) -> Result<Vec<u8>> {
        let sql = "SELECT content FROM app_file_revisions WHERE id = ?";
        self.select_value(sql, [revision.id])
    }

    pub fn set_file_access(&self, file: &AppFile, access: &FileAccess) -> Result<()> {
        self.change("UPDATE app_files SET access = ? WHERE id = ?", params![to_json(access)?, file.id])
    }

    /// A file goes with its last revision.
    pub fn delete_file_revision(&self, file: &AppFile, revision: &FileRevision) -> Result<()> {
        self.transact(|transaction| {
            transaction.execute("DELETE FROM app_file_revisions WHERE id = ?", [revision.id])?;
            transaction.execute(
                "DELETE FROM app_files WHERE id = ?1 AND NOT EXISTS (SELECT 1 FROM app_file_revisions WHERE file = ?1)",
                [file.id],
            )?;
            Ok(())
        })
    }
}
