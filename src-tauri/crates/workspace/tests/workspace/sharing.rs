use std::{fs, thread};

use inlay_formula::Context;
use inlay_workspace::{UpdateMethod::Append, Workspace};
use serde_json::json;

use crate::support::{Fixture, entries, replace, rows, stage, upsert, write};

#[test]
fn another_handle_notices_each_change() {
    let fixture = Fixture::new();
    let (workspace, watcher) = (&fixture.workspace, fixture.reopen());
    let mut revisions = vec![watcher.dataset_revision().unwrap()];
    let id = replace(workspace, "Sales", "n\n1\n").id;
    revisions.push(watcher.dataset_revision().unwrap());
    replace(workspace, "Sales", "n\n2\n");
    revisions.push(watcher.dataset_revision().unwrap());
    workspace.delete_dataset(&id).unwrap();
    revisions.push(watcher.dataset_revision().unwrap());
    assert!(revisions.is_sorted_by(|earlier, later| earlier < later), "{revisions:?}");
}

#[test]
fn a_sweep_takes_what_the_dead_left_and_spares_the_living() {
    let fixture = Fixture::new();
    let workspace = &fixture.workspace;
    replace(workspace, "Sales", "n\n1\n");
    let living = stage(workspace, "Sales", Append, "n\n2\n").unwrap();
    fs::create_dir(workspace.folder().join(".inlay-scratch/dead")).unwrap();
    for stray in
        [".inlay-scratch/dead.lock", ".inlay-scratch/dead/spill", "dataset-parts/uncommitted.parquet"]
    {
        fs::write(workspace.folder().join(stray), "").unwrap();
    }
    fixture.reopen();
    workspace.commit(vec![living], &Context::default()).unwrap();
    assert_eq!((entries(workspace, ".inlay-scratch"), entries(workspace, "dataset-parts")), (0, 2));
    assert_eq!(rows(workspace, "Sales"), json!([[1], [2]]));
}

#[test]
fn many_can_create_a_workspace_and_upsert_into_it_at_once() {
    let folder = tempfile::tempdir().unwrap();
    thread::scope(|scope| {
        for writer in 0..6 {
            let folder = folder.path();
            scope.spawn(move || {
                for round in 1..=4 {
                    write(
                        &Workspace::open(folder).unwrap(),
                        "Scores",
                        upsert(&["writer"]),
                        &format!("writer,round\n{writer},{round}\n"),
                    )
                    .unwrap();
                }
            });
        }
    });
    let mut found = rows(&Workspace::open(folder.path()).unwrap(), "Scores").as_array().unwrap().clone();
    found.sort_by_key(|row| row[0].as_i64());
    assert_eq!(found, Vec::from_iter((0..6).map(|writer| json!([writer, 4]))));
}
