//! A served instance on loopback that stands in for Domo.

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};

use inlay_workspace::{OWNER_ID, Workspace};
use serde_json::{Value, json};

use crate::support::{Sandbox, in_repository};

/// It has the flow "Daily sales", which reads its dataset "Sales".
pub struct StandIn {
    pub url: String,
    pub client_id: String,
    pub client_secret: String,
    pub developer_token: String,
    pub workspace: Workspace,
    server: Child,
    _sandbox: Sandbox,
}

impl StandIn {
    pub fn start() -> Self {
        let (sandbox, orders) = (Sandbox::new(), in_repository("flows/data/orders.csv"));
        let sales = sandbox.json(&["data", "import", orders.to_str().unwrap(), "--name", "Sales"]);
        let (client, token) = (sandbox.json(&["client", "create"]), sandbox.json(&["token", "create"]));
        let workspace = Workspace::open(&sandbox.path("workspace")).unwrap();
        let flow = json!({ "name": "Daily sales", "actions": [
            { "type": "LoadFromVault", "id": "in", "name": "Sales", "dataSourceId": sales["id"] },
            { "type": "PublishToVault", "id": "out", "dependsOn": ["in"], "dataSource": { "guid": "daily", "name": "Daily" } },
        ] });
        workspace.store_flow(OWNER_ID, &flow).unwrap();

        let mut serve = sandbox.command(&["serve", "--port", "0"]);
        let mut server = serve.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let ready = BufReader::new(server.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        let text = |value: &Value| value.as_str().unwrap().to_owned();
        Self {
            url: text(&serde_json::from_str::<Value>(&ready).unwrap()["url"]),
            client_id: text(&client["clientId"]),
            client_secret: text(&client["clientSecret"]),
            developer_token: text(&token["token"]),
            workspace,
            server,
            _sandbox: sandbox,
        }
    }
}

impl Drop for StandIn {
    fn drop(&mut self) {
        self.server.kill().and_then(|()| self.server.wait()).ok();
    }
}
