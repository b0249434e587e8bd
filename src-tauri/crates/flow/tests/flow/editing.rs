//! Edits, as the designer sends them, and the history that undoes them.

use std::fs;
use std::path::Path;

use inlay_flow::Flow;
use inlay_flow::edit::{self, ColumnRename, DiskState, Draft, Edit, Editor};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};

fn tile(kind: &str, id: &str, sources: &[&str], settings: Value) -> Value {
    let mut action =
        json!({"type": kind, "id": id, "name": id, "dependsOn": sources, "gui": {"x": 0, "y": 0}});
    action.as_object_mut().unwrap().extend(settings.as_object().unwrap().clone());
    action
}

fn editor(actions: Vec<Value>) -> Editor {
    Editor::new(Flow::parse(&json!({"name": "Test", "actions": actions}).to_string()).unwrap())
}

/// left → filter → join → out, with right as the join's other input.
fn joined() -> Editor {
    editor(vec![
        tile("LoadFromVault", "left", &[], json!({"unknown": {"kept": [1, 2.5]}})),
        tile("LoadFromVault", "right", &[], json!({})),
        tile(
            "Filter",
            "filter",
            &["left"],
            json!({"input": "left", "filterList": [{"expression": "`a` > 1"}]}),
        ),
        tile(
            "MergeJoin",
            "join",
            &["right", "filter"],
            json!({"step1": "filter", "step2": "right", "keys1": ["a"], "keys2": ["a"]}),
        ),
        tile(
            "PublishToVault",
            "out",
            &["join"],
            json!({"inputs": ["join"], "dataSource": {"name": "Sales", "guid": "g"}}),
        ),
    ])
}

fn attempt(editor: &mut Editor, edit: Value) -> Result<(), String> {
    editor.apply(vec![serde_json::from_value(edit).unwrap()], None).map_err(|problem| problem.to_string())
}

fn make(editor: &mut Editor, edit: Value) {
    attempt(editor, edit).unwrap();
}

fn connect(from: &str, to: &str, index: usize) -> Value {
    json!({"edit": "connect", "from": {"tile": from, "output": null}, "to": {"tile": to, "index": index}})
}

fn add(id: &str, kind: &str) -> Value {
    json!({"edit": "addTile", "id": id, "kind": kind, "at": {"x": 16, "y": 32}})
}

fn raw(editor: &Editor, id: &str) -> Value {
    editor.flow().action(id).unwrap().raw().clone()
}

fn viewed(editor: &Editor, id: &str) -> Value {
    serde_json::to_value(editor.view().tiles.iter().find(|tile| tile.id == id).unwrap()).unwrap()
}

fn configure(editor: &mut Editor, id: &str, change: impl FnOnce(&mut Value)) {
    let mut settings = viewed(editor, id)["settings"].take();
    change(&mut settings);
    make(editor, json!({"edit": "configure", "tile": id, "settings": settings}));
}

fn changed_lines(before: &str, after: &str) -> Vec<String> {
    assert_eq!(before.lines().count(), after.lines().count());
    let pairs = before.lines().zip(after.lines());
    pairs.filter(|(before, after)| before != after).map(|(_, after)| after.trim().to_owned()).collect()
}

