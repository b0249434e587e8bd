//! Flows on a real Ballista scheduler and executors, all on loopback.

#[path = "../cli/flow_cases.rs"]
mod flow_cases;
mod nodes;
#[path = "../cli/support.rs"]
#[allow(dead_code, reason = "the other test binary uses the rest")]
mod support;

use std::fmt::Write as _;
use std::io::{Read, Write};
use std::net::TcpListener;
use std::process::Stdio;

use serde_json::{Value, json};

use crate::nodes::{Cluster, ObjectServer, python};
use crate::support::{Sandbox, in_repository};

const ROWS: usize = 60_000;

#[test]
fn flow_cases() {
    let cluster = Cluster::start(2, &[]);
    flow_cases::play_all(&["--cluster", &cluster.url]);
}

#[test]
fn examples_give_their_recorded_outputs() {
    let (cluster, sandbox) = (Cluster::start(2, &[]), Sandbox::new());
    let entries = in_repository("flows").read_dir().unwrap().map(|entry| entry.unwrap().path());
    for flow in entries.filter(|path| path.extension().is_some_and(|extension| extension == "json")) {
        for output in sandbox.json(&["run", flow.to_str().unwrap(), "--cluster", &cluster.url])["outputs"]
            .as_array()
            .unwrap()
        {
            let name = output["name"].as_str().unwrap();
            let recorded =
                std::fs::read(flow.with_extension("expected").join(format!("{name}.json"))).unwrap();
            assert_eq!(
                sandbox.json(&["data", "show", name])["rows"],
                serde_json::from_slice::<Value>(&recorded).unwrap()["rows"]
            );
        }
    }
}

/// A file of several chunks, and a flow in which every kind of stage sees the order of its rows.
fn order_dependent_flow() -> Sandbox {
    let (sandbox, mut csv, padding) = (Sandbox::new(), "n,key,padding\n".to_owned(), "x".repeat(220));
    (0..ROWS).for_each(|n| writeln!(csv, "{n},k{},{padding}", n * 7919 % 1_000).unwrap());
    sandbox.write("rows.csv", csv);
    let query = "WITH firsts AS (SELECT key, FIRST_VALUE(n) AS first, GROUP_CONCAT(n) AS every FROM `Rows` GROUP BY key)
        SELECT DISTINCT ROW_NUMBER() AS place, key, first, MD5(every) AS every, LAG(n) OVER (PARTITION BY key) AS before
        FROM `Rows` JOIN firsts USING (key) ORDER BY first % 7 LIMIT 50000";
    let flow = json!([
        {"type": "LoadFromVault", "id": "Rows", "inlay": {"file": "rows.csv"}},
        {"type": "SQL", "id": "Query", "dependsOn": ["Rows"], "statements": [query]},
        {"type": "PublishToVault", "id": "Out", "dependsOn": ["Query"]},
    ]);
    sandbox.write("flow.json", flow.to_string());
    sandbox
}

#[test]
fn a_large_flow_gives_the_local_bytes_and_the_local_error() {
    let (cluster, sandbox) = (Cluster::start(2, &[]), order_dependent_flow());
    sandbox.json(&["run", "flow.json", "--output=Out=local.csv"]);
    sandbox.json(&["run", "flow.json", "--output=Out=spread.csv", "--cluster", &cluster.url]);
    assert!(
        std::fs::read(sandbox.path("local.csv")).unwrap()
            == std::fs::read(sandbox.path("spread.csv")).unwrap()
    );

    let faulty = std::fs::read_to_string(sandbox.path("flow.json"))
        .unwrap()
        .replace("FIRST_VALUE(n)", "SUM(LONG(IF(n > 30000, key, '1')))");
    sandbox.write("flow.json", faulty);
    let local = sandbox.refusal(&["run", "flow.json"], &["Query", "k919"]);
    assert_eq!(sandbox.refusal(&["run", "flow.json", "--cluster", &cluster.url], &[]), local);
}

#[test]
fn the_benchmarks_flows_share_multi_file_input_between_executors() {
    const WRITE_FLOWS: &str = "
import json, pathlib, data, main
data.generate(pathlib.Path(), 10_000)
print(json.dumps([workload() for workload in main.RACED]))";
    let (cluster, sandbox) = (Cluster::start(2, &[]), Sandbox::new());
    let mut generate = python();
    generate
        .args(["-B", "-c", WRITE_FLOWS])
        .current_dir(sandbox.path(""))
        .env("PYTHONPATH", in_repository("tests/bench/flows"));
    let mut flows = String::from_utf8(generate.stderr(Stdio::inherit()).output().unwrap().stdout).unwrap();
    for (folder, extension) in [("orders", "csv"), ("events", "parquet"), ("wide", "parquet")] {
        std::fs::create_dir(sandbox.path(folder)).unwrap();
        for copy in 0..3 {
            let [whole, part] = [format!("{folder}.{extension}"), format!("{folder}/{copy}.{extension}")];
            std::fs::copy(sandbox.path(&whole), sandbox.path(&part)).unwrap();
        }
        flows = flows.replace(&format!("{folder}.{extension}"), folder);
    }

    for flow in serde_json::from_str::<Vec<Value>>(&flows).unwrap() {
        sandbox.write("flow.json", flow.to_string());
        let results = |flags: &[&str]| {
            let report = sandbox.json(&[&["run", "flow.json"], flags].concat());
            let show = |output: &Value| sandbox.json(&["data", "show", output["name"].as_str().unwrap()]);
            report["outputs"].as_array().unwrap().iter().map(show).collect::<Vec<_>>()
        };
        assert!(results(&["--cluster", &cluster.url]) == results(&[]), "{flow}");
    }
    assert!(cluster.tasks_done(0) > 0 && cluster.tasks_done(1) > 0);
}

