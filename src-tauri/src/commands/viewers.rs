//! Saved viewers: what each would get, and previews of it.

use inlay_instance::Instance;
use inlay_instance::embed::{EmbedInspection, PreviewFrame, TokenFacts};
use inlay_remote::{Domo, Secrets};
use inlay_workspace::{Connection, Content, Definition, OWNER_ID, RemoteEmbed, Scope, Viewer, Workspace};
use serde::Serialize;
use tauri::State;

use super::{connections, in_workspace};
use crate::error::Result;

#[derive(Serialize, specta::Type)]
pub struct EmbedPreview {
    /// For `open_served_page`.
    url: String,
    /// One for each viewer.
    tokens: Vec<TokenFacts>,
}

#[tauri::command]
#[specta::specta]
pub async fn list_viewers(workspace: State<'_, Workspace>, content_id: i64) -> Result<Vec<Viewer>> {
    in_workspace(workspace, move |workspace| workspace.viewers(content_id)).await
}

#[tauri::command]
#[specta::specta]
pub async fn save_viewer(workspace: State<'_, Workspace>, viewer: Viewer) -> Result<Viewer> {
    in_workspace(workspace, move |workspace| workspace.save_viewer(&viewer)).await
}

#[tauri::command]
#[specta::specta]
pub async fn delete_viewer(workspace: State<'_, Workspace>, id: i64) -> Result<()> {
    in_workspace(workspace, move |workspace| workspace.delete_viewer(id)).await
}

#[tauri::command]
#[specta::specta]
pub async fn inspect_request(
    instance: State<'_, Instance>,
    content: Content,
    request: String,
) -> Result<EmbedInspection> {
    Ok(instance.compute(move |instance, engine| Ok(instance.inspect(engine, &content, &request))).await?)
}

/// Fetches each viewer's token over HTTP as a host's server would, from the local instance or from a real one.
#[tauri::command]
#[specta::specta]
pub async fn preview_viewers(
    instance: State<'_, Instance>,
    content: Content,
    viewers: Vec<Viewer>,
) -> Result<EmbedPreview> {
    let frames = match &content.definition {
        Definition::Remote(embed) => {
            frames(&connections::open(&instance, &embed.connection_id).await?, embed, viewers).await?
        }
        _ => local_frames(&instance, &content, viewers).await?,
    };
    let tokens = frames.iter().map(|frame| TokenFacts::of(&frame.token)).collect();
    Ok(EmbedPreview { url: instance.preview_url(frames), tokens })
}

/// Only a secret's hash is stored, so a client is made for the purpose and then revoked.
async fn local_frames(
    instance: &Instance,
    content: &Content,
    viewers: Vec<Viewer>,
) -> Result<Vec<PreviewFrame>> {
    let scopes = [Scope::Data, Scope::Dashboard];
    let client = instance
        .blocking(move |instance| Ok(instance.workspace().create_client(OWNER_ID, "Preview", &scopes)?));
    let client = client.await?;

    let url = instance.url().to_owned();
    let connection = Connection {
        api_url: url.clone(),
        embed_url: url,
        client_id: client.id.clone(),
        ..Connection::default()
    };
    let domo = Domo::with_secrets(
        &connection,
        Secrets { client_secret: Some(client.secret), developer_token: None },
    );
    let is_card = matches!(content.definition, Definition::Card(_));
    let embed = RemoteEmbed { connection_id: String::new(), embed_id: content.embed_id.clone(), is_card };
    let fetched = async { frames(&domo?, &embed, viewers).await }.await;

    instance.blocking(move |instance| Ok(instance.workspace().revoke_credential(&client.id)?)).await?;
    fetched
}

async fn frames(domo: &Domo, embed: &RemoteEmbed, viewers: Vec<Viewer>) -> Result<Vec<PreviewFrame>> {
    let mut frames = Vec::new();
    for Viewer { name, request, .. } in viewers {
        let request = serde_json::from_str(&request)
            .map_err(|cause| format!("{name}: The request is not JSON: {cause}."))?;
        let token = domo.embed_token(embed, &request).await.map_err(|error| format!("{name}: {error}"))?;
        frames.push(PreviewFrame { name, url: domo.embed_url(embed), token });
    }
    Ok(frames)
}
