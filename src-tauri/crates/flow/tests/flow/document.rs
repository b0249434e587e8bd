//! Domo's wrappers and spellings, in and out.

use inlay_flow::tiles::{self, TileSettings};
use inlay_flow::{ExportForm, Flow, export};
use serde_json::{Value, json};

use crate::support::{Bench, in_repository, lines, output, tile};

/// In the server's spelling, out of order, with fields and a tile that Inlay does not know.
fn server_flow() -> Value {
    json!({
        "id": 12, "name": "Picks", "databaseType": "MAGIC", "futureField": {"big": 9007199254740993_u64, "ratio": 0.1},
        "actions": [
            {"type": "PublishToVault", "id": "out", "dependsOn": ["join"], "inputs": ["join"], "dataSource": {"name": "Out"}, "tables": [{}]},
            {"type": "MergeJoin", "id": "join", "name": "Join", "dependsOn": ["rows", "copy"], "joinType": "INNER",
             "relationshipType": "MANY_TO_MANY", "step1": "rows", "step2": "copy", "keys1": ["n"], "keys2": ["m"],
             "notes": [{"x1": null, "body": "Why we join"}], "gui": {"x": 1, "y": 2, "color": null, "sampleJson": null}},
            {"type": "SelectValues", "id": "copy", "name": "Copy", "dependsOn": ["rows"], "fields": [{"name": "n", "rename": "m", "hint": 7}]},
            {"type": "FixedInput", "id": "rows", "name": "Rows", "schema": [{"name": "n", "dataType": "LONG"}], "rows": [["4"]],
             "gui": {"x": 10, "y": 20, "color": 3238043}},
            {"type": "QuantumAction", "id": "odd", "name": "Odd", "dependsOn": ["rows"], "qubits": [1, null]},
        ],
        "gui": {"canvases": {"default": {"disabledActions": [], "elements": [
            {"id": "join", "type": "Tile", "x": 30, "y": 40, "parentId": "box"},
            {"id": "box", "type": "Section", "x": 100, "y": 200, "width": 300, "height": 90, "name": "Matching"},
            {"id": "memo", "type": "Comment", "text": "Read me"},
        ]}}},
    })
}

fn parse(document: &Value) -> Flow {
    Flow::parse(&document.to_string()).unwrap()
}

#[test]
fn every_wrapper_and_spelling_runs() {
    let (flow, bench) = (server_flow(), Bench::new());
    let (actions, clipboard) = (&flow["actions"], export(&parse(&flow), ExportForm::Clipboard).json);
    let wrappers = [
        json!({"versionNumber": 3, "dataFlow": flow}),
        json!({"contentType": "domo/dataflow-actions", "data": actions}),
        json!({"databaseType": "MAGIC", "settings": {}, "actions": actions}),
        json!({"procedures": [{"actions": actions}]}),
        json!({"metaData": {}, "onboardFlows": [flow]}),
        actions.clone(),
        clipboard,
        flow.clone(),
    ];
    for wrapper in wrappers {
        bench.run(&parse(&wrapper)).unwrap();
        assert_eq!(lines(&bench.dataset("Out")), ["4|4"], "{wrapper}");
    }
}

#[test]
fn an_unedited_flow_is_saved_and_exported_as_it_came() {
    let folder = tempfile::tempdir().unwrap();
    let (original, path) = (server_flow(), folder.path().join("flow.json"));
    for document in [original.clone(), json!({"versionNumber": 3, "dataFlow": original})] {
        parse(&document).save(&path).unwrap();
        assert_eq!(std::fs::read_to_string(&path).unwrap(), format!("{document:#}\n"));
        assert_eq!(export(&Flow::open(&path).unwrap(), ExportForm::Dataflow).json, original);
    }
}

#[test]
fn the_clipboard_has_the_editors_spelling_and_round_trips() {
    let flow = parse(&server_flow());
    let clipboard = export(&flow, ExportForm::Clipboard).json;
    let (data, join) = (&clipboard["data"], &clipboard["data"]["actions"][1]);
    assert_eq!(
        join["dependsOn"],
        json!({"0": {"actionId": "rows", "outputId": null}, "1": {"actionId": "copy", "outputId": null}})
    );
    assert_eq!([&join["relationshipType"], &join["notes"][0]["body"]], ["MTM", "Why we join"]);
    assert_eq!(data["nodes"][1], json!({"id": "join", "type": "Tile", "x": 30, "y": 40, "parentId": "box"}));
    assert_eq!(data["actionColors"]["rows"]["color"], 3238043);
    assert_eq!([&data["sections"][0]["name"], &data["comments"][0]["text"]], ["Matching", "Read me"]);
    assert_eq!(export(&parse(&clipboard), ExportForm::Clipboard).json, clipboard);

    let alone = flow.to_clipboard(|id| id == "join");
    assert_eq!(alone["data"]["nodes"], json!([{"id": "join", "type": "Tile", "x": 130, "y": 240}]));
}

