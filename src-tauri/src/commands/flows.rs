//! Opening, editing and saving flows.

use std::path::PathBuf;

use inlay_flow::edit::{self, ColumnRename, DiskState, Edit, Editor, FileMatch, FormulaText};
use inlay_flow::tiles::{self, TileInfo};
use inlay_flow::{ExportForm, Flow, Problem};
use serde::Serialize;
use tauri::State;

use crate::documents::{Documents, FlowId, OpenFlow};
use crate::error::{Result, blocking};
use crate::library;

/// The flows named on the command line.
pub struct NamedFlows(pub Vec<PathBuf>);

#[derive(Serialize, specta::Type)]
pub struct FlowsAtLaunch {
    recovered: Vec<OpenFlow>,
    named: Vec<PathBuf>,
}

#[derive(Serialize, specta::Type)]
pub struct ExportedFlow {
    text: String,
    warnings: Vec<Problem>,
}

#[tauri::command]
#[specta::specta]
pub async fn tile_catalogue() -> Vec<TileInfo> {
    tiles::catalogue().to_vec()
}

#[tauri::command]
#[specta::specta]
pub async fn flows_at_launch(
    documents: State<'_, Documents>,
    named: State<'_, NamedFlows>,
) -> Result<FlowsAtLaunch> {
    let recovered = documents.work(Documents::recover).await?;
    Ok(FlowsAtLaunch { recovered, named: named.0.clone() })
}

#[tauri::command]
#[specta::specta]
pub async fn new_flow(documents: State<'_, Documents>, name: String) -> Result<OpenFlow> {
    documents.work(move |documents| documents.add(Editor::new(Flow::new(&name)))).await
}

#[tauri::command]
#[specta::specta]
pub async fn open_flow(documents: State<'_, Documents>, path: PathBuf) -> Result<OpenFlow> {
    documents
        .work(move |documents| {
            let flow = documents.open(&path)?;
            library::note_recent(&documents.folder(), &path);
            Ok(flow)
        })
        .await
}

/// Whether a dropped file is a flow rather than data. Both may be JSON.
#[tauri::command]
#[specta::specta]
pub async fn is_flow_file(path: PathBuf) -> Result<bool> {
    blocking(move || Ok(edit::is_flow_file(&path))).await
}

#[tauri::command]
#[specta::specta]
pub async fn save_flow(documents: State<'_, Documents>, flow: FlowId, path: PathBuf) -> Result<OpenFlow> {
    documents
        .work(move |documents| {
            if documents.at(&path).is_some_and(|other| other.id != flow) {
                return Err(
                    format!("\"{}\" is open in another tab. Close it there first.", path.display()).into()
                );
            }
            let saved = documents.get(flow)?.change(|editor| editor.save(&path))?;
            library::note_recent(&documents.folder(), &path);
            Ok(saved)
        })
        .await
}

#[tauri::command]
#[specta::specta]
pub async fn close_flow(documents: State<'_, Documents>, flow: FlowId) -> Result<()> {
    documents.work(move |documents| documents.close(flow)).await
}

/// Makes the edits as one undo step. Calls in quick succession with the same `typing` share a step.
#[tauri::command]
#[specta::specta]
pub async fn edit_flow(
    documents: State<'_, Documents>,
    flow: FlowId,
    edits: Vec<Edit>,
    typing: Option<String>,
) -> Result<OpenFlow> {
    documents.work_on(flow, |document| document.change(|editor| editor.apply(edits, typing))).await
}

#[tauri::command]
#[specta::specta]
pub async fn undo_edit(documents: State<'_, Documents>, flow: FlowId) -> Result<OpenFlow> {
    documents.work_on(flow, |document| document.change(Editor::undo)).await
}

#[tauri::command]
#[specta::specta]
pub async fn redo_edit(documents: State<'_, Documents>, flow: FlowId) -> Result<OpenFlow> {
    documents.work_on(flow, |document| document.change(Editor::redo)).await
}

