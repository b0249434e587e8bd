//! The Data page and a file's read settings.

use std::path::PathBuf;
use std::sync::Arc;

use inlay_files::{Inspection, ReadOptions, Table, WriteOptions};
use inlay_flow::{ColumnInfo, Grid};
use inlay_workspace::{
    Dataset, DatasetVersion, FlowLink, Imported, RunRecord, Target, UpdateMethod, Workspace,
};
use parking_lot::Mutex;
use serde::{Deserialize, Serialize};
use tauri::State;

use super::in_workspace;
use crate::error::{Result, blocking};

const PREVIEW_ROWS: usize = 100;
const LISTED_RUNS: u32 = 200;

/// The version on show, kept open so that scrolling does not read its footers again.
#[derive(Clone, Default)]
pub struct ShownDataset(Arc<Mutex<Option<(i64, Table)>>>);

#[derive(Serialize, specta::Type)]
pub struct DatasetHistory {
    versions: Vec<DatasetVersion>,
    flows: Vec<FlowLink>,
}

/// Starts count from 0 and ends are exclusive.
#[derive(Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct DatasetRange {
    row_start: u64,
    row_end: u64,
    column_start: usize,
    column_end: usize,
}

fn text_rows(
    table: &Table,
    offset: u64,
    count: usize,
    columns: &[usize],
) -> inlay_files::Result<Vec<Vec<Option<String>>>> {
    Ok(table.read_rows(offset, count, columns)?.iter().flat_map(|batch| Grid::of(batch).rows).collect())
}

#[tauri::command]
#[specta::specta]
pub async fn list_datasets(workspace: State<'_, Workspace>) -> Result<Vec<Dataset>> {
    in_workspace(workspace, Workspace::datasets).await
}

/// Grows whenever any process changes a dataset.
#[tauri::command]
#[specta::specta]
pub async fn dataset_revision(workspace: State<'_, Workspace>) -> Result<i64> {
    in_workspace(workspace, Workspace::dataset_revision).await
}

#[tauri::command]
#[specta::specta]
pub async fn dataset_history(workspace: State<'_, Workspace>, id: String) -> Result<DatasetHistory> {
    in_workspace(workspace, move |workspace| {
        Ok(DatasetHistory { versions: workspace.versions(&id)?, flows: workspace.flow_links(&id)? })
    })
    .await
}

#[tauri::command]
#[specta::specta]
pub async fn dataset_at(workspace: State<'_, Workspace>, id: String, number: u32) -> Result<Dataset> {
    in_workspace(workspace, move |workspace| workspace.dataset_at(&id, number)).await
}

#[tauri::command]
#[specta::specta]
pub async fn list_runs(
    workspace: State<'_, Workspace>,
    dataset_id: Option<String>,
) -> Result<Vec<RunRecord>> {
    in_workspace(workspace, move |workspace| workspace.runs(dataset_id.as_deref(), LISTED_RUNS)).await
}

#[tauri::command]
#[specta::specta]
pub async fn read_dataset_rows(
    workspace: State<'_, Workspace>,
    shown: State<'_, ShownDataset>,
    id: String,
    number: u32,
    range: DatasetRange,
) -> Result<Vec<Vec<Option<String>>>> {
    let shown = shown.inner().clone();
    in_workspace(workspace, move |workspace| {
        let dataset = workspace.dataset_at(&id, number)?;
        let table = match &mut *shown.0.lock() {
            Some((version, table)) if *version == dataset.version => table.clone(),
            other => other.insert((dataset.version, workspace.read(&dataset)?)).1.clone(),
        };
        let columns = Vec::from_iter(range.column_start..range.column_end.min(dataset.columns.len()));
        Ok(text_rows(
            &table,
            range.row_start,
            range.row_end.saturating_sub(range.row_start) as usize,
            &columns,
        )?)
    })
    .await
}

/// Lets go of the version on show, so that its files can be removed when their time comes.
#[tauri::command]
#[specta::specta]
pub async fn close_dataset(shown: State<'_, ShownDataset>) -> Result<()> {
    shown.0.lock().take();
    Ok(())
}

#[tauri::command]
#[specta::specta]
pub async fn import_dataset(
    workspace: State<'_, Workspace>,
    path: PathBuf,
    options: ReadOptions,
    name: String,
    appends: bool,
) -> Result<Imported> {
    let method = if appends { UpdateMethod::Append } else { UpdateMethod::Replace };
    in_workspace(workspace, move |workspace| {
        workspace.import(&path, &options, &Target { id: None, name, method })
    })
    .await
}

/// Returns the number of rows. CSV from the window is bound for a spreadsheet, so its formulas are guarded.
#[tauri::command]
#[specta::specta]
pub async fn export_dataset(
    workspace: State<'_, Workspace>,
    id: String,
    number: u32,
    path: PathBuf,
) -> Result<u64> {
    in_workspace(workspace, move |workspace| {
        let table = workspace.read(&workspace.dataset_at(&id, number)?)?;
        Ok(inlay_files::export(
            &table,
            &path,
            &WriteOptions { guard_formulas: true, ..WriteOptions::default() },
        )?)
    })
    .await
}

#[tauri::command]
#[specta::specta]
pub async fn restore_dataset(workspace: State<'_, Workspace>, id: String, number: u32) -> Result<Dataset> {
    in_workspace(workspace, move |workspace| workspace.restore(&id, number)).await
}

#[tauri::command]
#[specta::specta]
pub async fn describe_dataset(
    workspace: State<'_, Workspace>,
    id: String,
    name: String,
    description: String,
) -> Result<Dataset> {
    in_workspace(workspace, move |workspace| workspace.describe_dataset(&id, &name, &description)).await
}

#[tauri::command]
#[specta::specta]
pub async fn delete_dataset(
    workspace: State<'_, Workspace>,
    shown: State<'_, ShownDataset>,
    id: String,
) -> Result<()> {
    shown.0.lock().take();
    in_workspace(workspace, move |workspace| workspace.delete_dataset(&id)).await
}

#[tauri::command]
#[specta::specta]
pub async fn readable_extensions() -> Vec<String> {
    inlay_files::READABLE_EXTENSIONS.map(str::to_owned).into()
}

#[tauri::command]
#[specta::specta]
pub async fn inspect_file(path: PathBuf, options: ReadOptions) -> Result<Inspection> {
    blocking(move || Ok(inlay_files::inspect(&path, &options))).await
}

/// A file's first rows, with the types that fit all of it.
#[tauri::command]
#[specta::specta]
pub async fn preview_file(path: PathBuf, options: ReadOptions) -> Result<Grid> {
    blocking(move || {
        let table = Table::open(&path, &options)?.settle()?;
        let columns = ColumnInfo::of(&table.schema());
        Ok(Grid { rows: text_rows(&table, 0, PREVIEW_ROWS, &Vec::from_iter(0..columns.len()))?, columns })
    })
    .await
}
