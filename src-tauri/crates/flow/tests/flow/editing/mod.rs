//! Edits, as the designer sends them. Here are the flows and edits that the tests share.

mod canvas;
mod history;
mod renaming;
mod settings;
mod storage;
mod wiring;

use inlay_flow::Flow;
use inlay_flow::edit::Editor;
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
