//! Cards and dashboards, and the instance that serves them.

use inlay_flow::Problem;
use inlay_instance::card::{CardData, CardPage};
use inlay_instance::{Access, Instance, LogEntry};
use inlay_workspace::{Card, Content, Definition, OWNER_ID, Workspace};
use serde::Serialize;
use tauri::State;

use super::in_workspace;
use crate::error::Result;

/// A card as its builder shows it.
#[derive(Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub enum CardDrawing {
    Data(CardData),
    Problem(Problem),
}

#[tauri::command]
#[specta::specta]
pub async fn instance_url(instance: State<'_, Instance>) -> Result<String> {
    Ok(instance.url().to_owned())
}

/// The entries after the one with this id, oldest first.
#[tauri::command]
#[specta::specta]
pub async fn request_log(instance: State<'_, Instance>, after: u64) -> Result<Vec<LogEntry>> {
    Ok(instance.log().since(after))
}

#[tauri::command]
#[specta::specta]
pub async fn list_content(workspace: State<'_, Workspace>) -> Result<Vec<Content>> {
    in_workspace(workspace, Workspace::contents).await
}

#[tauri::command]
#[specta::specta]
pub async fn create_content(
    workspace: State<'_, Workspace>,
    title: String,
    definition: Definition,
) -> Result<Content> {
    in_workspace(workspace, move |workspace| workspace.create_content(&title, &definition)).await
}

#[tauri::command]
#[specta::specta]
pub async fn update_content(workspace: State<'_, Workspace>, content: Content) -> Result<Content> {
    in_workspace(workspace, move |workspace| workspace.update_content(&content)).await
}

#[tauri::command]
#[specta::specta]
pub async fn delete_content(workspace: State<'_, Workspace>, id: i64) -> Result<()> {
    in_workspace(workspace, move |workspace| workspace.delete_content(id)).await
}

/// The ids of the datasets that it reads.
#[tauri::command]
#[specta::specta]
pub async fn content_datasets(instance: State<'_, Instance>, content: Content) -> Result<Vec<String>> {
    Ok(instance.blocking(move |instance| instance.datasets_of(&content)).await?)
}

#[tauri::command]
#[specta::specta]
pub async fn example_dashboard(instance: State<'_, Instance>) -> Result<Content> {
    Ok(instance.compute(|instance, engine| instance.example_dashboard(engine)).await?)
}

/// Over all rows, as the workspace's owner sees them.
#[tauri::command]
#[specta::specta]
pub async fn draw_card(instance: State<'_, Instance>, card: Card, page: CardPage) -> Result<CardDrawing> {
    let draw = move |instance: &Instance, engine: &_| match instance.card_problem(&card)? {
        Some(problem) => Ok(CardDrawing::Problem(problem)),
        None => instance.card_data(engine, &Access::user(OWNER_ID), &card, page).map(CardDrawing::Data),
    };
    Ok(instance.compute(draw).await?)
}
