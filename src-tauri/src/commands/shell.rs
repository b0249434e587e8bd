//! The main window's frame: its title, its theme and its closing.

use tauri::{AppHandle, Theme, WebviewWindow};

use crate::error::Result;

#[tauri::command]
#[specta::specta]
pub fn set_title(window: WebviewWindow, title: String) -> Result<()> {
    Ok(window.set_title(&title)?)
}

/// Matches menus and native dialogs to the page. `None` follows the system.
#[tauri::command]
#[specta::specta]
pub fn set_dark(window: WebviewWindow, is_dark: Option<bool>) -> Result<()> {
    Ok(window.set_theme(is_dark.map(|is_dark| if is_dark { Theme::Dark } else { Theme::Light }))?)
}

/// Says that the page is dealing with a request to close, so that a second one does not force it.
#[tauri::command]
#[specta::specta]
pub fn acknowledge_close() {
    crate::window::UNHEARD_CLOSE.lock().take();
}

#[tauri::command]
#[specta::specta]
pub fn quit(app: AppHandle) {
    app.exit(0);
}
