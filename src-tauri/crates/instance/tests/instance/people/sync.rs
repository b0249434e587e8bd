//! Pull, push and upload against a second instance, through a proxy on loopback that injects faults.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use axum::body::{Body, to_bytes};
use axum::extract::Request;
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use inlay_flow::{Environment, Flow, Monitor, RunOptions};
use inlay_remote::sync::{PullData, Syncer, UploadTarget};
use inlay_remote::{Domo, Secrets};
use inlay_workspace::{Connection, OWNER_ID, Scope, Target, UpdateMethod, Workspace};
use parking_lot::Mutex;
use serde_json::Value;

use super::filtering_flow;
use crate::support::TestInstance;

const SHIPS: &str = "Ship,Tons,Seen\n\"Ada\nII\",10,2031-04-09T08:15:00.250Z\nBea,20,\n007,30,\n";

#[derive(Clone, Copy)]
enum Fault {
    /// The instance never sees the request.
    TurnAway(u16),
    /// The instance acts, and its answer is lost.
    LoseAnswer,
    /// The body stops after its first line.
    CutBody,
    /// Someone else saves a flow just before this request does.
    RivalSaves,
}

#[derive(Default)]
struct Script {
    /// Each strikes once, at the first request whose method and path hold its words.
    faults: Vec<(&'static str, Fault)>,
    seen: Vec<String>,
}

async fn relay(request: Request, http: reqwest::Client, url: String, script: Arc<Mutex<Script>>) -> Response {
    let (mut parts, body) = request.into_parts();
    let (line, body) = (format!("{} {}", parts.method, parts.uri), to_bytes(body, usize::MAX).await.unwrap());
    let fault = {
        let Script { faults, seen } = &mut *script.lock();
        let place = faults.iter().position(|(words, _)| words.split(' ').all(|word| line.contains(word)));
        seen.push(line);
        place.map(|place| faults.remove(place).1)
    };
    if let Some(Fault::TurnAway(status)) = fault {
        return (StatusCode::from_u16(status).unwrap(), [("retry-after", "0")]).into_response();
    }
    parts.headers.remove("host");
    parts.headers.remove("content-length");
    let forward =
        || http.request(parts.method.clone(), format!("{url}{}", parts.uri)).headers(parts.headers.clone());
    if let Some(Fault::RivalSaves) = fault {
        forward().json(&filtering_flow("Theirs", "", "TRUE")).send().await.unwrap();
    }
    let answer = forward().body(body).send().await.unwrap();
    let (status, bytes) = (answer.status(), answer.bytes().await.unwrap());
    match fault {
        Some(Fault::LoseAnswer) => StatusCode::BAD_GATEWAY.into_response(),
        Some(Fault::CutBody) => {
            let line = bytes.slice(..=bytes.iter().position(|&byte| byte == b'\n').unwrap());
            let pieces = [Ok(line), Err(std::io::Error::other("cut"))];
            // Yielding lets the first piece leave before the connection breaks.
            let slowly = futures::StreamExt::then(futures::stream::iter(pieces), async |piece| {
                tokio::task::yield_now().await;
                piece
            });
            Body::from_stream(slowly).into_response()
        }
        _ => (status, bytes).into_response(),
    }
}

struct Pair {
    remote: TestInstance,
    local: Workspace,
    syncer: Syncer,
    monitor: Monitor,
    script: Arc<Mutex<Script>>,
    file: PathBuf,
    /// Of the instance's flow "Heavy", which reads its dataset "Ships".
    flow_id: i64,
    _runtime: tokio::runtime::Runtime,
}

impl Pair {
    fn start() -> Self {
        let runtime = tokio::runtime::Runtime::new().unwrap();
        let (remote, script) = (runtime.block_on(TestInstance::start()), Arc::<Mutex<Script>>::default());
        let socket = runtime.block_on(tokio::net::TcpListener::bind("127.0.0.1:0")).unwrap();
        let proxy = format!("http://{}", socket.local_addr().unwrap());
        let (http, url, shared) = (remote.http.clone(), remote.url(""), script.clone());
        let routes = axum::Router::new().fallback(move |request| relay(request, http, url, shared));
        runtime.spawn(async { axum::serve(socket, routes).await });

        let mut flow = filtering_flow("Heavy", &remote.import("Ships", SHIPS).id, "Tons > 10");
        flow["actions"][2]["dataSource"]["guid"] = "kept".into();
        flow["unheardOf"] = 1.into();
        let flow_id = remote.workspace.store_flow(OWNER_ID, &flow).unwrap().id;
        let client = remote.workspace.create_client(OWNER_ID, "Sync", &[Scope::Data]).unwrap();
        let token = remote.workspace.create_developer_token(OWNER_ID, "Sync").unwrap();
        let connection = Connection {
            api_url: proxy.clone(),
            embed_url: proxy.clone(),
            instance_url: proxy,
            client_id: client.id,
            ..Connection::default()
        };
        let secrets = Secrets { client_secret: Some(client.secret), developer_token: Some(token.secret) };
        let (local, monitor) =
            (Workspace::open(&remote.folder.path().join("local")).unwrap(), Monitor::default());
        let syncer = Syncer::new(Domo::with_secrets(&connection, secrets).unwrap(), local.clone()).unwrap();
        let syncer = syncer.with_first_wait(Duration::from_millis(1)).watched(&monitor, drop);
        let file = remote.folder.path().join("heavy.json");
        Self { remote, local, syncer, monitor, script, file, flow_id, _runtime: runtime }
    }

