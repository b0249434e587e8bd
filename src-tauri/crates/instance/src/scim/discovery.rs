//! What the service says about itself.

use serde_json::{Value, json};

use super::schema::ResourceType;

pub fn configuration(root: &str) -> Value {
    json!({
        "schemas": ["urn:ietf:params:scim:schemas:core:2.0:ServiceProviderConfig"],
        "patch": { "supported": true },
        "bulk": { "supported": false, "maxOperations": 0, "maxPayloadSize": 0 },
        "filter": { "supported": true, "maxResults": 5000 },
        "changePassword": { "supported": false },
        "sort": { "supported": true },
        "etag": { "supported": false },
        "authenticationSchemes": [{
            "type": "oauthbearertoken",
            "name": "Access Token",
            "description": "A developer token, as Authorization: Bearer or X-DOMO-Developer-Token.",
        }],
        "meta": { "resourceType": "ServiceProviderConfig", "location": format!("{root}/ServiceProviderConfig") },
    })
}

pub fn resource_types(root: &str) -> Vec<Value> {
    let describe = |resource_type: ResourceType| {
        let (name, mut schemas) = (resource_type.name(), resource_type.schemas());
        let core = schemas.next();
        json!({
            "schemas": ["urn:ietf:params:scim:schemas:core:2.0:ResourceType"],
            "id": name,
            "name": name,
            "description": core.map(|schema| &schema.description),
            "endpoint": format!("/{name}s"),
            "schema": core.map(|schema| &schema.id),
            "schemaExtensions": Value::from_iter(schemas.map(|schema| json!({ "schema": schema.id, "required": false }))),
            "meta": { "resourceType": "ResourceType", "location": format!("{root}/ResourceTypes/{name}") },
        })
    };
    ResourceType::ALL.map(describe).into()
}

pub fn schemas(root: &str) -> Vec<Value> {
    let schemas = ResourceType::ALL.into_iter().flat_map(ResourceType::schemas).map(|schema| {
        json!({
            "schemas": ["urn:ietf:params:scim:schemas:core:2.0:Schema"],
            "id": schema.id,
            "name": schema.name,
            "description": schema.description,
            "attributes": schema.attributes,
            "meta": { "resourceType": "Schema", "location": format!("{root}/Schemas/{}", schema.id) },
        })
    });
    schemas.collect()
}
