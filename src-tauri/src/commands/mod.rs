//! Everything the UI may ask for: one file a topic, and one list that both routes calls and generates
//! `ui/src/platform/bindings.ts`. Commands stay thin; meaning belongs in the crates.

mod dialogs;
mod shell;

use tauri_specta::{Builder, ErrorHandlingMode, collect_commands, collect_events};

use crate::window;

pub fn list() -> Builder<tauri::Wry> {
    Builder::new()
        .commands(collect_commands![
            dialogs::pick_file,
            dialogs::pick_files,
            dialogs::pick_folder,
            dialogs::pick_save_path,
            shell::enable_menu_entries,
            shell::open_served_page,
            shell::quit,
            shell::set_dark,
            shell::set_menus,
            shell::set_title,
        ])
        .events(collect_events![
            window::CloseRequested,
            window::FilesDropped,
            window::FilesHovering,
            window::MenuChosen,
        ])
        .error_handling(ErrorHandlingMode::Throw)
        .disable_serde_phases()
        // The 64-bit numbers that cross are counts and ids. Cell values cross as text.
        .dangerously_cast_bigints_to_number()
}
