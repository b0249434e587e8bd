//! A cluster's stages, run in this process. The command line's tests run them on Ballista.

use std::sync::Arc;

use inlay_flow::cluster::{Cluster, ClusterOptions, Job, Parcel, SharedFolders, Sharing, Worker};
use inlay_flow::{Monitor, Result};
use inlay_workspace::Workspace;
use serde_json::json;

use crate::support::{Bench, formula, lines, output, tile};

/// Delivers parcels backwards, to two workers, as nothing may depend on either.
struct InProcess(Workspace);

impl Cluster for InProcess {
    fn run(&self, job: &Job, _: &Monitor) -> Result<()> {
        let worker = Worker {
            storage: Arc::new(SharedFolders),
            workspace: self.0.clone(),
            memory_limit: Some(100_000_000),
        };
        let mut parcels: Vec<Parcel> =
            (0..job.rounds[0]).map(|task| Parcel { task, bytes: Vec::new() }).collect();
        for round in 0..job.rounds.len() {
            let (even, odd): (Vec<_>, Vec<_>) =
                std::mem::take(&mut parcels).into_iter().rev().partition(|parcel| parcel.task % 2 == 0);
            for share in [odd, even] {
                let send = |parcel| {
                    parcels.push(parcel);
                    Ok(())
                };
                worker.work(job, round, share.into_iter().map(Ok), send, &Monitor::default())?;
            }
        }
        Ok(())
    }
}

/// Every join with keys is shuffled, however small.
pub fn on_cluster() -> Bench {
    let mut bench = Bench::new();
    let sharing = Sharing { tasks: 3, broadcast_bytes: 0 };
    bench.options.cluster = Some(ClusterOptions {
        cluster: Arc::new(InProcess(Workspace::open(&bench.folder.path().join("executor")).unwrap())),
        storage: Arc::new(SharedFolders),
        staging: None,
        sharing,
    });
    bench
}

#[test]
fn datasets_are_read_and_updated_as_they_are_locally() {
    let bench = on_cluster();
    let upsert = json!({"versionChainType": "UPSERT", "upsertColumns": ["k"]});
    let partition = json!({"dependsOn": ["Rows"], "versionChainType": "APPEND", "partitionIdColumns": ["v"]});
    for csv in ["k,v\n1,a\n2,b\n", "K,v\n2,a\n3,c\n"] {
        let tiles = [
            bench.input("Rows", csv),
            tile("PublishToVault", "Keyed", upsert.clone()),
            tile("PublishToVault", "Parted", partition.clone()),
        ];
        bench.run(&bench.flow(tiles)).unwrap();
    }
    assert_eq!(lines(&bench.dataset("Parted")), ["2|b", "2|a", "3|c"]);

    for (expression, expected) in
        [("k * 2", ["1|a|2", "2|a|4", "3|c|6"]), ("_BATCH_ID_", ["1|a|1", "2|a|2", "3|c|2"])]
    {
        bench
            .run(&bench.flow([
                tile("LoadFromVault", "Keyed", json!({})),
                formula("Add", "n", expression),
                output("Out"),
            ]))
            .unwrap();
        assert_eq!(lines(&bench.dataset("Out")), expected);
    }
}

#[test]
fn a_failed_run_leaves_no_file_and_changes_no_output() {
    let mut bench = on_cluster();
    let results = bench.folder.path().join("results");
    std::fs::create_dir(&results).unwrap();
    bench.options.files.push(("File".into(), results.join("out.csv")));
    bench.options.cluster.as_mut().unwrap().staging = Some(results.to_str().unwrap().into());
    let upsert = tile(
        "PublishToVault",
        "Keyed",
        json!({"dependsOn": ["Rows"], "versionChainType": "UPSERT", "upsertColumns": ["k"]}),
    );
    let run = |csv| bench.run(&bench.flow([bench.input("Rows", csv), output("File"), upsert.clone()]));

    run("k\n1\n").unwrap();
    assert!(run("k\n2\n2\n").is_err());
    assert_eq!(lines(&bench.dataset("Keyed")), ["1"]);
    assert_eq!(
        std::fs::read_to_string(results.join("out.csv")).unwrap().lines().collect::<Vec<_>>(),
        ["k", "1"]
    );
    assert_eq!(results.read_dir().unwrap().count(), 1);
}