#[test]
fn losing_an_executor_gives_the_right_rows_or_none() {
    let (mut cluster, sandbox) = (Cluster::start(2, &[]), order_dependent_flow());
    let mut run =
        sandbox.command(&["run", "flow.json", "--output=Out=spread.csv", "--cluster", &cluster.url]);
    let mut running = run.stdout(Stdio::null()).spawn().unwrap();
    while cluster.tasks_done(0) < 2 {
        assert_eq!(running.try_wait().unwrap(), None);
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    cluster.kill_first_executor();

    let code = running.wait().unwrap().code();
    sandbox.json(&["run", "flow.json", "--output=Out=local.csv"]);
    let [local, spread] = ["local.csv", "spread.csv"].map(|file| std::fs::read(sandbox.path(file)).ok());
    assert!((code == Some(0) && spread == local) || (code == Some(1) && spread.is_none()), "exit {code:?}");
}

#[test]
fn input_staging_and_output_can_be_objects() {
    let (server, sandbox) = (ObjectServer::start(), order_dependent_flow());
    let cluster = Cluster::start(1, &server.variables());
    server.put("in.csv", std::fs::read(sandbox.path("rows.csv")).unwrap());
    let locations = [
        "--input=Rows=s3://bucket/in.csv",
        "--output=Out=s3://bucket/out.csv",
        "--staging=s3://bucket/staging",
    ];
    let mut run =
        sandbox.command(&[&["run", "flow.json", "--cluster", &cluster.url], &locations[..]].concat());
    assert!(run.envs(server.variables()).status().unwrap().success());

    sandbox.json(&["run", "flow.json", "--output=Out=local.csv"]);
    assert!(server.get("out.csv") == std::fs::read_to_string(sandbox.path("local.csv")).unwrap());
    assert_eq!(server.get("?list-type=2").matches("<Key>").count(), 2, "nothing is left in staging");
}

#[test]
fn a_cluster_that_cannot_work_is_named_and_nothing_runs_locally() {
    let (sandbox, flow) = (Sandbox::new(), in_repository("flows/sales-by-region.json"));
    let refusal =
        |url: &str, words| sandbox.refusal(&["run", flow.to_str().unwrap(), "--cluster", url], &[url, words]);
    let url = |listener: &TcpListener| format!("df://{}", listener.local_addr().unwrap());
    let [silent, older] = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());

    refusal(&Cluster::start(0, &[]).url, "no executor");
    refusal(&url(&silent), "does not answer");
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let (mut connection, _) = older.accept().unwrap();
            assert!(connection.read(&mut [0; 1024]).unwrap() > 0);
            connection
                .write_all(b"HTTP/1.1 200 OK\r\nserver: ballista/54.0.0\r\ncontent-length: 0\r\n\r\n")
                .unwrap();
        });
        refusal(&url(&older), "versions differ");
    });
    let closed = url(&silent);
    drop(silent);
    refusal(&closed, "cannot be reached");
    assert_eq!(sandbox.json(&["data", "list"]), json!([]));
}

#[test]
#[cfg(unix)]
fn an_interrupt_cancels_the_job_and_frees_the_executor() {
    let (cluster, sandbox) = (Cluster::start(1, &[]), Sandbox::new());
    let series = |count: u32| {
        json!([
            {"type": "ExpressionRowGenerator", "id": "Series", "rowCount": count},
            {"type": "Filter", "id": "Few", "dependsOn": ["Series"], "filterList": [{"expression": "SHA1(Number) = ''"}]},
            {"type": "Limit", "id": "First", "dependsOn": ["Few"], "limit": 1},
            {"type": "PublishToVault", "id": "Out", "dependsOn": ["First"]},
        ])
    };
    sandbox.write("endless.json", series(u32::MAX).to_string());
    sandbox.write("short.json", series(1).to_string());
    std::fs::create_dir(sandbox.path("staging")).unwrap();
    let mut run = sandbox.command(&["run", "endless.json", "--cluster", &cluster.url, "--staging=staging"]);
    let mut running = run.stderr(Stdio::piped()).spawn().unwrap();
    let has_begun =
        || sandbox.path("staging").read_dir().unwrap().flatten().any(|run| run.path().join("job-0").exists());
    while !has_begun() {
        assert_eq!(running.try_wait().unwrap(), None);
        std::thread::sleep(std::time::Duration::from_millis(20));
    }

    assert!(
        std::process::Command::new("kill")
            .args(["-INT", &running.id().to_string()])
            .status()
            .unwrap()
            .success()
    );
    let stopped = running.wait_with_output().unwrap();
    assert_eq!(
        (stopped.status.code(), String::from_utf8(stopped.stderr).unwrap().trim()),
        (Some(1), "error: Cancelled.")
    );
    // The executor runs one task at a time, so this ends only if the other was really stopped.
    sandbox.json(&["run", "short.json", "--cluster", &cluster.url]);
    assert_eq!(sandbox.path("staging").read_dir().unwrap().count(), 0);
}
