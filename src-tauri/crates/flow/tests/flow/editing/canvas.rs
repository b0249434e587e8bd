//! Places, sections, and copies of tiles.

use inlay_flow::Flow;
use inlay_flow::edit::{self, Editor};
use serde_json::{Value, json};

use super::{attempt, decorated, joined, make, raw, viewed};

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
