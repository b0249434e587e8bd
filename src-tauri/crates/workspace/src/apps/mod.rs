//! Custom apps: where each one's folder is and how it is wired, and the collections and files that it stores.

mod collections;
mod documents;
mod files;

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

pub use collections::{
    Collection, CollectionDefinition, CollectionGrant, CollectionSchema, DocumentAction, DocumentFilter,
    FilterAudience, FilterAudienceKind,
};
pub use documents::{Document, Documents};
pub use files::{AppFile, FileAccess, FileGrant, FileRevision, Upload};
use rusqlite::{Row, params};
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::{
    Error, Result, Workspace,
    catalogue::{from_json, to_json},
};

#[derive(Clone, Debug, PartialEq)]
pub struct App {
    pub id: String,
    pub folder: PathBuf,
    pub settings: AppSettings,
    pub port: Option<u16>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct AppSettings {
    /// By the manifest's dataset alias.
    pub wiring: BTreeMap<String, AliasWiring>,
    /// The hosts outside Domo to which the app may navigate.
    pub allowed_hosts: Vec<String>,
    /// The month in which the fiscal year starts, from 1.
    pub fiscal_year_start: u32,
}

#[derive(Clone, Debug, Default, PartialEq, Hash, Serialize, Deserialize, specta::Type)]
pub struct AliasWiring {
    /// The id of the dataset that stands in for the manifest's.
    pub dataset: Option<String>,
    /// By field alias: another column or a Beast Mode, in place of the manifest's column.
    pub formulas: BTreeMap<String, String>,
}

impl Default for AppSettings {
    fn default() -> Self {
        Self { wiring: BTreeMap::new(), allowed_hosts: Vec::new(), fiscal_year_start: 1 }
    }
}

impl App {
    fn from_row(row: &Row) -> rusqlite::Result<Self> {
        Ok(Self {
            id: row.get("id")?,
            folder: row.get::<_, String>("folder")?.into(),
            settings: from_json(row, "settings")?,
            port: row.get("port")?,
        })
    }
}

impl Workspace {
    /// In the order in which they were added.
    pub fn apps(&self) -> Result<Vec<App>> {
        self.select("SELECT * FROM apps ORDER BY rowid", [], App::from_row)
    }

    pub fn app(&self, id: &str) -> Result<App> {
        self.select("SELECT * FROM apps WHERE id = ?", [id], App::from_row)?
            .pop()
            .ok_or_else(|| Error::NotFound(format!("There is no app with the id {id} in the workspace")))
    }

    /// A folder that was added before gives the same app again.
    pub fn add_app(&self, folder: &Path) -> Result<App> {
        let folder = folder.to_str().ok_or_else(|| {
            Error::Invalid(format!("The folder {} has a name that is not Unicode", folder.display()))
        })?;
        self.transact(|transaction| {
            transaction.execute(
                "INSERT INTO apps (id, folder, settings) VALUES (?, ?, ?) ON CONFLICT (folder) DO NOTHING",
                params![Uuid::new_v4().to_string(), folder, to_json(&AppSettings::default())?],
            )?;
            Ok(transaction.query_row("SELECT * FROM apps WHERE folder = ?", [folder], App::from_row)?)
        })
    }

    pub fn set_app_settings(&self, id: &str, settings: &AppSettings) -> Result<()> {
        if !(1..=12).contains(&settings.fiscal_year_start) {
            return Err(Error::Invalid("The fiscal year must start in a month from 1 to 12".to_owned()));
        }
        self.change("UPDATE apps SET settings = ? WHERE id = ?", params![to_json(settings)?, id])
    }

    pub fn set_app_port(&self, id: &str, port: u16) -> Result<()> {
        self.change("UPDATE apps SET port = ? WHERE id = ?", params![port, id])
    }

    /// Its collections and stored files go with it. Its folder and any synced datasets stay.
    pub fn remove_app(&self, id: &str) -> Result<()> {
        self.change("DELETE FROM apps WHERE id = ?", [id])
    }
}
