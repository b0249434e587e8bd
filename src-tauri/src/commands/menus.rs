//! The native menu bar.

use std::collections::HashSet;

use serde::Deserialize;
use tauri::menu::{Menu, MenuItem, MenuItemKind, SubmenuBuilder};
use tauri::{Manager, WebviewWindow};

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
