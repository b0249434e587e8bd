//! Wires, as tiles come and go.

use serde_json::json;

use super::{add, attempt, configure, connect, joined, make, raw, viewed};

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
