//! Native file dialogs. They are asynchronous because a synchronous one on the main thread hangs.

use std::path::{Path, PathBuf};

use rfd::AsyncFileDialog;
use serde::Deserialize;
use tauri::WebviewWindow;
use tokio::sync::Mutex;

/// GTK's dialogs leave the window usable. A request made while one is open counts as cancelled.
static OPEN_DIALOG: Mutex<()> = Mutex::const_new(());

#[derive(Deserialize, specta::Type)]
pub struct FileFilter {
    name: String,
    extensions: Vec<String>,
}

#[derive(Deserialize, specta::Type)]
pub struct FileDialog {
    title: String,
    #[serde(default)]
    filters: Vec<FileFilter>,
    #[serde(default)]
    folder: Option<PathBuf>,
}

impl FileDialog {
    fn over(self, window: &WebviewWindow) -> AsyncFileDialog {
        let mut dialog = AsyncFileDialog::new().set_title(self.title).set_parent(window);
        for filter in self.filters {
            dialog = dialog.add_filter(filter.name, &filter.extensions);
        }
        match self.folder {
            Some(folder) => dialog.set_directory(folder),
            None => dialog,
        }
    }
}

#[tauri::command]
#[specta::specta]
pub async fn pick_file(window: WebviewWindow, dialog: FileDialog) -> Option<PathBuf> {
    let _only = OPEN_DIALOG.try_lock().ok()?;
    dialog.over(&window).pick_file().await.map(PathBuf::from)
}

#[tauri::command]
#[specta::specta]
pub async fn pick_files(window: WebviewWindow, dialog: FileDialog) -> Vec<PathBuf> {
    let Ok(_only) = OPEN_DIALOG.try_lock() else { return Vec::new() };
    dialog.over(&window).pick_files().await.into_iter().flatten().map(PathBuf::from).collect()
}

#[tauri::command]
#[specta::specta]
pub async fn pick_folder(window: WebviewWindow, dialog: FileDialog) -> Option<PathBuf> {
    let _only = OPEN_DIALOG.try_lock().ok()?;
    dialog.over(&window).pick_folder().await.map(PathBuf::from)
}

#[tauri::command]
#[specta::specta]
pub async fn pick_save_path(window: WebviewWindow, dialog: FileDialog, name: String) -> Option<PathBuf> {
    let _only = OPEN_DIALOG.try_lock().ok()?;
    let name = name.replace(['/', '\\', ':'], "-");
    let chosen = PathBuf::from(dialog.over(&window).set_file_name(&name).save_file().await?);

    // GTK adds no extension. It has not asked about replacing a file that has one, so that is never done.
    let completed = Path::new(&name).extension().map(|extension| chosen.with_extension(extension));
    Some(completed.filter(|completed| chosen.extension().is_none() && !completed.exists()).unwrap_or(chosen))
}
