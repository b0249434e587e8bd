//! Real processes, killed and raced, must neither lose nor mix a row.

use std::collections::BTreeSet;
use std::fs;
use std::process::{Child, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Instant;

use arrow::array::AsArray;
use arrow::datatypes::Int64Type;
use inlay_workspace::{Dataset, RunStatus, Workspace};
use serde_json::{Value, json};

use crate::support::Sandbox;

const ROWS: i64 = 300;

/// A flow that writes its input to one dataset of each update method.
fn with_flow() -> Sandbox {
    let output = |name: &str, mut settings: Value| {
        let common = json!({"type": "PublishToVault", "id": name, "name": name, "dependsOn": ["In"]});
        settings.as_object_mut().unwrap().extend(common.as_object().unwrap().clone());
        settings
    };
    let actions = [
        json!({"type": "LoadFromVault", "id": "In", "name": "In"}),
        output("Appended", json!({"versionChainType": "APPEND"})),
        output(
            "Partitioned",
            json!({"versionChainType": "APPEND", "partitioned": true, "partitionIdColumns": ["part"]}),
        ),
        output("Replaced", json!({"versionChainType": "REPLACE"})),
        output("Upserted", json!({"versionChainType": "UPSERT", "upsertColumns": ["key"]})),
    ];
    let sandbox = Sandbox::new();
    sandbox.write("flow.json", json!({"name": "Every method", "actions": actions}).to_string());
    sandbox
}

/// Writes an input whose rows all carry the run's number, and gives the flag that binds it.
fn input(sandbox: &Sandbox, run: i64) -> String {
    let rows: String = (0..ROWS).map(|key| format!("{run},{key},{}\n", key % 3)).collect();
    sandbox.write(&format!("{run}.csv"), format!("run,key,part\n{rows}"));
    format!("--input=In={run}.csv")
}

fn start(sandbox: &Sandbox, run: i64) -> Child {
    sandbox
        .command(&["run", "flow.json", &input(sandbox, run)])
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap()
}

/// The runs whose rows these are, each of which must be there whole.
fn whole_runs(rows: &[(i64, i64)]) -> Vec<i64> {
    let run = |rows: &[(i64, i64)]| {
        let expected: BTreeSet<(i64, i64)> = (0..ROWS).map(|key| (rows[0].0, key)).collect();
        assert_eq!(rows.iter().copied().collect::<BTreeSet<_>>(), expected);
        rows[0].0
    };
    rows.chunks(ROWS as usize).map(run).collect()
}

fn runs_in(workspace: &Workspace, dataset: &Dataset) -> inlay_workspace::Result<Vec<i64>> {
    let mut rows = Vec::new();
    for batch in workspace.read(dataset)?.read(&[0, 1]).map(Result::unwrap) {
        let column = |index: usize| batch.column(index).as_primitive::<Int64Type>().values().to_vec();
        rows.extend(column(0).into_iter().zip(column(1)));
    }
    Ok(whole_runs(&rows))
}

/// The runs that were committed, after checking that all four datasets end at the same one.
fn committed_runs(workspace: &Workspace) -> inlay_workspace::Result<Vec<i64>> {
    let datasets = workspace.datasets()?;
    let appended = runs_in(workspace, &datasets[0])?;
    assert_eq!(datasets.len(), 4);
    for dataset in &datasets[1..] {
        assert_eq!(runs_in(workspace, dataset)?, appended[appended.len() - 1..], "{}", dataset.name);
    }
    Ok(appended)
}

fn open(sandbox: &Sandbox) -> Workspace {
    Workspace::open(&sandbox.path("workspace")).unwrap()
}

fn files_in(sandbox: &Sandbox, folder: &str) -> BTreeSet<std::ffi::OsString> {
    fs::read_dir(sandbox.path("workspace").join(folder))
        .unwrap()
        .map(|entry| entry.unwrap().file_name())
        .collect()
}

#[test]
fn a_run_killed_or_cancelled_at_any_moment_leaves_all_outputs_old_or_all_new() {
    const MOMENTS: u32 = 30;
    let sandbox = with_flow();
    let began = Instant::now();
    assert!(start(&sandbox, 0).wait().unwrap().success());
    let length = began.elapsed();

    let mut committed = vec![0];
    for moment in 1..=2 * MOMENTS {
        let (run, stored) = (i64::from(moment), files_in(&sandbox, "dataset-parts"));
        let mut child = start(&sandbox, run);
        // The first half of the kills are spread over the run. The rest start from when the commit moves its files.
        if moment <= MOMENTS {
            thread::sleep(length * moment / MOMENTS);
        } else {
            while files_in(&sandbox, "dataset-parts") == stored && child.try_wait().unwrap().is_none() {}
            thread::sleep(length * (moment - MOMENTS - 1).pow(2) / MOMENTS.pow(2) / 4);
        }
        if cfg!(unix) && moment % 5 == 0 {
            // As Ctrl-C does.
            std::process::Command::new("sh")
                .args(["-c", &format!("kill -INT {}", child.id())])
                .status()
                .unwrap();
        } else {
            child.kill().unwrap();
        }
        let has_succeeded = child.wait().unwrap().success();

        let found = committed_runs(&open(&sandbox)).unwrap();
        committed.extend((has_succeeded || found.len() > committed.len()).then_some(run));
        assert_eq!(found, committed);
        assert_eq!(files_in(&sandbox, ".inlay-scratch"), BTreeSet::new());
        if committed.last() != Some(&run) {
            assert_eq!(files_in(&sandbox, "dataset-parts"), stored);
        }
    }

    let statuses: Vec<RunStatus> =
        open(&sandbox).runs(None, 100).unwrap().iter().map(|run| run.status).collect();
    assert!(
        statuses.contains(&RunStatus::Interrupted) && !statuses.contains(&RunStatus::Running),
        "{statuses:?}"
    );
    assert_eq!(statuses.iter().filter(|status| **status == RunStatus::Succeeded).count(), committed.len());
}

#[test]
fn two_writers_and_a_reader_lose_and_mix_nothing() {
    const RUNS_EACH: i64 = 8;
    let sandbox = &with_flow();
    assert!(start(sandbox, 0).wait().unwrap().success());
    let is_writing = &AtomicBool::new(true);

    thread::scope(|scope| {
        let reader = scope.spawn(move || {
            while is_writing.load(Ordering::Relaxed) {
                let shown = sandbox.json(&["data", "show", "Appended"])["rows"].take();
                let rows: Vec<(i64, i64, i64)> = serde_json::from_value(shown).unwrap();
                whole_runs(&rows.into_iter().map(|(run, key, _)| (run, key)).collect::<Vec<_>>());
                // A reader that stalls for more than ten commits is told that its version has gone.
                let outcome = committed_runs(&open(sandbox));
                assert!(matches!(outcome, Ok(_) | Err(inlay_workspace::Error::NotFound(_))), "{outcome:?}");
            }
        });
        let write = |first: i64| {
            scope.spawn(move || {
                (first..first + RUNS_EACH).all(|run| start(sandbox, run).wait().unwrap().success())
            })
        };
        let outcomes =
            [write(1), write(1 + RUNS_EACH)].map(|writer| writer.join().is_ok_and(|succeeded| succeeded));
        is_writing.store(false, Ordering::Relaxed);
        reader.join().unwrap();
        assert_eq!(outcomes, [true, true]);
    });

    let mut runs = committed_runs(&open(sandbox)).unwrap();
    runs.sort_unstable();
    assert_eq!(runs, Vec::from_iter(0..=2 * RUNS_EACH));
}

#[test]
fn racing_runs_of_a_flow_that_reads_its_own_output_never_drop_each_others_rows() {
    let sandbox = &Sandbox::new();
    let actions = json!([
        {"type": "LoadFromVault", "id": "Old", "name": "History"},
        {"type": "LoadFromVault", "id": "In", "name": "In"},
        {"type": "UnionAll", "id": "Both", "name": "Both", "dependsOn": ["Old", "In"], "unionType": "INCLUDE_ALL"},
        {"type": "PublishToVault", "id": "Out", "name": "History", "dependsOn": ["Both"]},
    ]);
    sandbox.write("flow.json", json!({"name": "Recursive", "actions": actions}).to_string());
    input(sandbox, 0);
    sandbox.json(&["data", "import", "0.csv", "--name", "History"]);

    let children: Vec<(i64, Child)> = (1..=6).map(|run| (run, start(sandbox, run))).collect();
    let mut succeeded = vec![0];
    succeeded.extend(
        children.into_iter().filter_map(|(run, mut child)| child.wait().unwrap().success().then_some(run)),
    );
    let workspace = open(sandbox);
    let mut runs = runs_in(&workspace, &workspace.find("History").unwrap()).unwrap();
    runs.sort_unstable();
    assert!(succeeded.len() > 1);
    assert_eq!(runs, succeeded);
}

/// A limit on file size makes writes fail as a full disk does.
#[cfg(unix)]
#[test]
fn a_write_that_fails_at_any_size_changes_nothing() {
    let sandbox = with_flow();
    assert!(start(&sandbox, 0).wait().unwrap().success());
    let stored = files_in(&sandbox, "dataset-parts");
    let noise = |key: i64| {
        (0..20)
            .map(|step| format!("{:x}", (key * 20 + step).wrapping_mul(0x1E37_79B9_7F4A_7C15)))
            .collect::<String>()
    };
    let rows: String = (0..ROWS).map(|key| format!("1,{key},{},{}\n", key % 3, noise(key))).collect();
    sandbox.write("large.csv", format!("run,key,part,noise\n{rows}"));

    let mut messages = String::new();
    let has_succeeded = (0..100).any(|step| {
        let script = format!(
            "trap '' XFSZ; ulimit -f {}; exec \"$0\" run flow.json --input=In=large.csv",
            1 + 24 * step
        );
        let mut command = std::process::Command::new("sh");
        command.args(["-c", &script, env!("CARGO_BIN_EXE_inlay")]).current_dir(sandbox.path(""));
        let output = command.env("INLAY_WORKSPACE", sandbox.path("workspace")).output().unwrap();
        messages += &String::from_utf8_lossy(&output.stderr);
        if !output.status.success() {
            assert_eq!(output.status.code(), Some(1), "{messages}");
            assert_eq!(committed_runs(&open(&sandbox)).unwrap(), [0]);
            assert_eq!(files_in(&sandbox, "dataset-parts"), stored);
        }
        output.status.success()
    });
    assert!(
        has_succeeded && messages.contains("catalogue") && messages.contains("Cannot write"),
        "{messages}"
    );
    assert_eq!(committed_runs(&open(&sandbox)).unwrap(), [0, 1]);
}
