//! A workspace of each format version is kept in `tests/fixtures`, and must always open.

use std::{
    fs,
    path::{Path, PathBuf},
};

use inlay_formula::Context;
use inlay_workspace::{FORMAT_VERSION, RunStatus, UpdateMethod::Append, Workspace};
use serde_json::json;

use crate::support::{assert_refused, columns, partition, replace, rows, stage, write};

const KEPT: [&str; 2] = ["catalogue.sqlite", "dataset-parts"];

fn fixture(version: u32) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/fixtures/format-{version}"))
}

fn copy(from: &Path, to: &Path) {
    if from.is_file() {
        return fs::copy(from, to).map(drop).unwrap();
    }
    fs::create_dir_all(to).unwrap();
    fs::read_dir(from)
        .unwrap()
        .map(Result::unwrap)
        .for_each(|entry| copy(&entry.path(), &to.join(entry.file_name())));
}

/// Makes the fixture of the current version. Never run it for a version that has been released.
fn write_fixture() {
    let folder = tempfile::tempdir().unwrap();
    let workspace = Workspace::open(folder.path()).unwrap();
    replace(&workspace, "Staff", "id\n0\n");
    let staff = replace(&workspace, "Staff", "id,name,hired,rate,active\n1,Zoë,2031-04-09,2.5,true\n2,,,,\n");
    let days = stage(&workspace, "Days", partition("day", None), "day,at\nmon,2031-04-07T08:15:00Z\ntue,\n")
        .unwrap();
    workspace.begin_run("Nightly", None).unwrap().commit(&[staff], vec![days], &Context::default()).unwrap();
    workspace.begin_run("Nightly", None).unwrap().fail("A tile failed");
    drop(workspace);

    let target = fixture(FORMAT_VERSION);
    let _ = fs::remove_dir_all(&target);
    fs::create_dir_all(&target).unwrap();
    KEPT.iter().for_each(|name| copy(&folder.path().join(name), &target.join(name)));
}

fn schema(folder: &Path) -> Vec<String> {
    let connection = rusqlite::Connection::open(folder.join("catalogue.sqlite")).unwrap();
    let mut statement = connection
        .prepare("SELECT replace(coalesce(sql, name), char(13), '') FROM sqlite_schema ORDER BY name")
        .unwrap();
    statement.query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
}

/// To write the fixture again: `INLAY_WRITE_FIXTURE=1 cargo nextest run --workspace --test workspace every_format`
#[test]
fn every_format_version_opens_with_its_data_and_history() {
    if std::env::var_os("INLAY_WRITE_FIXTURE").is_some() {
        write_fixture();
    }
    for version in 1..=FORMAT_VERSION {
        let (folder, fresh) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
        copy(&fixture(version), folder.path());
        let workspace = &Workspace::open(folder.path()).unwrap();
        Workspace::open(fresh.path()).unwrap();
        assert!(
            schema(folder.path()) == schema(fresh.path()),
            "the schema changed: add a migration, or, before a release, set INLAY_WRITE_FIXTURE=1"
        );

        let staff = workspace.find("Staff").unwrap();
        assert_eq!(columns(&staff), "id LONG, name STRING, hired DATE, rate DOUBLE, active BOOLEAN");
        assert_eq!(
            rows(workspace, "Staff"),
            json!([[1, "Zoë", "2031-04-09", 2.5, true], [2, null, null, null, null]])
        );
        assert_eq!(workspace.last_read_batch("Nightly", None, &staff.id).unwrap(), Some(2));
        let statuses: Vec<RunStatus> =
            workspace.runs(Some(&staff.id), 9).unwrap().iter().map(|run| run.status).collect();
        assert_eq!(statuses, [RunStatus::Failed, RunStatus::Succeeded]);

        write(workspace, "Days", partition("day", None), "day,at\ntue,2031-04-08T09:00:00Z\n").unwrap();
        assert_eq!(
            rows(workspace, "Days"),
            json!([["mon", "2031-04-07T08:15:00Z"], ["tue", "2031-04-08T09:00:00Z"]])
        );
        workspace.restore(&staff.id, 1).unwrap();
        assert_eq!(rows(workspace, "Staff"), json!([[0]]));
    }
}

#[test]
fn a_newer_workspace_is_refused_untouched() {
    let folder = tempfile::tempdir().unwrap();
    let catalogue = folder.path().join("catalogue.sqlite");
    let make_newer = |catalogue: &Path| {
        rusqlite::Connection::open(catalogue)
            .unwrap()
            .pragma_update(None, "user_version", FORMAT_VERSION + 1)
            .unwrap();
    };
    rusqlite::Connection::open(&catalogue).unwrap().pragma_update(None, "journal_mode", "WAL").unwrap();
    make_newer(&catalogue);
    let before = fs::read(&catalogue).unwrap();
    assert_refused(Workspace::open(folder.path()), &["newer version of Inlay"]);
    assert_eq!((fs::read(&catalogue).unwrap(), fs::read_dir(folder.path()).unwrap().count()), (before, 1));

    let open = Workspace::open(&folder.path().join("open")).unwrap();
    make_newer(&open.folder().join("catalogue.sqlite"));
    assert_refused(write(&open, "Late", Append, "n\n1\n"), &["newer version of Inlay"]);
}
