//! Connections to real Domo instances. A secret passes through on its way to the keychain, and never comes back.

use std::collections::HashMap;

use inlay_instance::Instance;
use inlay_remote::{Domo, SecretKind, SecretSource};
use inlay_workspace::{Connection, Workspace};
use parking_lot::Mutex;
use serde::Serialize;
use tauri::State;

use super::in_workspace;
use crate::error::{Result, blocking};

/// The connections in use, by id, so that their access tokens last between commands.
#[derive(Default)]
struct OpenConnections(Mutex<HashMap<String, Domo>>);

#[derive(Serialize, specta::Type)]
pub struct SecretStatus {
    kind: SecretKind,
    /// The environment variable that may hold it.
    variable: String,
    source: Option<SecretSource>,
}

pub async fn open(instance: &Instance, id: &str) -> Result<Domo> {
    let (instance, id) = (instance.clone(), id.to_owned());
    blocking(move || {
        let (connection, open) =
            (instance.workspace().find_connection(&id)?, instance.state::<OpenConnections>());
        let mut open = open.0.lock();
        if open.get(&id).is_none_or(|domo| *domo.connection() != connection) {
            open.insert(id.clone(), Domo::new(&connection)?);
        }
        Ok(open[&id].clone())
    })
    .await
}

#[tauri::command]
#[specta::specta]
pub async fn list_connections(workspace: State<'_, Workspace>) -> Result<Vec<Connection>> {
    in_workspace(workspace, Workspace::connections).await
}

/// Where each of a connection's secrets would come from.
#[tauri::command]
#[specta::specta]
pub async fn secret_statuses(connection: Connection) -> Result<Vec<SecretStatus>> {
    let status = move |kind: SecretKind| SecretStatus {
        kind,
        variable: kind.variable(&connection),
        source: kind.find(&connection).map(|(_, source)| source),
    };
    blocking(move || Ok(SecretKind::ALL.map(status).into())).await
}

/// A secret is dropped when the address that it was given for changes.
#[tauri::command]
#[specta::specta]
pub async fn save_connection(workspace: State<'_, Workspace>, connection: Connection) -> Result<Connection> {
    let workspace = workspace.inner().clone();
    blocking(move || Ok(inlay_remote::save_connection(&workspace, &connection)?)).await
}

#[tauri::command]
#[specta::specta]
pub async fn store_secret(
    instance: State<'_, Instance>,
    id: String,
    kind: SecretKind,
    secret: String,
) -> Result<()> {
    let domo = open(&instance, &id).await?;
    domo.forget_access_token();
    blocking(move || Ok(kind.store(domo.connection(), &secret)?)).await
}

#[tauri::command]
#[specta::specta]
pub async fn delete_connection(workspace: State<'_, Workspace>, id: String) -> Result<()> {
    let workspace = workspace.inner().clone();
    blocking(move || Ok(inlay_remote::delete_connection(&workspace, &id).map(drop)?)).await
}

/// Asks for a fresh access token, which proves the address, the client id and its secret.
#[tauri::command]
#[specta::specta]
pub async fn test_connection(instance: State<'_, Instance>, id: String) -> Result<()> {
    let domo = open(&instance, &id).await?;
    domo.forget_access_token();
    Ok(domo.access_token(inlay_remote::EMBED_SCOPES).await.map(drop)?)
}
