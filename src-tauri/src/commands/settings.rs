//! What the user sets for the engine. It is kept with the workspace.

use std::path::Path;

use serde::{Deserialize, Serialize};
use tauri::State;

use crate::documents::Documents;
use crate::error::Result;

const FILE: &str = "settings.json";

#[derive(Default, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct EngineSettings {
    /// None for the default.
    memory_megabytes: Option<usize>,
}

impl EngineSettings {
    pub fn read(folder: &Path) -> Self {
        let stored = std::fs::read(folder.join(FILE)).ok();
        stored.and_then(|bytes| serde_json::from_slice(&bytes).ok()).unwrap_or_default()
    }

    pub fn memory_limit(&self) -> Option<usize> {
        self.memory_megabytes.map(|megabytes| megabytes.saturating_mul(1 << 20))
    }
}

#[derive(Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct SettingsPage {
    settings: EngineSettings,
    default_megabytes: usize,
    least_megabytes: usize,
    workspace: String,
    version: &'static str,
}

#[tauri::command]
#[specta::specta]
pub async fn read_settings(documents: State<'_, Documents>) -> Result<SettingsPage> {
    documents
        .work(|documents| {
            Ok(SettingsPage {
                settings: EngineSettings::read(&documents.folder()),
                default_megabytes: inlay_flow::default_memory_limit() >> 20,
                least_megabytes: inlay_flow::MIN_MEMORY_LIMIT.div_ceil(1 << 20),
                workspace: documents.environment().workspace.folder().display().to_string(),
                version: env!("CARGO_PKG_VERSION"),
            })
        })
        .await
}

#[tauri::command]
#[specta::specta]
pub async fn write_settings(documents: State<'_, Documents>, settings: EngineSettings) -> Result<()> {
    documents
        .work(move |documents| {
            std::fs::create_dir_all(documents.folder())?;
            Ok(std::fs::write(documents.folder().join(FILE), serde_json::to_vec(&settings)?)?)
        })
        .await
}
