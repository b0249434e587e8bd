//! New names, and what follows them downstream.

use inlay_flow::edit::{self, ColumnRename, Edit};
use serde_json::json;

use super::{add, editor, joined, make, raw, tile};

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

#[test]
fn a_flow_whose_name_is_only_spaces_still_has_one_to_show() {
    let mut editor = joined();
    editor.apply(vec![Edit::RenameFlow { name: " ".into() }], None).unwrap();
    assert_eq!(editor.flow().name(), "Untitled flow");
}
