//! A dataset's row policies.

use inlay_instance::Instance;
use inlay_workspace::{Policy, Workspace};
use serde::Serialize;
use tauri::State;

use super::in_workspace;
use crate::error::Result;

#[derive(Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct DatasetPolicies {
    is_enabled: bool,
    policies: Vec<CountedPolicy>,
}

#[derive(Serialize, specta::Type)]
pub struct CountedPolicy {
    policy: Policy,
    /// The rows that it gives, unless it no longer fits the dataset's columns.
    rows: Option<u64>,
}

#[tauri::command]
#[specta::specta]
pub async fn dataset_policies(instance: State<'_, Instance>, dataset_id: String) -> Result<DatasetPolicies> {
    let describe = move |instance: &Instance, engine: &_| {
        let count = |policy: Policy| CountedPolicy {
            rows: instance.policy_rows(engine, &dataset_id, policy.id).ok(),
            policy,
        };
        Ok(DatasetPolicies {
            is_enabled: instance.workspace().is_pdp_enabled(&dataset_id)?,
            policies: instance.workspace().policies(&dataset_id)?.into_iter().map(count).collect(),
        })
    };
    Ok(instance.compute(describe).await?)
}

#[tauri::command]
#[specta::specta]
pub async fn list_policies(workspace: State<'_, Workspace>, dataset_id: String) -> Result<Vec<Policy>> {
    in_workspace(workspace, move |workspace| workspace.policies(&dataset_id)).await
}

#[tauri::command]
#[specta::specta]
pub async fn save_policy(
    instance: State<'_, Instance>,
    dataset_id: String,
    policy: Policy,
) -> Result<Policy> {
    Ok(instance.blocking(move |instance| instance.save_policy(&dataset_id, &policy)).await?)
}

#[tauri::command]
#[specta::specta]
pub async fn delete_policy(workspace: State<'_, Workspace>, dataset_id: String, id: i64) -> Result<()> {
    in_workspace(workspace, move |workspace| workspace.delete_policy(&dataset_id, id)).await
}

#[tauri::command]
#[specta::specta]
pub async fn set_pdp_enabled(
    workspace: State<'_, Workspace>,
    dataset_id: String,
    is_enabled: bool,
) -> Result<()> {
    in_workspace(workspace, move |workspace| workspace.set_pdp_enabled(&dataset_id, is_enabled)).await
}
