use inlay_workspace::{Budget, DatasetChange, UpdateMethod::Append, Workspace};
use serde_json::json;

use crate::support::{Fixture, assert_refused, entries, replace, rows, table_rows, write};

fn numbers(workspace: &Workspace, name: &str) -> Vec<u32> {
    workspace
        .versions(&workspace.find(name).unwrap().id)
        .unwrap()
        .iter()
        .map(|version| version.number)
        .collect()
}

#[test]
fn a_restore_is_a_new_version_with_the_old_rows_and_columns() {
    let Fixture { workspace, .. } = &Fixture::new();
    let id = replace(workspace, "Sales", "n\n1\n").id;
    replace(workspace, "Sales", "word\nwrong\n");
    assert_eq!(table_rows(&workspace.read(&workspace.dataset_at(&id, 1).unwrap()).unwrap()), json!([[1]]));

    workspace.restore(&id, 1).unwrap();
    let dataset = write(workspace, "Sales", Append, "n\n2\n").unwrap();
    assert_eq!((rows(workspace, "Sales"), dataset.last_batch), (json!([[1], [2]]), 3));
    let changes: Vec<DatasetChange> =
        workspace.versions(&id).unwrap().iter().map(|version| version.change).collect();
    assert_eq!(
        changes,
        [DatasetChange::Append, DatasetChange::Restore, DatasetChange::Replace, DatasetChange::Replace]
    );
    assert_refused(workspace.restore(&id, 9), &["Version 9"]);
}

#[test]
fn ten_earlier_versions_are_kept_and_the_files_of_older_ones_go() {
    let Fixture { workspace, .. } = &Fixture::new();
    (1..=13).for_each(|number| _ = replace(workspace, "Sales", &format!("n\n{number}\n")));
    assert_eq!(numbers(workspace, "Sales"), Vec::from_iter((3..=13).rev()));
    assert_eq!(entries(workspace, "dataset-parts"), 11);
}

#[test]
fn over_the_size_budget_the_oldest_go_but_never_the_one_before_the_current() {
    let fixture = Fixture::new();
    let size = replace(&fixture.workspace, "Replaced", "n\n1\n").bytes;
    let workspace = &fixture.reopen().with_budget(Budget { bytes: 3 * size, ..Budget::default() });
    for _ in 0..5 {
        replace(workspace, "Replaced", "n\n1\n");
        write(workspace, "Appended", Append, "n\n1\n").unwrap();
    }
    assert_eq!(numbers(workspace, "Replaced"), [6, 5, 4, 3]);
    // Its earlier versions share all their files with the current one, and so cost nothing.
    assert_eq!(numbers(workspace, "Appended"), [5, 4, 3, 2, 1]);

    replace(&fixture.reopen().with_budget(Budget { bytes: 0, ..Budget::default() }), "Replaced", "n\n1\n");
    assert_eq!(numbers(workspace, "Replaced"), [7, 6]);
}

#[test]
fn a_snapshot_outlives_its_version_and_its_dataset() {
    let fixture = Fixture::new();
    let dataset = replace(&fixture.workspace, "Sales", "n\n1\n");
    let snapshot = fixture.workspace.read(&dataset).unwrap();

    let other = fixture.reopen().with_budget(Budget { versions: 1, bytes: 0 });
    (2..5).for_each(|number| _ = replace(&other, "Sales", &format!("n\n{number}\n")));
    other.delete_dataset(&dataset.id).unwrap();
    assert_eq!((other.datasets().unwrap(), entries(&other, "dataset-parts")), (Vec::new(), 1));
    assert_eq!(table_rows(&snapshot), json!([[1]]));

    drop(snapshot);
    assert_eq!(entries(&fixture.reopen(), "dataset-parts"), 0);
    assert_refused(other.read(&dataset), &["\"Sales\"", "no longer kept"]);
}

#[test]
fn a_dataset_can_be_renamed_but_not_to_a_name_in_use() {
    let Fixture { workspace, .. } = &Fixture::new();
    let id = replace(workspace, "Sales", "n\n1\n").id;
    replace(workspace, "Costs", "n\n2\n");
    assert_refused(workspace.describe_dataset(&id, "Costs", ""), &["already", "\"Costs\""]);
    assert_refused(workspace.describe_dataset(&id, " ", ""), &["needs a name"]);
    workspace.describe_dataset(&id, "../Revenue'; --", "By month").unwrap();
    assert_eq!(workspace.find("../Revenue'; --").unwrap().description, "By month");
}
