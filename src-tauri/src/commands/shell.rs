//! The window's frame: its title, theme and native menus, and the windows that show served pages.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};

use parking_lot::Mutex;
use serde::Deserialize;
use tauri::menu::{Menu, MenuItem, MenuItemKind, SubmenuBuilder};
use tauri::webview::DownloadEvent;
use tauri::{AppHandle, Manager, Theme, Url, WebviewUrl, WebviewWindow, WebviewWindowBuilder};

use crate::error::Result;

#[derive(Deserialize, specta::Type)]
pub struct NativeMenu {
    title: String,
    /// Runs of entries, with a separator between one run and the next.
    groups: Vec<Vec<NativeMenuEntry>>,
}

#[derive(Deserialize, specta::Type)]
pub struct NativeMenuEntry {
    id: String,
    title: String,
    accelerator: Option<String>,
}

/// The UI's command list is the one definition of the menus, so the UI sends them here.
#[tauri::command]
#[specta::specta]
pub fn set_menus(window: WebviewWindow, menus: Vec<NativeMenu>) -> Result<()> {
    let app = window.app_handle();
    let bar = Menu::new(app)?;
    let is_mac = cfg!(target_os = "macos");
    if is_mac {
        bar.append(&SubmenuBuilder::new(app, "Inlay").about(None).separator().hide().hide_others().build()?)?;
    }

    for menu in menus {
        let mut submenu = SubmenuBuilder::new(app, &menu.title);
        for (index, group) in menu.groups.into_iter().enumerate() {
            if index > 0 {
                submenu = submenu.separator();
            }
            for entry in group {
                submenu = match entry.id.as_str() {
                    // On macOS, text fields get these keys only through the system's own entries.
                    "cut" if is_mac => submenu.cut(),
                    "copy" if is_mac => submenu.copy(),
                    "paste" if is_mac => submenu.paste(),
                    "select-all" if is_mac => submenu.select_all(),
                    id => submenu.item(&MenuItem::with_id(app, id, entry.title, true, entry.accelerator)?),
                };
            }
        }
        bar.append(&submenu.build()?)?;
    }

    if is_mac { app.set_menu(bar) } else { window.set_menu(bar) }?;
    Ok(())
}

/// Enables these menu entries and disables the rest.
#[tauri::command]
#[specta::specta]
pub fn enable_menu_entries(window: WebviewWindow, ids: HashSet<String>) -> Result<()> {
    let Some(bar) = window.menu().or_else(|| window.app_handle().menu()) else { return Ok(()) };
    for submenu in bar.items()?.iter().filter_map(MenuItemKind::as_submenu) {
        for entry in submenu.items()?.iter().filter_map(MenuItemKind::as_menuitem) {
            entry.set_enabled(ids.contains(&entry.id().0))?;
        }
    }
    Ok(())
}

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

/// Shows a page of the local instance in a window of its own, which can call no command.
#[tauri::command]
#[specta::specta]
pub async fn open_served_page(app: AppHandle, url: String, title: String) -> Result<()> {
    static OPENED: AtomicUsize = AtomicUsize::new(0);

    let url = Url::parse(&url)?;
    if url.scheme() != "http" || url.host_str() != Some("127.0.0.1") {
        return Err("Only pages of the local instance open in a window.".into());
    }
    let label = format!("served-{}", OPENED.fetch_add(1, Ordering::Relaxed));
    WebviewWindowBuilder::new(&app, label, WebviewUrl::External(url))
        .title(title)
        .inner_size(1200.0, 800.0)
        .prevent_overflow()
        .on_download(|_, event| {
            announce_download(event);
            true
        })
        .build()?;
    Ok(())
}

/// A web view saves a download without a word, so this says where it went.
fn announce_download(event: DownloadEvent) {
    // On Linux, every served window hears of each download.
    static ANNOUNCED: Mutex<Option<(Url, Option<PathBuf>)>> = Mutex::new(None);

    let DownloadEvent::Finished { url, path, success } = event else { return };
    let download = (url, path.clone());
    if ANNOUNCED.lock().replace(download.clone()) == Some(download) {
        return;
    }
    let outcome = match path {
        _ if !success => "The download failed.".to_owned(),
        Some(path) => format!("Saved as {}", path.display()),
        None => "Saved in your downloads folder.".to_owned(),
    };
    let dialog = rfd::AsyncMessageDialog::new().set_title("Download").set_description(outcome);
    tauri::async_runtime::spawn(async move { dialog.show().await });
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