    fn inject(&self, faults: &[(&'static str, Fault)]) {
        *self.script.lock() = Script { faults: faults.to_vec(), seen: Vec::new() };
    }

    fn count(&self, start: &str) -> usize {
        self.script.lock().seen.iter().filter(|line| line.starts_with(start)).count()
    }

    fn pull(&self, data: PullData) -> Result<u64, String> {
        let report = self
            .syncer
            .pull(self.flow_id, Some(&self.file), data, false)
            .map_err(|error| error.to_string())?;
        Ok(report.datasets.iter().map(|dataset| dataset.rows).sum())
    }

    fn edit(&self, formula: &str) {
        let mut flow = Flow::open(&self.file).unwrap();
        flow.actions_mut()[1]["filterList"][0]["expression"] = formula.into();
        flow.save(&self.file).unwrap();
    }

    fn remote_flow(&self, id: i64) -> Value {
        self.remote.workspace.stored_flow(id).unwrap().definition
    }
}

fn rows(workspace: &Workspace, name: &str) -> Vec<String> {
    let table = workspace.read(&workspace.find(name).unwrap()).unwrap();
    table.read_all().map(|batch| inlay_files::csv_rows(&batch.unwrap(), false)).collect()
}

#[test]
fn a_list_is_read_page_by_page_past_passing_faults() {
    let pair = Pair::start();
    for number in 0..60 {
        pair.remote
            .workspace
            .store_flow(OWNER_ID, &filtering_flow(&format!("Flow {number}"), "", "TRUE"))
            .unwrap();
    }
    pair.inject(&[("offset=50", Fault::TurnAway(429)), ("offset=50", Fault::TurnAway(503))]);
    assert_eq!(pair.syncer.flows().unwrap().len(), 61);
    assert_eq!(pair.syncer.find_flow("heavy").unwrap(), pair.flow_id);

    pair.inject(&[("dataflows", Fault::TurnAway(403))]);
    assert!(pair.syncer.flows().unwrap_err().to_string().contains("403"));
    assert_eq!(pair.count("GET"), 1);
}

#[test]
fn a_pulled_flow_runs_on_its_inputs_and_harms_no_namesake() {
    let pair = Pair::start();
    let own = pair.remote.folder.path().join("own.csv");
    std::fs::write(&own, "Mine\n1\n").unwrap();
    pair.local.import(&own, &Default::default(), &Target::replace("Ships")).unwrap();
    assert_eq!(pair.pull(PullData::Sample { rows: 2 }), Ok(2));

    pair.inject(&[
        ("/data?", Fault::CutBody),
        ("/data?", Fault::TurnAway(401)),
        ("oauth", Fault::TurnAway(500)),
    ]);
    assert_eq!(pair.pull(PullData::Whole), Ok(3));
    assert!(pair.script.lock().faults.is_empty());
    assert_eq!(rows(&pair.local, "Ships (2)"), rows(&pair.remote.workspace, "Ships"));
    assert_eq!(rows(&pair.local, "Ships"), ["1\n"]);
    let (flow, environment) = (Flow::open(&pair.file).unwrap(), Environment::new(pair.local.clone()));
    let run = || inlay_flow::run(&flow, &environment, &RunOptions::default(), &Monitor::default());
    assert_eq!(inlay_flow::on_large_stack(run).unwrap().outputs[0].rows, 2);

    pair.edit("Tons > 20");
    assert!(pair.pull(PullData::Nothing).unwrap_err().contains("overwrite"));
}

#[test]
fn a_pull_that_fails_or_is_cancelled_keeps_nothing() {
    let pair = Pair::start();
    pair.inject(&[("/data?", Fault::CutBody); 5]);
    assert!(pair.pull(PullData::Whole).is_err());
    pair.monitor.cancel();
    assert_eq!(pair.pull(PullData::Whole), Err("Cancelled.".into()));
    assert!(!pair.file.exists() && pair.local.datasets().unwrap().is_empty());
}

#[test]
fn a_push_shows_its_changes_and_never_overwrites_anothers() {
    let pair = Pair::start();
    pair.pull(PullData::Nothing).unwrap();
    assert!(pair.syncer.plan_push(&pair.file).unwrap().changes.is_empty());
    pair.edit("Tons > 20");
    let plan = pair.syncer.plan_push(&pair.file).unwrap();
    assert_eq!((plan.changes.len(), plan.changes[0].subject.as_str()), (1, "Keep"));
    assert_eq!(plan.changes[0].details, [r#"filterList.0.expression: "Tons > 10" → "Tons > 20""#]);

    pair.inject(&[("PUT", Fault::LoseAnswer)]);
    pair.syncer.push(&plan).unwrap();
    let pushed = pair.remote_flow(pair.flow_id);
    assert_eq!((pair.count("PUT"), &pushed["unheardOf"], &pushed["inlay"]), (1, &1.into(), &Value::Null));
    assert_eq!(pushed["actions"][1]["filterList"][0]["expression"], "Tons > 20");

    // Someone else saves between the plan and the push.
    pair.edit("Tons > 25");
    let (plan, mut theirs) = (pair.syncer.plan_push(&pair.file).unwrap(), pushed);
    theirs["description"] = "Theirs".into();
    pair.remote
        .workspace
        .replace_stored_flow(&pair.remote.workspace.stored_flow(pair.flow_id).unwrap(), &theirs)
        .unwrap();
    for error in [pair.syncer.push(&plan).unwrap_err(), pair.syncer.plan_push(&pair.file).unwrap_err()] {
        assert!(error.to_string().contains("since it was pulled"), "{error}");
    }
    assert_eq!(pair.remote_flow(pair.flow_id), theirs);
}

#[test]
fn a_new_flow_is_made_once_and_reads_what_was_uploaded() {
    let pair = Pair::start();
    pair.pull(PullData::Whole).unwrap();
    let ships = pair.local.find("Ships").unwrap();
    assert_eq!(pair.syncer.usual_target(&ships).unwrap(), UploadTarget::New);
    let uploaded = pair.syncer.upload(&ships, &UploadTarget::New).unwrap();
    std::fs::write(&pair.file, filtering_flow("Mine", &ships.id, "TRUE").to_string()).unwrap();
    let plan = pair.syncer.plan_push(&pair.file).unwrap();

    pair.inject(&[("POST", Fault::TurnAway(429)), ("POST", Fault::TurnAway(500))]);
    assert!(pair.syncer.push(&plan).is_err());
    assert_eq!(pair.count("POST"), 2);
    let id = pair.syncer.push(&plan).unwrap().id;
    assert_eq!(pair.remote_flow(id)["inputs"][0]["dataSourceId"], uploaded.id);
    let again = pair.syncer.plan_push(&pair.file).unwrap();
    assert_eq!((again.id, again.changes), (Some(id), Vec::new()));
}

#[test]
fn an_upload_arrives_whole_or_leaves_nothing() {
    let pair = Pair::start();
    pair.pull(PullData::Sample { rows: 2 }).unwrap();
    let (sample, remote) = (pair.local.find("Ships").unwrap(), &pair.remote.workspace);
    let source = UploadTarget::Replace { id: sample.id.clone() };
    for target in [&UploadTarget::New, &source] {
        pair.inject(&[("/part/", Fault::TurnAway(500)); 5]);
        assert!(pair.syncer.upload(&sample, target).is_err());
        assert_eq!(remote.datasets().unwrap().iter().map(|dataset| dataset.rows).collect::<Vec<_>>(), [3]);
    }

    pair.inject(&[("/part/", Fault::LoseAnswer), ("/commit", Fault::LoseAnswer)]);
    let id = pair.syncer.upload(&sample, &UploadTarget::New).unwrap().id;
    assert_eq!(rows(remote, &id), rows(&pair.local, "Ships"));
    assert_eq!(pair.syncer.usual_target(&sample).unwrap(), UploadTarget::Replace { id });

    let other = UploadTarget::Replace { id: pair.remote.import("Other", "a\n1\n").id };
    assert!(pair.syncer.upload(&sample, &other).unwrap_err().to_string().contains("other columns"));
}

#[test]
fn a_pull_whose_file_cannot_be_saved_changes_no_dataset() {
    let pair = Pair::start();
    pair.pull(PullData::Sample { rows: 1 }).unwrap();
    let before = pair.local.datasets().unwrap();

    // Its folder can be written to, so only the save itself finds the name too long.
    let file = pair.file.with_file_name("x".repeat(300));
    let error = pair.syncer.pull(pair.flow_id, Some(&file), PullData::Whole, false).unwrap_err();
    assert!(error.to_string().contains("cannot be saved"), "{error}");
    assert_eq!((pair.count("GET /v1/datasets"), pair.local.datasets().unwrap()), (4, before));
}

#[test]
fn a_save_between_the_last_check_and_the_push_is_reported() {
    let pair = Pair::start();
    pair.pull(PullData::Nothing).unwrap();
    pair.edit("Tons > 20");
    let plan = pair.syncer.plan_push(&pair.file).unwrap();

    pair.inject(&[("PUT", Fault::RivalSaves)]);
    let error = pair.syncer.push(&plan).unwrap_err().to_string();
    assert!(error.contains("pushed as version 3") && error.contains("in version 2"), "{error}");
    let theirs = &pair.remote.workspace.stored_flow_versions(pair.flow_id).unwrap()[1];
    assert_eq!((theirs.version, &theirs.definition["name"]), (2, &"Theirs".into()));
    assert!(pair.syncer.plan_push(&pair.file).unwrap().changes.is_empty());
}

#[test]
fn an_upload_in_many_parts_keeps_its_order_past_faults() {
    let mut pair = Pair::start();
    pair.syncer = pair.syncer.with_part_bytes(1);
    // Each appended file is read as a batch of its own, and so makes a part. Ten must not sort before two.
    let file = pair.remote.folder.path().join("part.csv");
    let target = Target { method: UpdateMethod::Append, ..Target::replace("Log") };
    for number in 1..=11 {
        std::fs::write(&file, format!("n,note\n{number},\"two\nlines\"\n-{number},\n")).unwrap();
        pair.local.import(&file, &Default::default(), &target).unwrap();
    }
    let (log, remote) = (pair.local.find("Log").unwrap(), &pair.remote.workspace);

    pair.inject(&[("/part/3", Fault::LoseAnswer), ("/part/7", Fault::TurnAway(503))]);
    let id = pair.syncer.upload(&log, &UploadTarget::New).unwrap().id;
    assert_eq!(pair.script.lock().seen.iter().filter(|line| line.contains("/part/")).count(), 13);
    assert_eq!(rows(remote, &id).concat(), rows(&pair.local, "Log").concat());

    let before = remote.find(&id).unwrap();
    pair.inject(&[("/part/9", Fault::TurnAway(400))]);
    assert!(pair.syncer.upload(&log, &UploadTarget::Replace { id: id.clone() }).is_err());
    assert_eq!(remote.find(&id).unwrap(), before);
}
