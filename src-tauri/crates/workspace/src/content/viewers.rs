//! Named requests for an embed token, each standing for someone who will look at the embed.

use rusqlite::params;
use serde::{Deserialize, Serialize};

use crate::{Error, Result, Workspace};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct Viewer {
    /// 0 until it is saved.
    pub id: i64,
    pub content_id: i64,
    pub name: String,
    /// The request's body as the user wrote it. One that would be refused is kept too, to try refusals out.
    pub request: String,
}

impl Workspace {
    /// Oldest first.
    pub fn viewers(&self, content_id: i64) -> Result<Vec<Viewer>> {
        self.select("SELECT * FROM viewers WHERE content_id = ? ORDER BY id", [content_id], |row| {
            Ok(Viewer {
                id: row.get("id")?,
                content_id,
                name: row.get("name")?,
                request: row.get("request")?,
            })
        })
    }

    pub fn save_viewer(&self, viewer: &Viewer) -> Result<Viewer> {
        let Viewer { id, content_id, name, request } = viewer;
        self.transact(|transaction| {
            super::by_id(transaction, *content_id)?;
            if *id == 0 {
                let insert = "INSERT INTO viewers (content_id, name, request) VALUES (?, ?, ?)";
                transaction.execute(insert, params![content_id, name, request])?;
                return Ok(Viewer { id: transaction.last_insert_rowid(), ..viewer.clone() });
            }
            let update = "UPDATE viewers SET name = ?, request = ? WHERE id = ? AND content_id = ?";
            match transaction.execute(update, params![name, request, id, content_id])? {
                0 => Err(Error::NotFound(format!("The viewer \"{name}\" has been deleted"))),
                _ => Ok(viewer.clone()),
            }
        })
    }

    pub fn delete_viewer(&self, id: i64) -> Result<()> {
        self.change("DELETE FROM viewers WHERE id = ?", [id])
    }
}
