//! Everything the UI may ask for: one file a topic, and one list that both routes calls and generates
//! `ui/src/platform/bindings.ts`. Commands stay thin; meaning belongs in the crates.

mod apps;
mod connections;
mod data;
mod dialogs;
mod embeds;
mod flows;
mod formulas;
mod menus;
mod people;
mod policies;
mod previews;
mod served;
mod settings;
mod shell;
mod sync;
mod viewers;

use inlay_workspace::Workspace;
use tauri::State;
use tauri_specta::{Builder, ErrorHandlingMode, collect_commands, collect_events};

pub use self::data::ShownDataset;
pub use self::flows::NamedFlows;
pub use self::settings::EngineSettings;
use crate::error::{Result, blocking};
use crate::window;

/// Does work in the workspace, away from the threads that serve the window.
async fn in_workspace<T: Send + 'static>(
    workspace: State<'_, Workspace>,
    work: impl FnOnce(&Workspace) -> inlay_workspace::Result<T> + Send + 'static,
) -> Result<T> {
    let workspace = workspace.inner().clone();
    blocking(move || Ok(work(&workspace)?)).await
}

pub fn list() -> Builder<tauri::Wry> {
    Builder::new()
        .commands(collect_commands![
            apps::add_app,
            apps::add_example_apps,
            apps::app_page_url,
            apps::contrasting_filters,
            apps::control_app_page,
            apps::list_apps,
            apps::remove_app,
            apps::set_app_settings,
            apps::sync_collections,
            connections::delete_connection,
            connections::list_connections,
            connections::save_connection,
            connections::secret_statuses,
            connections::store_secret,
            connections::test_connection,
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
            embeds::content_datasets,
            embeds::create_content,
            embeds::delete_content,
            embeds::draw_card,
            embeds::example_dashboard,
            embeds::instance_url,
            embeds::list_content,
            embeds::request_log,
            embeds::update_content,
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
            menus::enable_menu_entries,
            menus::set_menus,
            people::blank_user,
            people::content_seen_by,
            people::create_credential,
            people::define_attribute,
            people::delete_attribute,
            people::delete_group,
            people::delete_role,
            people::delete_user,
            people::find_users,
            people::read_directory,
            people::read_user,
            people::revoke_credential,
            people::rows_seen_by,
            people::save_group,
            people::save_role,
            people::save_user,
            people::set_directory_manager,
            people::set_membership,
            people::user_labels,
            people::user_possessions,
            policies::dataset_policies,
            policies::delete_policy,
            policies::list_policies,
            policies::save_policy,
            policies::set_pdp_enabled,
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
            served::open_served_page,
            settings::read_settings,
            settings::write_settings,
            shell::acknowledge_close,
            shell::quit,
            shell::set_dark,
            shell::set_title,
            sync::flow_origin,
            sync::list_remote_flows,
            sync::plan_push,
            sync::pull_flow,
            sync::push_flow,
            sync::upload_dataset,
            sync::uploaded_as,
            viewers::delete_viewer,
            viewers::inspect_request,
            viewers::list_viewers,
            viewers::preview_viewers,
            viewers::save_viewer,
        ])
        .events(collect_events![
            window::CloseRequested,
            window::FilesDropped,
            window::FilesHovering,
            window::MenuChosen,
        ])
        // No command returns it, but the embed viewer reads it over HTTP.
        .typ::<inlay_instance::embed::EmbedView>()
        .error_handling(ErrorHandlingMode::Throw)
        .disable_serde_phases()
        // The 64-bit numbers that cross are counts and ids. Cell values cross as text.
        .dangerously_cast_bigints_to_number()
}
