//! How a run finds its inputs and writes its outputs, and what a check finds.

use inlay_flow::{Flow, Monitor, RunOptions, Severity, check};
use inlay_workspace::{Target, UpdateMethod};
use serde_json::{Value, json};

use crate::support::{Bench, formula, lines, output, tile};

fn import(bench: &Bench, name: &str, csv: &str, method: UpdateMethod) -> String {
    bench.input("import", csv);
    let (target, workspace) = (Target { id: None, name: name.into(), method }, &bench.environment.workspace);
    workspace.import(&bench.folder.path().join("import.csv"), &Default::default(), &target).unwrap();
    workspace.find(name).unwrap().id
}

fn result(bench: &Bench, tiles: impl IntoIterator<Item = Value>) -> Vec<String> {
    bench.run(&bench.flow(tiles.into_iter().chain([output("Out")]))).unwrap();
    lines(&bench.dataset("Out"))
}

#[test]
fn an_input_takes_a_given_file_then_its_own_then_its_id_then_its_name() {
    let mut bench = Bench::new();
    import(&bench, "Sales", "a\nby name\n", UpdateMethod::Replace);
    let id = import(&bench, "Other", "a\nby id\n", UpdateMethod::Replace);
    let mut input = json!({"type": "LoadFromVault", "id": "in", "name": "Sales", "dataSourceId": "unknown"});
    assert_eq!(result(&bench, [input.clone()]), ["by name"]);
    input["dataSourceId"] = id.into();
    assert_eq!(result(&bench, [input.clone()]), ["by id"]);
    input["inlay"] = bench.input("own", "a\nown file\n")["inlay"].clone();
    assert_eq!(result(&bench, [input.clone()]), ["own file"]);
    bench.input("given", "a\ngiven file\n");
    bench.environment.stand_ins.push(("Sales".into(), bench.folder.path().join("given.csv")));
    assert_eq!(result(&bench, [input.clone()]), ["given file"]);

    bench.environment.may_read_files = false;
    assert!(bench.run(&bench.flow([input, output("Out")])).unwrap_err().message.contains("datasets only"));
}

#[test]
fn a_file_stands_in_for_a_script_and_all_before_it() {
    let bench = Bench::new();
    let script = tile("REngineAction", "Script", json!({"inlay": bench.input("scores", "a\n5\n")["inlay"]}));
    assert_eq!(result(&bench, [tile("LoadFromVault", "Unbound", json!({})), script]), ["5"]);
}

#[test]
fn a_flow_reads_its_own_output_from_the_first_run() {
    let bench = Bench::new();
    let history = json!({"type": "LoadFromVault", "id": "history", "name": "Out"});
    let both = tile("UnionAll", "Both", json!({"dependsOn": ["history", "New"]}));
    assert_eq!(result(&bench, [history.clone(), bench.input("New", "a\n1\n"), both.clone()]), ["1"]);
    assert_eq!(result(&bench, [history, bench.input("New", "a\n2\n"), both]), ["1", "2"]);
}

#[test]
fn an_input_chooses_batches() {
    let bench = Bench::new();
    let by_day = || UpdateMethod::Partition { column: "day".into(), retain: None };
    import(&bench, "Log", "day,n\nmon,1\ntue,2\n", by_day());
    let log = |settings: Value| tile("LoadFromVault", "Log", settings);
    let new_only = log(json!({"versionWindow": {"type": "NEW"}}));
    assert_eq!(result(&bench, [new_only.clone()]), ["mon|1", "tue|2"]);
    import(&bench, "Log", "day,n\nwed,3\n", by_day());
    let trial = RunOptions {
        files: vec![("Out".into(), bench.folder.path().join("trial.csv"))],
        ..RunOptions::default()
    };
    inlay_flow::run(
        &bench.flow([new_only.clone(), output("Out")]),
        &bench.environment,
        &trial,
        &Monitor::default(),
    )
    .unwrap();
    assert_eq!(result(&bench, [new_only.clone()]), ["wed|3"]);
    assert_eq!(result(&bench, [new_only]), [""; 0]);

    let chosen = log(
        json!({"visiblePartitionColumn": "part", "versionWindow": {"type": "EXPRESSION", "expression": "partition.name <> 'tue'"}}),
    );
    let batches = tile(
        "GroupBy",
        "Batches",
        json!({"groups": ["part"], "fields": [{"name": "n", "source": "_BATCH_ID_", "type": "COUNT_DISTINCT"}]}),
    );
    assert_eq!(result(&bench, [chosen, batches]), ["mon|1", "wed|1"]);
}

