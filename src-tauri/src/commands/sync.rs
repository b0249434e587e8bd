//! Flows and datasets to and from a Domo instance. Each command is a task, which `end_task` cancels.

use std::path::PathBuf;

use inlay_flow::Flow;
use inlay_remote::sync::{
    FlowOrigin, PullData, PullReport, PushPlan, PushReport, RemoteFlow, SyncProgress, Syncer, UploadReport,
    UploadTarget,
};
use inlay_remote::{Domo, Error};
use inlay_workspace::Workspace;
use serde::Deserialize;
use tauri::ipc::Channel;
use tauri::{AppHandle, Manager, State};

use crate::error::{Result, blocking};
use crate::tasks::{TaskId, Tasks};

#[derive(Deserialize, specta::Type)]
pub struct SyncTask {
    task: TaskId,
    connection: String,
}

impl SyncTask {
    async fn run<T: Send + 'static>(
        self,
        app: AppHandle,
        progress: Channel<SyncProgress>,
        work: impl FnOnce(&Syncer, &Workspace) -> inlay_remote::Result<T> + Send + 'static,
    ) -> Result<T> {
        let (workspace, monitor) =
            (app.state::<Workspace>().inner().clone(), app.state::<Tasks>().monitor(self.task));
        blocking(move || {
            let syncer =
                Syncer::new(Domo::new(&workspace.find_connection(&self.connection)?)?, workspace.clone())?;
            // Sending fails only when the window has gone.
            Ok(work(&syncer.watched(&monitor, move |step| drop(progress.send(step))), &workspace)?)
        })
        .await
    }
}

#[tauri::command]
#[specta::specta]
pub async fn list_remote_flows(
    app: AppHandle,
    sync: SyncTask,
    progress: Channel<SyncProgress>,
) -> Result<Vec<RemoteFlow>> {
    sync.run(app, progress, |syncer, _| syncer.flows()).await
}

/// The dialog that chose the file has already asked about overwriting it.
#[tauri::command]
#[specta::specta]
pub async fn pull_flow(
    app: AppHandle,
    sync: SyncTask,
    progress: Channel<SyncProgress>,
    id: i64,
    file: PathBuf,
    data: PullData,
) -> Result<PullReport> {
    sync.run(app, progress, move |syncer, _| syncer.pull(id, Some(&file), data, true)).await
}

#[tauri::command]
#[specta::specta]
pub async fn flow_origin(file: PathBuf) -> Result<Option<FlowOrigin>> {
    blocking(move || Ok(FlowOrigin::of(&Flow::open(&file)?))).await
}

#[tauri::command]
#[specta::specta]
pub async fn plan_push(
    app: AppHandle,
    sync: SyncTask,
    progress: Channel<SyncProgress>,
    file: PathBuf,
) -> Result<PushPlan> {
    sync.run(app, progress, move |syncer, _| syncer.plan_push(&file)).await
}

/// `shown` is the fingerprint of the plan that the user agreed to.
#[tauri::command]
#[specta::specta]
pub async fn push_flow(
    app: AppHandle,
    sync: SyncTask,
    progress: Channel<SyncProgress>,
    file: PathBuf,
    shown: String,
) -> Result<PushReport> {
    sync.run(app, progress, move |syncer, _| match syncer.plan_push(&file)? {
        plan if plan.fingerprint == shown => syncer.push(&plan),
        _ => Err(Error::Invalid(
            "The flow's file has changed since these changes were listed. Nothing was sent.".into(),
        )),
    })
    .await
}

/// The id of the instance's dataset that this one was last uploaded to.
#[tauri::command]
#[specta::specta]
pub async fn uploaded_as(
    workspace: State<'_, Workspace>,
    connection: String,
    dataset: String,
) -> Result<Option<String>> {
    let workspace = workspace.inner().clone();
    blocking(move || {
        let connection = inlay_remote::checked(&workspace.find_connection(&connection)?)?;
        Ok(workspace.uploaded_as(&dataset, &connection.api_url)?)
    })
    .await
}

#[tauri::command]
#[specta::specta]
pub async fn upload_dataset(
    app: AppHandle,
    sync: SyncTask,
    progress: Channel<SyncProgress>,
    dataset: String,
    target: UploadTarget,
) -> Result<UploadReport> {
    sync.run(app, progress, move |syncer, workspace| syncer.upload(&workspace.find(&dataset)?, &target)).await
}
