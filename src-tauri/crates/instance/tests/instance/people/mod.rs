//! People, SCIM, the public API and the DataFlow API, and sync with another instance.

mod access;
mod dataflows;
mod requests;
mod sync;
mod uploads;

use inlay_workspace::{Grant, OWNER_ID, Scope, User};
use reqwest::{Method, RequestBuilder};
use serde_json::{Value, json};

use crate::support::TestInstance;

const SCIM: &str = inlay_instance::scim::ROOT;
const FLOWS: &str = "/api/dataprocessing/v1/dataflows";

/// One user's two tokens. Each request takes the one that its path needs.
struct Client<'a> {
    site: &'a TestInstance,
    user_id: i64,
    access_token: String,
    developer_token: String,
}

impl<'a> Client<'a> {
    async fn of(site: &'a TestInstance, user_id: i64, scopes: &[Scope]) -> Self {
        let developer_token = site.workspace.create_developer_token(user_id, "Test").unwrap().secret;
        let access_token = crate::embeds::access_token(site, user_id, scopes).await;
        Self { site, user_id, access_token, developer_token }
    }

    async fn owner(site: &'a TestInstance) -> Self {
        Self::of(site, OWNER_ID, &Scope::ALL).await
    }

    /// A new user with a role of their own.
    async fn with_grants(site: &'a TestInstance, name: &str, grants: &[Grant]) -> Self {
        let role_id = site.workspace.save_role(None, name, grants).unwrap().id;
        let user = site.workspace.create_user(User { role_id, ..User::new(name) }).unwrap();
        Self::of(site, user.id, &Scope::ALL).await
    }

    fn request(&self, method: Method, path: &str) -> RequestBuilder {
        let request = self.site.http.request(method, self.site.url(path));
        match path.starts_with("/v1/") {
            true => request.bearer_auth(&self.access_token),
            false => request.header("X-DOMO-Developer-Token", &self.developer_token),
        }
    }

    async fn send(&self, method: Method, path: &str, body: Value) -> (u16, Value) {
        outcome(self.request(method, path).json(&body)).await
    }

    async fn status(&self, method: Method, path: &str, body: Value) -> u16 {
        self.send(method, path, body).await.0
    }

    /// The answer to a request that must succeed.
    async fn ask(&self, method: Method, path: &str, body: Value) -> Value {
        let (status, answer) = self.send(method, path, body).await;
        assert!(status < 300, "{path} gave {status}: {answer}");
        answer
    }

    async fn get(&self, path: &str) -> Value {
        self.ask(Method::GET, path, Value::Null).await
    }
}

/// The status, and the body as JSON or else as text.
async fn outcome(request: RequestBuilder) -> (u16, Value) {
    let response = request.send().await.unwrap();
    let (status, text) = (response.status().as_u16(), response.text().await.unwrap());
    (status, serde_json::from_str(&text).unwrap_or(Value::String(text)))
}

/// A flow that keeps the rows of one dataset that pass a formula.
fn filtering_flow(name: &str, input_id: &str, formula: &str) -> Value {
    json!({ "name": name, "databaseType": "MAGIC", "actions": [
        { "type": "LoadFromVault", "id": "in", "name": "Source", "dataSourceId": input_id },
        { "type": "Filter", "id": "keep", "name": "Keep", "dependsOn": ["in"], "filterList": [{ "expression": formula }] },
        { "type": "PublishToVault", "id": "out", "dependsOn": ["keep"], "dataSource": { "guid": null, "name": "Kept" } },
    ] })
}
