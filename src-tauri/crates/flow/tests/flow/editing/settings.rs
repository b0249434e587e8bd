//! Changes to a tile's settings, which leave the rest of the flow as it was.

use serde_json::json;

use super::{attempt, configure, editor, joined, make, raw, tile};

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
