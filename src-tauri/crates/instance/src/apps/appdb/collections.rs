//! The routes of collections themselves.

use inlay_workspace::{Collection, CollectionDefinition, CollectionGrant};
use serde_json::{Value, json};

use super::mongo::iso_time;
use super::{Call, access, sync};
use crate::apps::manifest::without_nulls;
use crate::{ApiError, Result};

pub fn list(call: &Call) -> Result<Value> {
    let collections = call.workspace().collections(call.app_id())?;
    let readable =
        collections.iter().filter(|collection| access::require(&call.visitor, collection, "read").is_ok());
    Ok(readable.map(|collection| present(call, collection)).collect())
}

pub fn get(call: &Call) -> Result<Value> {
    Ok(present(call, &call.collection("read")?))
}

pub fn create(call: &Call) -> Result<Value> {
    let body = call.json()?;
    let name = body["name"].as_str().unwrap_or_default();
    if call.workspace().collection(call.app_id(), name)?.is_some() {
        let message = format!("The app already has a collection \"{name}\".");
        return Err(ApiError::new(axum::http::StatusCode::CONFLICT, message));
    }
    save(call, name, &changed(CollectionDefinition::default(), &body)?)
}

/// What the body leaves out stays as it is.
pub fn update(call: &Call) -> Result<Value> {
    let (Collection { name, definition, .. }, body) = (call.collection("write")?, call.json()?);
    if body["name"].as_str().is_some_and(|given| given != name) {
        return Err(ApiError::bad_request(format!("The collection \"{name}\" cannot be renamed.")));
    }
    save(call, &name, &changed(definition, &body)?)
}

pub fn delete(call: &Call) -> Result<Value> {
    call.workspace().delete_collection(&call.collection("delete")?)?;
    Ok(Value::Null)
}

pub fn grant(call: &Call) -> Result<Value> {
    let permissions: Vec<String> = call.listed("permissions").map(str::to_ascii_lowercase).collect();
    if let Some(unknown) = permissions.iter().find(|name| !access::PERMISSIONS.contains(&name.as_str())) {
        let known = access::PERMISSIONS.join(", ");
        return Err(ApiError::bad_request(format!("Unknown permission \"{unknown}\". Use {known}.")));
    }
    set_permissions(call, Some(permissions))
}

pub fn revoke(call: &Call) -> Result<Value> {
    set_permissions(call, None)
}

fn set_permissions(call: &Call, permissions: Option<Vec<String>>) -> Result<Value> {
    let Collection { name, mut definition, .. } = call.collection("share")?;
    let (entity_type, entity_id) =
        (call.path["entity_type"].to_ascii_uppercase(), call.path["entity_id"].clone());
    if !["USER", "GROUP", "RYUU_APP"].contains(&entity_type.as_str()) {
        return Err(ApiError::bad_request(format!("\"{entity_type}\" is not USER, GROUP or RYUU_APP.")));
    }
    // A collection has one app, whatever id it is given.
    let is_same = |grant: &CollectionGrant| {
        grant.entity_type == entity_type && (grant.entity_id == entity_id || entity_type == "RYUU_APP")
    };
    definition.grants.retain(|grant| !is_same(grant));
    definition.grants.extend(permissions.map(|permissions| CollectionGrant {
        entity_type,
        entity_id,
        permissions,
    }));
    call.workspace().define_collection(call.app_id(), &name, &definition, call.visitor.user_id())?;
    Ok(Value::Null)
}

fn changed(definition: CollectionDefinition, body: &Value) -> Result<CollectionDefinition> {
    let mut json = json!(definition);
    for key in ["schema", "syncEnabled", "filters", "defaultPermissions"] {
        match (key, body.get(key)) {
            // Domo's toolkit joins these with commas.
            ("defaultPermissions", Some(Value::String(list))) => {
                json[key] = list.split(',').map(str::trim).collect()
            }
            ("schema", Some(Value::Array(columns))) => json[key] = json!({ "columns": columns }),
            (_, Some(value)) => json[key] = value.clone(),
            (_, None) => {}
        }
    }
    serde_json::from_value(without_nulls(json)).map_err(|cause| {
        ApiError::bad_request(format!("The collection's definition cannot be read: {cause}."))
    })
}

fn save(call: &Call, name: &str, definition: &CollectionDefinition) -> Result<Value> {
    if definition.sync_enabled {
        sync::columns(name, definition)?;
    }
    for filter in &definition.filters {
        access::rule(filter, &call.visitor.principal.user)?;
    }
    Ok(present(
        call,
        &call.workspace().define_collection(call.app_id(), name, definition, call.visitor.user_id())?,
    ))
}

fn present(call: &Call, collection: &Collection) -> Value {
    let definition = &collection.definition;
    json!({
        "id": collection.id,
        "datastoreId": collection.app,
        "name": collection.name,
        "owner": call.user(collection.owner),
        "datasourceId": collection.dataset_id,
        "schema": definition.schema,
        "filters": definition.filters,
        "defaultPermissions": definition.default_permissions,
        "syncEnabled": definition.sync_enabled,
        "syncRequired": collection.revision > collection.synced_revision,
        "fullReplaceRequired": false,
        "lastSync": collection.synced_at.map(iso_time),
        "createdOn": iso_time(collection.created_at),
        "updatedOn": iso_time(collection.updated_at),
        "updatedBy": call.user(collection.updated_by),
    })
}