#[test]
fn changing_a_setting_touches_nothing_else() {
    let mut raw = json!({"type": "SelectValues", "id": "s", "odd": 1, "fields": [{"name": "a", "hint": 7}, {"name": "b", "rename": "", "hint": 8}]});
    let flow = parse(&json!([raw]));
    let Some(TileSettings::SelectValues(mut settings)) = TileSettings::of(&flow.actions()[0]).unwrap() else {
        panic!()
    };
    settings.fields[0].rename = "A".into();
    TileSettings::SelectValues(settings.clone()).write_into(&mut raw);
    settings.fields.swap(0, 1);
    TileSettings::SelectValues(settings).write_into(&mut raw);
    assert_eq!(
        raw,
        json!({"type": "SelectValues", "id": "s", "odd": 1, "fields": [{"name": "b", "rename": "", "hint": 8}, {"name": "a", "hint": 7, "rename": "A"}]})
    );
}

#[test]
fn export_warns_of_what_domo_may_not_take() {
    let flow = Bench::new().flow([
        tile("LoadFromVault", "Bound", json!({"dataSourceId": "11111111-1111-4111-8111-111111111111"})),
        tile("Filter", "Fine", json!({})),
        tile("PythonEngineAction", "Script", json!({})),
        tile("InlayAssert", "Assert", json!({})),
        tile("MetaSelectAction", "Meta", json!({})),
        tile("MergeJoin", "Join", json!({"inlay": {"ignoreCase": true}})),
        tile(
            "GroupBy",
            "List",
            json!({"groups": ["a"], "fields": [{"name": "b", "expression": "GROUP_CONCAT(b ORDER BY c)"}]}),
        ),
        tile(
            "SQL",
            "Plain query",
            json!({"statements": ["SELECT GROUP_CONCAT(UPPER(b)) FROM t ORDER BY 1"]}),
        ),
        tile("SQL", "Query", json!({"statements": ["SELECT group_concat(UPPER(b) order by c) FROM t"]})),
        output("Out"),
    ]);
    let warnings = export(&flow, ExportForm::Dataflow).warnings;
    let tiles: Vec<_> = warnings.iter().filter_map(|warning| warning.tile.as_deref()).collect();
    assert_eq!(tiles, ["Assert", "Meta", "Join", "List", "Query"]);
}

#[test]
fn what_is_no_magic_flow_is_refused_in_words() {
    let refusals = [
        (
            r#"{"name": "Ledger", "databaseType": "MYSQL", "actions": []}"#.to_owned(),
            "\"Ledger\" is a MySQL DataFlow",
        ),
        ("{\"actions\": [\n{,}]}".into(), "line 2 column 2"),
        ("7".into(), "no \"actions\" list"),
        (r#"{"onboardFlows": [{}, {}]}"#.into(), "a list of DataFlows"),
        (r#"[{"type": "Limit"}]"#.into(), "entry 1 of \"actions\" has no \"id\""),
        (
            r#"[{"type": "Limit", "id": "a"}, {"type": "Limit", "id": "a"}]"#.into(),
            "Two tiles have the id \"a\"",
        ),
        ("[".repeat(100_000) + &"]".repeat(100_000), "nested more than"),
    ];
    for (text, words) in refusals {
        let message = inlay_flow::on_large_stack(|| Flow::parse(&text)).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn a_long_chain_of_rules_opens_from_utf16() {
    let bench = Bench::new();
    let chain = (1..=200).fold(String::new(), |rest, n| {
        format!(r#"{{"expression": "Number <> {n}", "andFilterList": [{rest}]}}"#)
    });
    let text = format!(
        r#"[{{"type": "ExpressionRowGenerator", "id": "a", "rowCount": 201}},
            {{"type": "Filter", "id": "b", "dependsOn": ["a"], "filterList": [{chain}]}},
            {{"type": "PublishToVault", "id": "Out", "dependsOn": ["b"]}}]"#
    );
    let path = bench.folder.path().join("flow.json");
    std::fs::write(
        &path,
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
    )
    .unwrap();
    bench.run(&inlay_flow::on_large_stack(|| Flow::open(&path)).unwrap()).unwrap();
    assert_eq!(lines(&bench.dataset("Out")), ["201"]);
}

#[test]
fn the_generated_tile_reference_is_current() {
    let path = in_repository("docs/tiles.md");
    if std::env::var_os("INLAY_REGENERATE").is_some() {
        std::fs::write(&path, tiles::reference_page()).unwrap();
    }
    assert!(std::fs::read_to_string(path).unwrap() == tiles::reference_page(), "run scripts/generate");
}
