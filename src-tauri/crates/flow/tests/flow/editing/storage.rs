//! A flow and its files on disk.

use std::fs;
use std::path::Path;

use inlay_flow::Flow;
use inlay_flow::edit::{self, DiskState, Draft, Editor};
use serde_json::json;

use super::{add, editor, joined, make, raw, tile};

#[test]
fn files_are_still_found_after_saving_elsewhere_and_undoing() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("copies")).unwrap();
    let mut editor = Editor::new(Flow::new("Test"));
    make(&mut editor, add("input", "LoadFromVault"));
    make(
        &mut editor,
        json!({"edit": "setFile", "tile": "input", "file": folder.path().join("data/orders.csv")}),
    );
    assert_eq!(raw(&editor, "input")["name"], "orders");

    editor.save(&folder.path().join("flow.json")).unwrap();
    assert_eq!(raw(&editor, "input")["inlay"]["file"], "data/orders.csv");
    make(&mut editor, add("limit", "Limit"));
    editor.save(&folder.path().join("copies/flow.json")).unwrap();
    editor.undo().unwrap();
    assert_eq!(raw(&editor, "input")["inlay"]["file"], "../data/orders.csv");
}

#[test]
fn a_folder_is_matched_by_name_or_dataset_id() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["sales_2031.csv", "Sales 2031.xlsx", "stock-list.csv", "1111.parquet", "people.png"] {
        fs::write(folder.path().join(name), "").unwrap();
    }
    let names = ["Sales 2031", "Stock List", "Anything", "people"];
    let mut inputs = names.map(|name| tile("LoadFromVault", name, &[], json!({})));
    inputs[2]["dataSourceId"] = "1111".into();

    let matches =
        edit::match_files(editor(inputs.into()).flow(), &names.map(String::from), folder.path()).unwrap();
    let found: Vec<_> = matches.iter().map(|found| found.file.file_name().unwrap()).collect();
    assert_eq!(found, ["Sales 2031.xlsx", "stock-list.csv", "1111.parquet"]);
}

fn saved_at(path: &Path) -> Editor {
    joined().save(path).unwrap();
    Editor::open(path).unwrap()
}

#[test]
fn a_change_on_disk_can_be_taken_or_ignored() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("flow.json");
    let mut editor = saved_at(&path);
    assert_eq!(editor.disk_state(), DiskState::Unchanged);

    Flow::new("Theirs").save(&path).unwrap();
    assert_eq!(editor.disk_state(), DiskState::Changed);
    editor.reload().unwrap();
    assert_eq!((editor.flow().name(), editor.is_dirty()), ("Theirs", false));
    editor.undo().unwrap();
    assert_eq!((editor.flow().name(), editor.is_dirty()), ("Test", true));

    editor.save(&path).unwrap();
    fs::remove_file(&path).unwrap();
    assert_eq!(editor.disk_state(), DiskState::Missing);
    editor.ignore_disk();
    assert_eq!((editor.disk_state(), editor.is_dirty()), (DiskState::Unchanged, true));
}

#[test]
fn a_draft_is_recovered_only_once_its_owner_has_gone() {
    let folder = tempfile::tempdir().unwrap();
    let (path, drafts) = (folder.path().join("flow.json"), folder.path().join("drafts"));
    let (mut editor, mut draft) = (saved_at(&path), Draft::new(&drafts));
    make(&mut editor, add("limit", "Limit"));
    draft.keep(&editor).unwrap();
    assert!(Draft::recover_all(&drafts).is_empty());

    drop(draft);
    Flow::new("Changed meanwhile").save(&path).unwrap();
    let (mut draft, mut recovered) = Draft::recover_all(&drafts).pop().unwrap();
    assert_eq!(
        (recovered.flow(), recovered.is_dirty(), recovered.disk_state()),
        (editor.flow(), true, DiskState::Changed)
    );

    recovered.save(&path).unwrap();
    draft.keep(&recovered).unwrap();
    assert_eq!(fs::read_dir(&drafts).unwrap().count(), 0);
}
