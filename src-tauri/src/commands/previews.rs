//! Columns, problems and rows of an open flow, and running it. These reject with a whole `Problem`,
//! so that the UI can point at the tile and the field.

use std::ops::Range;
use std::time::Duration;

use inlay_flow::preview::{
    Analysis, Depth, FormulaSample, GridCell, JoinMatches, Preview, PreviewSummary, Profile, RowCounts,
    TileColumns,
};
use inlay_flow::{Flow, Monitor, Previewer, Result, RunOptions, RunReport};
use serde::{Deserialize, Serialize};
use tauri::ipc::Channel;
use tauri::{AppHandle, Manager, State};

use crate::documents::{Documents, FlowId};
use crate::tasks::{TaskId, Tasks, Urgency};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

/// A task on an open flow.
#[derive(Clone, Copy, Deserialize, specta::Type)]
pub struct FlowTask {
    flow: FlowId,
    task: TaskId,
}

impl FlowTask {
    async fn ask<T: Send + 'static>(
        self,
        app: &AppHandle,
        urgency: Urgency,
        question: impl FnOnce(&Previewer, &Flow, &Monitor) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let document = app.state::<Documents>().get(self.flow)?;
        app.state::<Tasks>()
            .work(self.task, urgency, move |monitor| question(&document.previewer, &document.flow(), monitor))
            .await
    }
}

#[derive(Deserialize, specta::Type)]
pub struct TileOutput {
    tile: String,
    output: usize,
}

#[derive(Serialize, specta::Type)]
pub struct PreviewStart {
    summary: PreviewSummary,
    cells: Vec<Vec<Option<String>>>,
}

#[derive(Clone, Serialize, specta::Type)]
pub struct RunProgress {
    percent: u32,
    rows: u64,
}

/// Stops a task if it is still working, and lets go of its rows.
#[tauri::command]
#[specta::specta]
pub async fn end_task(tasks: State<'_, Tasks>, task: TaskId) -> Result<()> {
    tasks.end(task);
    Ok(())
}

#[tauri::command]
#[specta::specta]
pub async fn analyse_flow(app: AppHandle, on: FlowTask) -> Result<Analysis> {
    on.ask(&app, Urgency::Prompt, Previewer::analyse).await
}

#[tauri::command]
#[specta::specta]
pub async fn count_rows(app: AppHandle, on: FlowTask) -> Result<RowCounts> {
    on.ask(&app, Urgency::Background, Previewer::row_counts).await
}

#[tauri::command]
#[specta::specta]
pub async fn match_join(
    app: AppHandle,
    on: FlowTask,
    tile: String,
    depth: Depth,
) -> Result<Option<JoinMatches>> {
    on.ask(&app, depth.into(), move |previewer, flow, monitor| {
        previewer.join_matches(flow, &tile, depth, monitor)
    })
    .await
}

#[tauri::command]
#[specta::specta]
pub async fn trace_column(
    app: AppHandle,
    on: FlowTask,
    of: TileOutput,
    column: String,
) -> Result<Vec<TileColumns>> {
    on.ask(&app, Urgency::Prompt, move |previewer, flow, monitor| {
        previewer.lineage(flow, &of.tile, of.output, &column, monitor)
    })
    .await
}

#[tauri::command]
#[specta::specta]
pub async fn try_formula(
    app: AppHandle,
    on: FlowTask,
    tile: String,
    field: String,
    text: String,
) -> Result<FormulaSample> {
    on.ask(&app, Urgency::Prompt, move |previewer, flow, monitor| {
        previewer.try_formula(flow, &tile, &field, &text, monitor)
    })
    .await
}

/// Computes a tile's rows. The task's id names them until the task is ended. The cells that come before
/// `first` are sent along, which spares the grid a second wait before it can draw.
#[tauri::command]
#[specta::specta]
pub async fn preview_tile(
    app: AppHandle,
    on: FlowTask,
    of: TileOutput,
    depth: Depth,
    first: GridCell,
) -> Result<PreviewStart> {
    let compute = move |previewer: &Previewer, flow: &Flow, monitor: &Monitor| {
        let preview = previewer.preview(flow, &of.tile, of.output, depth, monitor)?;
        let cells = preview.page(0..first.row, 0..first.column)?.rows;
        Ok((PreviewStart { summary: preview.summary().clone(), cells }, preview))
    };
    let (start, preview) = on.ask(&app, depth.into(), compute).await?;
    app.state::<Tasks>().keep(on.task, preview);
    Ok(start)
}

async fn read<T: Send + 'static>(
    tasks: &Tasks,
    task: TaskId,
    preview: TaskId,
    urgency: Urgency,
    work: impl FnOnce(&Preview, &Monitor) -> Result<T> + Send + 'static,
) -> Result<T> {
    let preview = tasks.preview(preview)?;
    tasks.work(task, urgency, move |monitor| work(&preview, monitor)).await
}

#[tauri::command]
#[specta::specta]
pub async fn preview_cells(
    tasks: State<'_, Tasks>,
    preview: TaskId,
    rows: Range<usize>,
    columns: Range<usize>,
) -> Result<Vec<Vec<Option<String>>>> {
    read(&tasks, preview, preview, Urgency::Prompt, move |preview, _| Ok(preview.page(rows, columns)?.rows))
        .await
}

/// The task's id names the sorted rows.
#[tauri::command]
#[specta::specta]
pub async fn sort_preview(
    tasks: State<'_, Tasks>,
    task: TaskId,
    preview: TaskId,
    column: usize,
    descending: bool,
) -> Result<()> {
    let sorted = read(&tasks, task, preview, Urgency::Background, move |preview, monitor| {
        preview.sorted(column, descending, monitor)
    })
    .await?;
    tasks.keep(task, sorted);
    Ok(())
}

#[tauri::command]
#[specta::specta]
pub async fn find_in_preview(
    tasks: State<'_, Tasks>,
    task: TaskId,
    preview: TaskId,
    text: String,
    after: Option<GridCell>,
) -> Result<Option<GridCell>> {
    read(&tasks, task, preview, Urgency::Background, move |preview, monitor| {
        preview.find(&text, after, monitor)
    })
    .await
}

#[tauri::command]
#[specta::specta]
pub async fn profile_column(
    tasks: State<'_, Tasks>,
    task: TaskId,
    preview: TaskId,
    column: usize,
) -> Result<Profile> {
    read(&tasks, task, preview, Urgency::Background, move |preview, monitor| preview.profile(column, monitor))
        .await
}

/// Runs the flow as it stands in the window, or only one of its outputs.
#[tauri::command]
#[specta::specta]
pub async fn run_flow(
    app: AppHandle,
    on: FlowTask,
    only: Option<String>,
    progress: Channel<RunProgress>,
) -> Result<RunReport> {
    let environment = app.state::<Documents>().environment();
    let options = RunOptions { only: only.into_iter().collect(), ..RunOptions::default() };
    let monitor = app.state::<Tasks>().monitor(on.task);

    let report = async {
        loop {
            tokio::time::sleep(PROGRESS_INTERVAL).await;
            progress
                .send(RunProgress { percent: (monitor.fraction() * 100.0) as u32, rows: monitor.rows_read() })
                .ok();
        }
    };
    tokio::select! {
        outcome = on.ask(&app, Urgency::Background, move |_, flow, monitor| inlay_flow::run(flow, &environment, &options, monitor)) => outcome,
        never = report => never,
    }
}
