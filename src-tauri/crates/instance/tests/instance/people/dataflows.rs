//! Flows that arrive over HTTP.

use inlay_workspace::Grant;
use reqwest::Method;
use serde_json::{Value, json};

use super::{Client, FLOWS, SCIM, filtering_flow};
use crate::support::TestInstance;

impl Client<'_> {
    /// Gives the new flow's path.
    async fn store(&self, flow: Value) -> String {
        format!("{FLOWS}/{}", self.ask(Method::POST, FLOWS, flow).await["id"])
    }

    async fn run(&self, flow: &str) -> Value {
        let mut execution = self.ask(Method::POST, &format!("{flow}/executions"), Value::Null).await;
        while execution["state"] == "RUNNING" {
            execution = self.get(&format!("{flow}/executions/{}", execution["id"])).await;
        }
        execution
    }
}

#[tokio::test]
async fn a_flow_is_stored_edited_and_run() {
    let site = TestInstance::start().await;
    let (client, ships) = (Client::owner(&site).await, site.import("Ships", "Tons\n10\n20\n30\n"));
    let namesake = site.import("Kept", "Other\n1\n");
    let mut sent = filtering_flow("Heavy", &ships.id, "Tons > 10");
    sent["unheardOf"] = json!({ "kept": [1] });
    let path = client.store(sent).await;
    assert_eq!(client.run(&path).await["state"], "SUCCESS");

    let mut flow = client.get(&path).await;
    let output = flow["outputs"][0]["dataSourceId"].as_str().unwrap().to_owned();
    assert_eq!(
        (site.workspace.find(&output).unwrap().rows, site.workspace.find("Kept").unwrap()),
        (2, namesake)
    );
    assert_eq!(flow["inputs"], json!([{ "dataSourceId": ships.id }]));

    flow["actions"][1]["filterList"][0]["expression"] = "Tonnes > 20".into();
    assert_eq!(client.ask(Method::PUT, &path, flow).await["unheardOf"], json!({ "kept": [1] }));
    let failed = client.run(&path).await;
    assert_eq!(failed["state"], "FAILED_DATA_FLOW");
    assert!(failed["errors"][0]["message"].as_str().unwrap().contains("Tonnes"), "{failed}");

    client.ask(Method::PUT, &path, filtering_flow("Heavy", &ships.id, "Tons > 20")).await;
    client.ask(Method::PUT, &format!("{path}/patch"), json!({ "name": "Heaviest" })).await;
    client.run(&path).await;
    assert_eq!(site.workspace.find(&output).unwrap().rows, 1);
    assert_eq!(client.get(FLOWS).await[0]["name"], "Heaviest");
    assert_eq!(client.get(&FLOWS.replace("v1", "v2")).await["metaData"]["totalCount"], 1);
    assert_eq!(client.get(&format!("{path}/versions")).await[0]["versionNumber"], 4);
    assert_eq!(client.get(&format!("{path}/executions?offset=1&limit=1")).await, json!([failed]));
}

#[tokio::test]
async fn a_flow_reaches_no_file() {
    let site = TestInstance::start().await;
    let (client, file) = (Client::owner(&site).await, site.folder.path().join("private.csv"));
    std::fs::write(&file, "Tons\n99\n").unwrap();
    let path = client.store(filtering_flow("Plain", "none", "TRUE")).await;
    for tile in 0..3 {
        let mut flow = filtering_flow("Nosy", "none", "TRUE");
        flow["actions"][tile]["inlay"] = json!({ "file": file });
        for (method, path) in [
            (Method::POST, FLOWS.to_owned()),
            (Method::PUT, path.clone()),
            (Method::PUT, format!("{path}/patch")),
        ] {
            let (status, answer) = client.send(method, &path, flow.clone()).await;
            assert!(
                status == 400 && answer["message"].as_str().unwrap().contains("workspace datasets only"),
                "{answer}"
            );
        }
    }
}

#[tokio::test]
async fn a_flow_gives_its_caller_no_more_than_they_have() {
    let site = TestInstance::start().await;
    let editor = Client::with_grants(&site, "author", &[Grant::EditDataflows, Grant::EditDatasets]).await;
    let (open, hidden) = (site.import("Open", "Tons\n1\n"), site.import("Source", "Tons\n2\n"));
    site.workspace.set_pdp_enabled(&hidden.id, true).unwrap();
    let mut overwriting = filtering_flow("Over", &open.id, "TRUE");
    overwriting["actions"][2]["dataSource"]["guid"] = hidden.id.as_str().into();
    let (owner, by_name) = (Client::owner(&site).await, filtering_flow("By name", "", "TRUE"));
    let mut by_listed_name = filtering_flow("By listed name", "gone", "TRUE");
    by_listed_name["actions"][0]["name"] = "Renamed".into();
    by_listed_name["inputs"] = json!([{ "dataSourceId": "gone", "dataSourceName": "Source" }]);
    for path in [
        editor.store(by_listed_name).await,
        editor.store(filtering_flow("By id", &hidden.id, "TRUE")).await,
        editor.store(by_name).await,
        editor.store(overwriting).await,
        owner.store(filtering_flow("Not theirs", &open.id, "TRUE")).await,
    ] {
        assert_eq!(
            editor.status(Method::POST, &format!("{path}/executions"), Value::Null).await,
            403,
            "{path}"
        );
    }

    assert_eq!(
        editor.run(&editor.store(filtering_flow("Fine", &open.id, "TRUE")).await).await["state"],
        "SUCCESS"
    );
    let (status, refusal) =
        owner.send(Method::DELETE, &format!("{SCIM}/Users/{}", editor.user_id), Value::Null).await;
    assert!(
        status == 409 && refusal["detail"].as_str().unwrap().contains("1 dataset and 5 flows"),
        "{refusal}"
    );
}