#[tauri::command]
#[specta::specta]
pub async fn flow_disk_state(documents: State<'_, Documents>, flow: FlowId) -> Result<DiskState> {
    documents.work_on(flow, |document| Ok(document.look(Editor::disk_state))).await
}

#[tauri::command]
#[specta::specta]
pub async fn reload_flow(documents: State<'_, Documents>, flow: FlowId) -> Result<OpenFlow> {
    documents.work_on(flow, |document| document.change(Editor::reload)).await
}

#[tauri::command]
#[specta::specta]
pub async fn ignore_disk(documents: State<'_, Documents>, flow: FlowId) -> Result<OpenFlow> {
    let ignore = |editor: &mut Editor| {
        editor.ignore_disk();
        Ok(())
    };
    documents.work_on(flow, move |document| document.change(ignore)).await
}

/// These tiles, sections and notes in Domo's clipboard form.
#[tauri::command]
#[specta::specta]
pub async fn copy_tiles(documents: State<'_, Documents>, flow: FlowId, ids: Vec<String>) -> Result<String> {
    documents.work_on(flow, move |document| Ok(edit::copy(&document.flow(), &ids))).await
}

/// The flow as Domo takes it, which is also written to `path` if there is one.
#[tauri::command]
#[specta::specta]
pub async fn export_flow(
    documents: State<'_, Documents>,
    flow: FlowId,
    form: ExportForm,
    path: Option<PathBuf>,
) -> Result<ExportedFlow> {
    documents
        .work_on(flow, move |document| {
            let export = inlay_flow::export(&document.flow(), form);
            let text = format!("{:#}\n", export.json);
            if let Some(path) = path {
                let written = std::fs::write(&path, &text);
                written.map_err(|error| format!("\"{}\" cannot be written. {error}", path.display()))?;
            }
            Ok(ExportedFlow { text, warnings: export.warnings })
        })
        .await
}

#[tauri::command]
#[specta::specta]
pub async fn flow_formulas(documents: State<'_, Documents>, flow: FlowId) -> Result<Vec<FormulaText>> {
    documents.work_on(flow, |document| Ok(edit::formulas(&document.flow()))).await
}

/// The tiles downstream of `tile` that still use the old names.
#[tauri::command]
#[specta::specta]
pub async fn tiles_using_columns(
    documents: State<'_, Documents>,
    flow: FlowId,
    tile: String,
    renames: Vec<ColumnRename>,
) -> Result<Vec<String>> {
    documents.work_on(flow, move |document| Ok(edit::tiles_using(&document.flow(), &tile, &renames))).await
}

/// Each file's path as this flow should store it.
#[tauri::command]
#[specta::specta]
pub async fn stored_paths(
    documents: State<'_, Documents>,
    flow: FlowId,
    files: Vec<PathBuf>,
) -> Result<Vec<String>> {
    let flow = documents.get(flow)?.flow();
    Ok(files.iter().map(|file| edit::stored_path(flow.path(), file)).collect())
}

#[tauri::command]
#[specta::specta]
pub async fn match_files(
    documents: State<'_, Documents>,
    flow: FlowId,
    tiles: Vec<String>,
    folder: PathBuf,
) -> Result<Vec<FileMatch>> {
    documents.work_on(flow, move |document| Ok(edit::match_files(&document.flow(), &tiles, &folder)?)).await
}

#[tauri::command]
#[specta::specta]
pub async fn list_examples() -> Vec<library::Example> {
    library::examples()
}

/// Copies the examples into the workspace, where they can be changed, and gives this one's path.
#[tauri::command]
#[specta::specta]
pub async fn copy_example(documents: State<'_, Documents>, file: String) -> Result<PathBuf> {
    documents.work(move |documents| library::copy_example(&documents.folder(), &file)).await
}

#[tauri::command]
#[specta::specta]
pub async fn recent_flows(documents: State<'_, Documents>) -> Result<Vec<library::RecentFlow>> {
    documents.work(|documents| Ok(library::recent(&documents.folder()))).await
}
