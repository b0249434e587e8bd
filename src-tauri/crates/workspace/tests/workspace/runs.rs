use std::path::Path;

use inlay_formula::Context;
use inlay_workspace::{
    Error, RecordedOutput, RunStatus,
    UpdateMethod::{Append, Replace},
};
use serde_json::json;

use crate::support::{Fixture, replace, rows, stage, write};

#[test]
fn every_ending_is_in_the_history() {
    let Fixture { workspace, .. } = &Fixture::new();
    let begin = || workspace.begin_run("Nightly", None).unwrap();
    begin()
        .commit(&[], vec![stage(workspace, "Out", Append, "n\n1\n2\n").unwrap()], &Context::default())
        .unwrap();
    begin().fail("The tile \"Join\" has no key");
    drop(begin());
    let _running = begin();

    let runs = workspace.runs(None, 10).unwrap();
    let statuses: Vec<RunStatus> = runs.iter().map(|run| run.status).collect();
    assert_eq!(statuses, [RunStatus::Running, RunStatus::Cancelled, RunStatus::Failed, RunStatus::Succeeded]);
    assert_eq!(runs[2].error.as_deref(), Some("The tile \"Join\" has no key"));
    assert_eq!(runs[3].outputs, [RecordedOutput { name: "Out".into(), rows: 2 }]);
}

#[test]
fn a_flow_remembers_what_it_read_and_wrote_only_when_it_succeeds() {
    let Fixture { workspace, .. } = &Fixture::new();
    let path = Some(Path::new("nightly.json"));
    let source = replace(workspace, "Source", "n\n1\n");
    assert_eq!(workspace.last_read_batch("Nightly", path, &source.id).unwrap(), None);

    let run = workspace.begin_run("Nightly", path).unwrap();
    write(workspace, "Source", Append, "n\n2\n").unwrap();
    let outputs = vec![stage(workspace, "Out", Replace, "n\n1\n").unwrap()];
    let out = run.commit(std::slice::from_ref(&source), outputs, &Context::default()).unwrap().remove(0);
    workspace.begin_run("Renamed", path).unwrap().fail("no");
    workspace.begin_run("Unrelated", None).unwrap().fail("no");

    assert_eq!(workspace.last_read_batch("Renamed", path, &source.id).unwrap(), Some(1));
    for (id, is_output) in [(&source.id, false), (&out.id, true)] {
        let links = workspace.flow_links(id).unwrap();
        assert_eq!(
            links.iter().map(|link| (link.flow_name.as_str(), link.is_output)).collect::<Vec<_>>(),
            [("Nightly", is_output)]
        );
        assert_eq!(workspace.runs(Some(id), 10).unwrap().len(), 2);
    }
}

#[test]
fn a_flow_that_reads_its_own_output_cannot_overwrite_rows_it_did_not_see() {
    let Fixture { workspace, .. } = &Fixture::new();
    let reads = [replace(workspace, "History", "n\n1\n")];
    let finish = |csv| {
        let outputs = vec![stage(workspace, "History", Replace, csv).unwrap()];
        workspace.begin_run("Recursive", None).unwrap().commit(&reads, outputs, &Context::default())
    };
    finish("n\n1\n2\n").unwrap();
    assert!(matches!(finish("n\n1\n3\n"), Err(Error::Conflict(name)) if name == "History"));
    assert_eq!(rows(workspace, "History"), json!([[1], [2]]));
    assert_eq!(workspace.runs(None, 1).unwrap()[0].status, RunStatus::Failed);
}
