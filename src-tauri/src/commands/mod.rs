//! Everything the UI may ask for: one file a topic, and one list that both routes calls and generates
//! `ui/src/platform/bindings.ts`. Commands stay thin; meaning belongs in the crates.

mod data;
mod dialogs;
mod flows;
mod formulas;
mod previews;
mod shell;

use tauri_specta::{Builder, ErrorHandlingMode, collect_commands, collect_events};

pub use self::data::ShownDataset;
pub use self::flows::NamedFlows;
use crate::window;

pub fn list() -> Builder<tauri::Wry> {
    Builder::new()
        .commands(collect_commands![
            data::close_dataset,
            data::dataset_at,
            data::dataset_history,
            data::dataset_revision,
            data::delete_dataset,
            data::describe_dataset,
            data::export_dataset,
            data::import_dataset,
            data::inspect_file,
            data::list_datasets,
            data::list_runs,
            data::preview_file,
            data::read_dataset_rows,
            data::readable_extensions,
            data::restore_dataset,
            dialogs::pick_file,
            dialogs::pick_files,
            dialogs::pick_folder,
            dialogs::pick_save_path,
            flows::close_flow,
            flows::copy_example,
            flows::copy_tiles,
            flows::edit_flow,
            flows::export_flow,
            flows::flow_disk_state,
            flows::flow_formulas,
            flows::flows_at_launch,
            flows::ignore_disk,
            flows::is_flow_file,
            flows::list_examples,
            flows::match_files,
            flows::new_flow,
            flows::open_flow,
            flows::recent_flows,
            flows::redo_edit,
            flows::reload_flow,
            flows::save_flow,
            flows::stored_paths,
            flows::tile_catalogue,
            flows::tiles_using_columns,
            flows::undo_edit,
            formulas::complete_formula,
            formulas::list_functions,
            formulas::read_formula,
            previews::analyse_flow,
            previews::count_rows,
            previews::end_task,
            previews::find_in_preview,
            previews::match_join,
            previews::preview_cells,
            previews::preview_tile,
            previews::profile_column,
            previews::run_flow,
            previews::sort_preview,
            previews::trace_column,
            previews::try_formula,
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