#[test]
fn an_edit_changes_only_its_own_lines() {
    let mut editor = joined();
    let before = editor.flow().to_text();
    configure(&mut editor, "join", |_| {});
    assert!(!editor.is_dirty() && !editor.can_undo());

    configure(&mut editor, "filter", |settings| settings["filterList"][0]["expression"] = "`a` > 2".into());
    make(&mut editor, json!({"edit": "move", "places": [{"id": "left", "at": {"x": 0, "y": 48}}]}));
    assert_eq!(
        changed_lines(&before, &editor.flow().to_text()),
        [r#""y": 48"#, r#""expression": "`a` > 2""#]
    );
}

#[test]
fn deleting_heals_the_wire_and_keeps_the_join_sides() {
    let mut editor = joined();
    make(&mut editor, json!({"edit": "delete", "ids": ["filter"]}));
    let join = raw(&editor, "join");
    assert_eq!(
        [&join["dependsOn"], &join["step1"], &join["step2"]],
        [&json!(["left", "right"]), &json!("left"), &json!("right")]
    );

    make(&mut editor, json!({"edit": "delete", "ids": ["left"]}));
    assert_eq!(viewed(&editor, "join")["wires"], json!([null, {"tile": "right", "output": null}]));
}

#[test]
fn deleting_a_chain_heals_across_it() {
    let mut editor = joined();
    make(&mut editor, json!({"edit": "delete", "ids": ["join", "filter"]}));
    let out = raw(&editor, "out");
    assert_eq!([&out["dependsOn"], &out["inputs"]], [&json!(["left"]); 2]);
}

#[test]
fn a_tile_goes_into_a_wire() {
    let mut editor = joined();
    make(&mut editor, add("limit", "Limit"));
    make(&mut editor, json!({"edit": "insert", "tile": "limit", "into": [{"tile": "filter", "index": 0}]}));
    assert_eq!(raw(&editor, "limit")["dependsOn"], json!(["left"]));
    assert_eq!(raw(&editor, "filter")["input"], "limit");
}

#[test]
fn impossible_wires_are_refused_and_change_nothing() {
    let mut editor = joined();
    for (edit, words) in [
        (connect("join", "filter", 0), "cycle"),
        (connect("filter", "filter", 0), "cycle"),
        (connect("out", "filter", 0), "is an output"),
        (connect("filter", "right", 0), "takes no input"),
        (connect("right", "join", 0), "already feeds"),
        (connect("nowhere", "join", 0), "no tile \"nowhere\""),
    ] {
        let message = attempt(&mut editor, edit).unwrap_err();
        assert!(message.contains(words), "{message}");
    }
    assert!(!editor.is_dirty());
}

#[test]
fn wires_follow_a_branch_that_is_renamed_and_leave_one_that_goes() {
    let mut editor = joined();
    make(&mut editor, add("split", "SplitFilter"));
    make(
        &mut editor,
        json!({"edit": "connect", "from": {"tile": "split", "output": "Other"}, "to": {"tile": "out", "index": 0}}),
    );

    configure(&mut editor, "split", |settings| settings["elseTable"] = "Rest".into());
    assert_eq!(raw(&editor, "out")["dependsOn"], json!({"0": {"actionId": "split", "outputId": "Rest"}}));
    configure(&mut editor, "split", |settings| settings["elseTable"] = "".into());
    assert_eq!(viewed(&editor, "out")["wires"], json!([null]));
}

#[test]
fn a_query_follows_its_table_through_renaming_and_rewiring() {
    let query = json!({"statements": ["SELECT sales.sales, 'FROM sales' FROM sales"]});
    let mut editor =
        editor(vec![tile("LoadFromVault", "sales", &[], json!({})), tile("SQL", "sql", &["sales"], query)]);
    make(&mut editor, json!({"edit": "rename", "id": "sales", "name": "All sales"}));
    assert_eq!(
        raw(&editor, "sql")["statements"][0],
        "SELECT `All sales`.sales, 'FROM sales' FROM `All sales`"
    );

    make(&mut editor, add("unique", "Unique"));
    make(&mut editor, json!({"edit": "insert", "tile": "unique", "into": [{"tile": "sql", "index": 0}]}));
    assert!(raw(&editor, "sql")["statements"][0].as_str().unwrap().ends_with("FROM `Remove Duplicates`"));
}

#[test]
fn the_tables_of_a_query_are_never_mixed_up() {
    let query = json!({"statements": ["SELECT * FROM `a` JOIN `a 2`"]});
    let inputs = ["a", "a 2"].map(|id| tile("FixedInput", id, &[], json!({})));
    let mut source = editor([&inputs[..], &[tile("SQL", "sql", &["a", "a 2"], query)]].concat());
    let text = edit::copy(source.flow(), &["a", "a 2", "sql"].map(String::from));

    for name in ["a ", "a", "ab"] {
        make(&mut source, json!({"edit": "rename", "id": "a 2", "name": name}));
    }
    assert_eq!(raw(&source, "sql")["statements"][0], "SELECT * FROM `a` JOIN `ab`");

    let mut target = editor(inputs[..1].into());
    make(&mut target, json!({"edit": "paste", "text": text, "at": {"x": 0, "y": 0}}));
    assert_eq!(raw(&target, "sql")["statements"][0], "SELECT * FROM `a 2` JOIN `a 3`");
}

#[test]
fn a_renamed_column_is_followed_only_as_far_as_it_goes() {
    let formulas = json!({"expressions": [{"fieldName": "a", "expression": "a + 1 -- a"}]});
    let mut editor = editor(vec![
        tile("LoadFromVault", "left", &[], json!({})),
        tile("LoadFromVault", "right", &[], json!({})),
        tile("ExpressionEvaluator", "formula", &["left"], formulas),
        tile("MergeJoin", "join", &["formula", "right"], json!({"keys1": ["a"], "keys2": ["a"]})),
        tile("GroupBy", "group", &["join"], json!({"fields": [{"name": "a", "source": "A", "type": "SUM"}]})),
        tile("Filter", "after", &["group"], json!({"filterList": [{"leftField": "a", "operator": "NN"}]})),
    ]);
    let renames = [ColumnRename { from: "a".into(), to: "Net amount".into() }];
    assert_eq!(edit::tiles_using(editor.flow(), "left", &renames), ["formula", "join", "group"]);

    editor.apply(vec![Edit::RenameColumns { tile: "left".into(), renames: renames.into() }], None).unwrap();
    assert_eq!(
        raw(&editor, "formula")["expressions"],
        json!([{"fieldName": "Net amount", "expression": "`Net amount` + 1 -- a"}])
    );
    assert_eq!([&raw(&editor, "join")["keys1"][0], &raw(&editor, "join")["keys2"][0]], ["Net amount", "a"]);
    assert_eq!(
        raw(&editor, "group")["fields"][0],
        json!({"name": "a", "source": "Net amount", "type": "SUM"})
    );
    assert_eq!(raw(&editor, "after")["filterList"][0]["leftField"], "a");
}

#[test]
fn a_renamed_column_is_not_taken_for_another_inputs() {
    let query = json!({"statements": ["SELECT id FROM others WHERE id IN (SELECT id FROM renamed)"]});
    let mut editor = editor(vec![
        tile("LoadFromVault", "renamed", &[], json!({})),
        tile("LoadFromVault", "others", &[], json!({})),
        tile("MergeJoin", "join", &["renamed", "others"], json!({"on": "renamed.id < others.id"})),
        tile("SQL", "sql", &["renamed", "others"], query),
        tile("Filter", "after", &["sql"], json!({"filterList": [{"leftField": "id", "operator": "NN"}]})),
    ]);
    let renames = vec![ColumnRename { from: "id".into(), to: "key".into() }];
    editor.apply(vec![Edit::RenameColumns { tile: "renamed".into(), renames }], None).unwrap();

    assert_eq!(raw(&editor, "join")["on"], "renamed.`key` < others.id");
    assert_eq!(
        raw(&editor, "sql")["statements"][0],
        "SELECT id FROM others WHERE id IN (SELECT `key` FROM renamed)"
    );
    assert_eq!(raw(&editor, "after")["filterList"][0]["leftField"], "id");
}

/// Left under the old name, the result would become a new column, and the tiles after it would read the untouched one.
#[test]
fn a_tile_that_wrote_over_a_renamed_column_still_does() {
    let cases = json!([
        ["Constant", {"fields": [{"name": "old", "value": "1"}]}],
        ["SetValueField", {"fields": [{"name": "old", "replaceby": "other"}]}],
        ["ValueMapper", {"fieldToUse": "other", "targetField": "old"}],
        ["ReplaceString", {"fields": [{"inStreamName": "other", "outStreamName": "old"}]}],
        ["NumericCalculator", {"calculations": [{"fieldName": "old", "fieldA": "other"}]}],
        ["ConcatFields", {"targetFieldName": "old", "fields": [{"name": "other"}]}],
        ["SplitColumnAction", {"sourceColumn": "other", "additions": [{"name": "old"}]}],
        ["InlaySplitToRows", {"sourceColumn": "other", "targetColumn": "old"}],
        ["JsonExpandAction", {"operations": [{"sourceColumn": "other", "name": "old"}]}],
        ["WindowAction", {"additions": [{"name": "old"}]}],
        ["Normalizer", {"typefield": "old", "fields": [{"sourceField": "old", "destField": "other"}]}],
        ["NormalizeAll", {"idFields": ["other"], "valueField": "old"}],
    ]);
    for case in cases.as_array().unwrap() {
        let writer = tile(case[0].as_str().unwrap(), "writer", &["input"], case[1].clone());
        let mut editor = editor(vec![tile("LoadFromVault", "input", &[], json!({})), writer]);
        let before = raw(&editor, "writer").to_string();

        let renames = vec![ColumnRename { from: "old".into(), to: "new".into() }];
        editor.apply(vec![Edit::RenameColumns { tile: "input".into(), renames }], None).unwrap();
        assert_eq!(raw(&editor, "writer").to_string(), before.replace("\"old\"", "\"new\""));
    }
}

/// A flow whose canvas has a tile inside a section, a comment, and a script tile.
fn decorated() -> Editor {
    let elements = json!([
        {"id": "section", "type": "Section", "x": 100, "y": 100, "width": 400, "height": 200, "name": "Prepare", "backgroundColor": "var(--colorChartGreen6)"},
        {"id": "input", "type": "Tile", "x": 20, "y": 40, "parentId": "section", "color": 3238043, "colorSource": null},
        {"id": "script", "type": "Tile", "x": 600, "y": 140},
        {"id": "comment", "type": "Comment", "x": 100, "y": 400, "body": "Ask finance", "author": 7},
    ]);
    let flow = json!({
        "actions": [
            tile("LoadFromVault", "input", &[], json!({"notes": [{"x1": null, "body": "Nightly"}]})),
            tile("PythonEngineAction", "script", &["input"], json!({"script": "print(1)", "condaEnv": {"python": "3"}})),
        ],
        "gui": {"canvases": {"default": {"elements": elements, "disabledActions": ["script"]}}, "elements": elements},
    });
    Editor::new(Flow::parse(&flow.to_string()).unwrap())
}

#[test]
fn places_are_absolute_whatever_happens_to_the_section() {
    let mut editor = decorated();
    let element = |editor: &Editor| editor.flow().canvas()["elements"][1].clone();
    assert_eq!(viewed(&editor, "input")["at"], json!({"x": 120, "y": 140}));

    let stored = element(&editor);
    make(&mut editor, json!({"edit": "shift", "ids": ["section", "input"], "by": {"x": 16, "y": 0}}));
    assert_eq!((element(&editor), &viewed(&editor, "input")["at"]), (stored, &json!({"x": 136, "y": 140})));

    make(&mut editor, json!({"edit": "move", "places": [{"id": "input", "at": {"x": 0, "y": 0}}]}));
    assert_eq!(
        element(&editor),
        json!({"id": "input", "type": "Tile", "x": 0, "y": 0, "color": 3238043, "colorSource": null})
    );

    editor.undo().unwrap();
    make(&mut editor, json!({"edit": "delete", "ids": ["section"]}));
    assert_eq!(viewed(&editor, "input")["at"], json!({"x": 136, "y": 140}));
    assert_eq!(editor.flow().root()["gui"]["elements"], editor.flow().canvas()["elements"]);
}

#[test]
fn everything_on_the_canvas_survives_copy_and_paste() {
    let source = decorated();
    let text = edit::copy(source.flow(), &["section", "input", "script", "comment"].map(String::from));
    assert_eq!(serde_json::from_str::<Value>(&text).unwrap()["contentType"], "domo/dataflow-entities");

    let mut target = Editor::new(Flow::new(source.flow().name()));
    make(&mut target, json!({"edit": "paste", "text": text, "at": {"x": 100, "y": 100}}));
    assert_eq!(serde_json::to_value(target.view()).unwrap(), serde_json::to_value(source.view()).unwrap());
    assert_eq!(raw(&target, "script")["condaEnv"], json!({"python": "3"}));
    assert!(target.flow().to_text().contains("\"author\": 7"));
}

#[test]
fn a_duplicate_has_its_own_ids_wires_and_dataset() {
    let mut editor = joined();
    let text = edit::copy(editor.flow(), &["filter", "join", "out"].map(String::from));
    make(&mut editor, json!({"edit": "paste", "text": text, "at": {"x": 0, "y": 256}}));

    let actions = editor.flow().actions();
    let [filter, join, out] = [5, 6, 7].map(|index| actions[index]);
    assert_eq!([filter.name(), join.name(), out.name()], ["filter 2", "join 2", "out 2"]);
    assert_eq!(filter.wires()[0].tile, "left");
    assert_eq!([&join.raw()["step1"], &join.raw()["step2"]], [filter.id(), "right"]);
    assert_eq!(out.raw()["dataSource"], json!({"name": "Sales 2"}));

    let refusal = attempt(&mut editor, json!({"edit": "paste", "text": "hello", "at": {"x": 0, "y": 0}}));
    assert!(refusal.unwrap_err().contains("holds no tiles"));
}

#[test]
fn typing_is_one_step_and_the_unsaved_mark_is_truthful() {
    let mut editor = joined();
    let mut name =
        |name: &str| editor.apply(vec![Edit::RenameFlow { name: name.into() }], Some("name".into())).unwrap();
    ["Tests", "Test", "Tested", "Tested twice"].into_iter().for_each(&mut name);
    assert!(editor.is_dirty());

    editor.undo().unwrap();
    assert_eq!((editor.flow().name(), editor.is_dirty(), editor.can_undo()), ("Test", false, false));
    editor.redo().unwrap();
    assert_eq!((editor.flow().name(), editor.is_dirty()), ("Tested twice", true));
}

#[test]
fn a_flow_whose_name_is_only_spaces_still_has_one_to_show() {
    let mut editor = joined();
    editor.apply(vec![Edit::RenameFlow { name: " ".into() }], None).unwrap();
    assert_eq!(editor.flow().name(), "Untitled flow");
}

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

/// An edit made from a few random numbers, on whatever the flow holds by then.
fn arbitrary_edit(editor: &Editor, step: usize, [what, first, second, third]: [usize; 4]) -> Value {
    let view = editor.view();
    let tiles = view.tiles.iter().map(|tile| tile.id.as_str());
    let ids: Vec<&str> = tiles
        .chain(view.annotations.iter().map(|annotation| annotation.id.as_str()))
        .chain(["gone"])
        .collect();
    let (one, other, fresh) = (ids[first % ids.len()], ids[second % ids.len()], format!("new {step}"));
    let (at, port) = (json!({"x": second, "y": third}), json!({"tile": other, "index": third % 3}));
    let size = json!({"width": second + 1, "height": third + 1});
    let catalogue = inlay_flow::tiles::catalogue();

    match what {
        0..=2 => add(&fresh, catalogue[third % catalogue.len()].kind),
        3..=5 => connect(one, other, third % 3),
        6 => json!({"edit": "disconnect", "port": port}),
        7 => json!({"edit": "insert", "tile": one, "into": [port]}),
        8 => json!({"edit": "delete", "ids": [one, other]}),
        9 => json!({"edit": "move", "places": [{"id": one, "at": at}]}),
        10 => {
            json!({"edit": "addAnnotation", "id": fresh, "kind": (["section", "note"][third % 2]), "at": at, "size": size})
        }
        11 => json!({"edit": "resize", "id": one, "size": size}),
        12 => {
            json!({"edit": "paste", "text": edit::copy(editor.flow(), &[one.into(), other.into()]), "at": at})
        }
        13 => json!({"edit": "rename", "id": one, "name": fresh}),
        14 => json!({"edit": "setDisabled", "tile": one, "isDisabled": third % 2 == 0}),
        15 => json!({"edit": "setColor", "tile": one, "color": third}),
        16 => json!({"edit": "setTileNote", "tile": one, "index": third % 2, "text": fresh}),
        17 => json!({"edit": "setFile", "tile": one, "file": "/data/rows.csv"}),
        18 => json!({"edit": "renameColumns", "tile": one, "renames": [{"from": "a", "to": fresh}]}),
        19 => json!({"edit": "setRegion", "tile": one, "region": {"zone": "Asia/Tokyo", "locale": ""}}),
        _ => json!({"edit": "configure", "tile": one, "settings": {"type": "SQL", "statements": [fresh]}}),
    }
}

proptest! {
    #![proptest_config(Config { cases: 96, rng_seed: RngSeed::Fixed(9), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_edits_undo_to_the_start_and_redo_to_the_end(
        is_decorated: bool,
        steps in prop::collection::vec([0..21usize, 0..600, 0..600, 0..600], 1..30),
    ) {
        let mut editor = if is_decorated { decorated() } else { joined() };
        let mut texts = vec![editor.flow().to_text()];
        for (step, numbers) in steps.into_iter().enumerate() {
            let edit = arbitrary_edit(&editor, step, numbers);
            let is_refused = attempt(&mut editor, edit).is_err();
            let text = editor.flow().to_text();
            prop_assert!(!is_refused || texts.last() == Some(&text));

            // However unfinished, the flow reopens, and no edit leaves a cycle or a wire from nowhere.
            let reopened = Flow::parse(&text).unwrap();
            prop_assert!(inlay_flow::Graph::new(&reopened).cycle().is_none());
            prop_assert!(reopened.actions().iter().flat_map(|action| action.wires()).all(|wire| reopened.action(&wire.tile).is_some()));
            texts.push(text);
        }
        texts.dedup();

        for text in texts.iter().rev().skip(1) {
            editor.undo().unwrap();
            prop_assert_eq!(&editor.flow().to_text(), text);
        }
        prop_assert!(!editor.is_dirty() && !editor.can_undo());
        for text in &texts[1..] {
            editor.redo().unwrap();
            prop_assert_eq!(&editor.flow().to_text(), text);
        }
    }
}

#[test]
fn json_replaces_a_tiles_settings_and_nothing_else() {
    let mut editor =
        editor(vec![tile("Filter", "filter", &[], json!({"filterList": 5, "stale": true, "input": "x"}))]);
    let set = |text: &str| json!({"edit": "setJson", "tile": "filter", "text": text});
    assert!(attempt(&mut editor, set("{\n]")).unwrap_err().contains("line 2"));
    assert!(attempt(&mut editor, set("[]")).unwrap_err().contains("must be an object"));

    make(&mut editor, set(r#"{"id": "other", "type": "Limit", "filterList": []}"#));
    assert_eq!(
        raw(&editor, "filter"),
        tile("Filter", "filter", &[], json!({"filterList": [], "input": "x"}))
    );
}