#[test]
fn partitions_are_replaced_and_retained() {
    let bench = Bench::new();
    let settings = json!({"versionChainType": "APPEND", "partitioned": true, "partitionIdColumns": ["day"], "retainPartitionExpression": "partition.name <> 'mon'"});
    for csv in ["day,n\nmon,1\ntue,2\nwed,3\n", "day,n\nwed,4\n"] {
        bench
            .run(&bench.flow([bench.input("Days", csv), tile("PublishToVault", "Out", settings.clone())]))
            .unwrap();
    }
    assert_eq!(lines(&bench.dataset("Out")), ["tue|2", "wed|4"]);
}

#[test]
fn one_output_runs_alone_and_an_assert_runs_without_one() {
    let bench = Bench::new();
    let assert = tile(
        "InlayAssert",
        "Many",
        json!({"dependsOn": ["Rows"], "checks": [{"kind": "ROW_COUNT", "min": 2}]}),
    );
    let flow = bench.flow([bench.input("Rows", "a\n1\n"), output("Good"), assert]);
    assert_eq!(bench.run(&flow).unwrap_err().tile.as_deref(), Some("Many"));
    assert!(bench.environment.workspace.datasets().unwrap().is_empty());

    let options = RunOptions { only: vec!["Good".into()], ..RunOptions::default() };
    inlay_flow::run(&flow, &bench.environment, &options, &Monitor::default()).unwrap();
    assert_eq!(lines(&bench.dataset("Good")), ["1"]);
}

fn findings(bench: &Bench, flow: &Flow) -> Vec<(Severity, String)> {
    let place = |problem: &inlay_flow::Problem| {
        [&problem.tile, &problem.field].map(|part| part.as_deref().unwrap_or_default()).join(" ")
    };
    check(flow, &bench.environment)
        .unwrap()
        .iter()
        .map(|problem| (problem.severity, place(problem)))
        .collect()
}

#[test]
fn a_check_finds_every_fault_once() {
    let bench = Bench::new();
    let formulas = [("a", "prise * 2"), ("b", "a + 1"), ("c", "1 +")]
        .map(|(name, text)| json!({"fieldName": name, "expression": text}));
    let flow = bench.flow([
        bench.input("Rows", "price\n1\n"),
        tile("ExpressionEvaluator", "Formulas", json!({"expressions": formulas})),
        tile("SelectValues", "Select", json!({"fields": ["b", "gone"]})),
        tile("Constant", "Constant", json!({"fields": [{"name": "n", "type": "LONG", "value": "abc"}]})),
        output("Out"),
    ]);
    let places = [
        "Formulas expressions.0.expression",
        "Formulas expressions.2.expression",
        "Select fields.1.name",
        "Constant fields.0.value",
    ];
    assert_eq!(findings(&bench, &flow), places.map(|place| (Severity::Error, place.to_owned())));
}

#[test]
fn a_check_parses_formulas_behind_an_unbound_input() {
    let bench = Bench::new();
    let rules =
        json!({"filterList": [{"expression": "a > 1", "andFilterList": [{"expression": "LENGHT(a) > 1"}]}]});
    let flow = bench.flow([
        tile("LoadFromVault", "Unbound", json!({})),
        formula("Fine", "b", "anything + 1"),
        formula("Total", "c", "SUM(b)"),
        tile("Filter", "Filter", rules),
        tile("SQL", "Query", json!({"statements": ["DROP TABLE t"]})),
    ]);
    let expected = [
        (Severity::Warning, "Unbound inlay.file"),
        (Severity::Error, "Total expressions.0.expression"),
        (Severity::Error, "Filter filterList.0.andFilterList.0.expression"),
        (Severity::Error, "Query statements.0"),
    ];
    assert_eq!(findings(&bench, &flow), expected.map(|(severity, place)| (severity, place.to_owned())));
}
