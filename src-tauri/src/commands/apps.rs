//! Custom apps, and the controls of the pages that host them.

use std::path::PathBuf;

use inlay_files::ReadOptions;
use inlay_instance::apps::{AppOverview, FrameRequest, PageFilter, PageVariable};
use inlay_instance::{Instance, Notes};
use inlay_workspace::{AppSettings, Target, Workspace};
use serde::Deserialize;
use tauri::State;

use super::in_workspace;
use crate::error::{Result, blocking};
use crate::library;

const EXAMPLE_APPS: [&str; 2] = ["state-sales", "store-notes"];
const EXAMPLE_DATASET: &str = "Example store sales";
const EXAMPLE_DATA: &str = "data/store-sales.csv";

/// One control at a time, since the apps change the others meanwhile.
#[derive(Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub enum PageChange {
    UserId(i64),
    IsMobile(bool),
    Filters(Vec<PageFilter>),
    Variables(Vec<PageVariable>),
}

#[tauri::command]
#[specta::specta]
pub async fn list_apps(instance: State<'_, Instance>) -> Result<Vec<AppOverview>> {
    let list = |instance: &Instance| {
        instance.workspace().apps()?.iter().map(|app| instance.app_overview(&app.id)).collect()
    };
    Ok(instance.blocking(list).await?)
}

/// Gives the app's id.
#[tauri::command]
#[specta::specta]
pub async fn add_app(instance: State<'_, Instance>, folder: PathBuf) -> Result<String> {
    Ok(instance.add_app(&folder).await?)
}

/// Copies the examples into the workspace, wires them to the dataset or else to their own data, and gives their ids.
#[tauri::command]
#[specta::specta]
pub async fn add_example_apps(
    instance: State<'_, Instance>,
    dataset_id: Option<String>,
) -> Result<Vec<String>> {
    let workspace = instance.workspace().clone();
    let is_chosen = dataset_id.is_some();
    let (folder, dataset_id) = blocking(move || copy_examples(&workspace, dataset_id)).await?;
    let mut ids = Vec::new();
    for name in EXAMPLE_APPS {
        let (id, dataset_id) = (instance.add_app(&folder.join(name)).await?, dataset_id.clone());
        ids.push(id.clone());
        let wire = move |instance: &Instance| {
            let mut settings = instance.workspace().app(&id)?.settings;
            let wired = &mut settings.wiring.entry("sales".to_owned()).or_default().dataset;
            // Adding them again must not take them off the data that a dashboard shows them with.
            if is_chosen || wired.as_ref().is_none_or(|id| instance.workspace().find(id).is_err()) {
                *wired = Some(dataset_id);
            }
            Ok(instance.workspace().set_app_settings(&id, &settings)?)
        };
        instance.blocking(wire).await?;
    }
    Ok(ids)
}

fn copy_examples(workspace: &Workspace, dataset_id: Option<String>) -> Result<(PathBuf, String)> {
    let folder = library::copy_example_apps(workspace.folder())?;
    if let Some(dataset_id) = dataset_id {
        return Ok((folder, dataset_id));
    }
    let dataset = match workspace.dataset_by_name(EXAMPLE_DATASET)? {
        Some(dataset) => dataset,
        None => {
            let data = folder.join(EXAMPLE_DATA);
            workspace.import(&data, &ReadOptions::default(), &Target::replace(EXAMPLE_DATASET))?.dataset
        }
    };
    Ok((folder, dataset.id))
}

#[tauri::command]
#[specta::specta]
pub async fn remove_app(instance: State<'_, Instance>, id: String) -> Result<()> {
    Ok(instance.remove_app(&id).await?)
}

#[tauri::command]
#[specta::specta]
pub async fn set_app_settings(
    workspace: State<'_, Workspace>,
    id: String,
    settings: AppSettings,
) -> Result<()> {
    in_workspace(workspace, move |workspace| workspace.set_app_settings(&id, &settings)).await
}

#[tauri::command]
#[specta::specta]
pub async fn control_app_page(instance: State<'_, Instance>, id: String, change: PageChange) -> Result<()> {
    let control = move |instance: &Instance| {
        instance.control_app_page(&id, |controls| match change {
            PageChange::UserId(user_id) => controls.user_id = user_id,
            PageChange::IsMobile(is_mobile) => controls.is_mobile = is_mobile,
            PageChange::Filters(filters) => controls.filters = filters,
            PageChange::Variables(variables) => controls.variables = variables,
        })
    };
    Ok(instance.blocking(control).await.map(drop)?)
}

#[tauri::command]
#[specta::specta]
pub async fn app_page_url(instance: State<'_, Instance>, frames: Vec<FrameRequest>) -> Result<String> {
    Ok(instance.host_page_url(frames)?)
}

#[tauri::command]
#[specta::specta]
pub async fn contrasting_filters(instance: State<'_, Instance>, id: String) -> Result<Vec<PageFilter>> {
    Ok(instance.compute(move |instance, engine| instance.contrasting_filters(engine, &id)).await?.into())
}

/// Gives warnings about values that did not fit their columns.
#[tauri::command]
#[specta::specta]
pub async fn sync_collections(instance: State<'_, Instance>, id: String) -> Result<Vec<String>> {
    let sync = move |instance: &Instance| {
        let notes = Notes::default();
        instance.sync_collections(&id, &notes).map(|()| notes.entry().warnings)
    };
    Ok(instance.blocking(sync).await?)
}
