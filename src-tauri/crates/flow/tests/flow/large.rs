//! Flows on a file large enough to be split across cores, and under little memory.

use std::fmt::Write;

use inlay_flow::{Cause, MIN_MEMORY_LIMIT, Monitor, RunOptions, RunReport};
use serde_json::{Value, json};

use crate::cluster::on_cluster;
use crate::support::{Bench, formula, lines, output, tile};

const ROWS: usize = 60_000;
const KEYS: usize = 1_000;

/// Row `n` has the key `n % KEYS`.
fn large_input(bench: &Bench) -> Value {
    let (mut csv, padding) = ("n,key,padding\n".to_owned(), "x".repeat(220));
    (0..ROWS).for_each(|n| writeln!(csv, "{n},k{},{padding}{n}", n % KEYS).unwrap());
    let input = bench.input("Rows", &csv);
    let table = inlay_files::Table::open(&bench.folder.path().join("Rows.csv"), &Default::default()).unwrap();
    assert!(table.chunk_count() > 2 && !table.is_settled());
    input
}

fn from_input(mut tile: Value) -> Value {
    tile["dependsOn"] = json!(["Rows"]);
    tile
}

fn only(id: &str, columns: &[&str]) -> Value {
    tile("SelectValues", id, json!({"fields": columns}))
}

#[test]
fn order_dependent_tiles_see_the_input_order() {
    let report = run_order_dependent_tiles(Bench::new());
    let rows_of = |id: &str| report.tiles.iter().find(|tile| tile.tile == id).unwrap().rows.clone();
    assert_eq!(
        [rows_of("Rows"), rows_of("Unique")],
        [[Some(ROWS as u64)], [Some(KEYS as u64)]],
        "the input is read once"
    );
}

#[test]
fn order_dependent_tiles_see_the_input_order_on_a_cluster() {
    run_order_dependent_tiles(on_cluster());
}

fn run_order_dependent_tiles(bench: Bench) -> RunReport {
    let firsts = json!({"groups": ["key"], "fields": [
        {"name": "first", "source": "n", "type": "FIRST"},
        {"name": "last", "source": "n", "type": "LAST"},
        {"name": "all", "source": "n", "type": "CONCAT_COMMA"},
    ]});
    let ties = json!({"groupRules": [{"column": "key"}], "orderRules": [{"column": "key"}], "additions": [
        {"name": "place", "operation": {"operationType": "ROW_NUMBER"}},
    ]});
    let pivot = json!({"keyField": "key", "fields": [{"fieldName": "n", "keyValue": "k7"}]});
    let flow = bench.flow([
        large_input(&bench),
        tile("GroupBy", "Group", firsts),
        output("Groups"),
        from_input(tile("Unique", "Unique", json!({"fields": ["key"]}))),
        only("Unique n", &["n"]),
        output("Firsts"),
        from_input(tile("Limit", "Limit", json!({"offset": ROWS - 2, "limit": 5}))),
        only("Limit n", &["n"]),
        output("Tail"),
        from_input(tile("Denormaliser", "Pivot", pivot)),
        output("Pivoted"),
        from_input(tile("WindowAction", "Window", ties)),
        tile("Order", "Order", json!({"orderBy": [{"expression": "place", "orderType": "DESCENDING"}]})),
        formula("Number", "row", "ROW_NUMBER()"),
        only("Window n", &["row", "n", "place"]),
        output("Places"),
    ]);
    let report = bench.run(&flow).unwrap();

    let group = |key: usize| {
        format!("k{key}|{key}|{}|{}", ROWS - KEYS + key, itertools::join((key..ROWS).step_by(KEYS), ","))
    };
    assert_eq!(lines(&bench.dataset("Groups")), (0..KEYS).map(group).collect::<Vec<_>>());
    assert_eq!(lines(&bench.dataset("Firsts")), (0..KEYS).map(|n| n.to_string()).collect::<Vec<_>>());
    assert_eq!(lines(&bench.dataset("Tail")), [(ROWS - 2).to_string(), (ROWS - 1).to_string()]);
    assert_eq!(lines(&bench.dataset("Pivoted")), [(ROWS - KEYS + 7).to_string()]);
    let place = |row: usize| {
        format!(
            "{}|{}|{}",
            row + 1,
            ROWS - KEYS - row / KEYS * KEYS + row % KEYS,
            (ROWS - 1 - row) / KEYS + 1
        )
    };
    assert!(lines(&bench.dataset("Places")).into_iter().eq((0..ROWS).map(place)));
    report
}

#[test]
fn spilling_changes_no_result_and_leaves_no_file() {
    let mut bench = Bench::new();
    let join = json!({"dependsOn": ["Unique", "Rows"], "keys1": ["padding"], "keys2": ["padding"], "joinType": "LEFT OUTER", "schemaModification2": [
        {"name": "n", "rename": "again"}, {"name": "key", "remove": true}, {"name": "padding", "remove": true},
    ]});
    let flow = bench.flow([
        large_input(&bench),
        tile("Unique", "Unique", json!({"fields": ["padding"]})),
        tile("MergeJoin", "Join", join),
        tile("Order", "Order", json!({"orderBy": [{"expression": "again", "orderType": "DESCENDING"}]})),
        formula("Length", "length", "LENGTH(padding)"),
        only("Columns", &["n", "again", "length"]),
        output("Out"),
    ]);
    bench.environment.memory_limit = Some(MIN_MEMORY_LIMIT);
    bench.run(&flow).unwrap();

    let expected = (0..ROWS).rev().map(|n| format!("{n}|{n}|{}", 220 + n.to_string().len()));
    assert!(lines(&bench.dataset("Out")).into_iter().eq(expected));
    let scratch = bench.environment.workspace.scratch().unwrap().path().parent().unwrap().to_owned();
    assert_eq!(std::fs::read_dir(scratch).unwrap().count(), 0);
}

#[test]
fn a_sort_and_a_grouping_beyond_memory_keep_their_order() {
    let mut bench = Bench::new();
    let flow = bench.flow([
        large_input(&bench),
        tile("Order", "Order", json!({"orderBy": [{"expression": "key"}]})),
        tile(
            "GroupBy",
            "Group",
            json!({"groups": ["padding"], "fields": [{"name": "n", "source": "n", "type": "LAST"}]}),
        ),
        only("Columns", &["n"]),
        output("Out"),
    ]);
    bench.environment.memory_limit = Some(MIN_MEMORY_LIMIT);
    bench.run(&flow).unwrap();

    let expected = itertools::Itertools::sorted_by_key(0..ROWS, |n| (n % KEYS).to_string());
    assert!(lines(&bench.dataset("Out")).into_iter().eq(expected.map(|n| n.to_string())));
}

#[test]
fn what_cannot_fit_names_its_tile() {
    let mut bench = Bench::new();
    let renamed =
        ["n", "key", "padding"].map(|name| json!({"name": name, "rename": format!("other {name}")}));
    let pairs = json!({"dependsOn": ["Rows", "Rows"], "joinType": "CROSS", "schemaModification2": renamed});
    let flow = bench.flow([large_input(&bench), tile("MergeJoin", "Every pair", pairs), output("Out")]);
    bench.environment.memory_limit = Some(MIN_MEMORY_LIMIT);

    let problem = bench.run(&flow).unwrap_err();
    assert_eq!((problem.cause, problem.tile.as_deref()), (Cause::OutOfMemory, Some("Every pair")));
}

#[test]
fn a_late_value_decides_the_type_whatever_is_read() {
    run_with_a_late_value(Bench::new());
}

#[test]
fn a_late_value_decides_the_type_on_a_cluster() {
    run_with_a_late_value(on_cluster());
}

fn run_with_a_late_value(bench: Bench) {
    let input = large_input(&bench);
    let path = bench.folder.path().join("Rows.csv");
    std::fs::write(&path, std::fs::read_to_string(&path).unwrap().replace("\n40123,", "\nlate,")).unwrap();
    let first_row = [tile("Limit", "Limit", json!({"limit": 1})), only("Columns", &["n"])];
    let text_columns = [
        tile("SchemaAction", "Schema", json!({})),
        tile(
            "Filter",
            "Text",
            json!({"filterList": [{"expression": "type = 'STRING' AND name <> 'padding'"}]}),
        ),
        tile("MetaSelectAction", "Meta", json!({"dependsOn": ["Rows", "Text"]})),
    ];
    for tiles in [&first_row[..], &text_columns] {
        bench.run(&bench.flow([std::slice::from_ref(&input), tiles, &[output("Out")]].concat())).unwrap();
        let first = &bench.dataset("Out").columns[0];
        assert_eq!((first.name.as_str(), first.ty), ("n", inlay_formula::Type::String));
    }
}

#[test]
fn a_cancelled_run_changes_nothing() {
    let bench = Bench::new();
    let endless = tile("ExpressionRowGenerator", "Series", json!({"rowCount": u32::MAX}));
    let total =
        tile("GroupBy", "Total", json!({"fields": [{"name": "sum", "source": "Number", "type": "SUM"}]}));
    let flow = bench.flow([endless, total, output("Out")]);

    let monitor = Monitor::default();
    let problem = std::thread::scope(|scope| {
        let running =
            scope.spawn(|| inlay_flow::run(&flow, &bench.environment, &RunOptions::default(), &monitor));
        while bench.environment.workspace.runs(None, 1).unwrap().is_empty() {
            std::thread::yield_now();
        }
        monitor.cancel();
        running.join().unwrap().unwrap_err()
    });
    assert_eq!(problem.cause, Cause::Cancelled);
    assert!(bench.environment.workspace.datasets().unwrap().is_empty());
}

#[test]
fn long_and_wide_flows_run() {
    let bench = Bench::new();
    let steps = (0..2_000).map(|step| formula(&format!("Step {step}"), "n", "n + 1"));
    bench
        .run(&bench.flow([bench.input("One", "n\n0\n")].into_iter().chain(steps).chain([output("Long")])))
        .unwrap();
    assert_eq!(lines(&bench.dataset("Long")), ["2000"]);

    let csv = |width: usize| {
        format!(
            "{}\n{}\n",
            itertools::join((0..width).map(|n| format!("c{n}")), ","),
            itertools::join(0..width, ",")
        )
    };
    let doubled = formula("Double", "expr", "EXPRESS(@1 * 2, expr)");
    let meta =
        tile("MetaSelectAction", "Meta", json!({"dependsOn": ["Wide", "Double"], "typeField": "type"}));
    for width in [1_499, 1_500] {
        let tiles = [
            bench.input("Wide", &csv(width)),
            tile("SchemaAction", "Schema", json!({})),
            doubled.clone(),
            meta.clone(),
            output("Out"),
        ];
        bench.run(&bench.flow(tiles)).unwrap();
        assert_eq!(lines(&bench.dataset("Out")), [itertools::join((0..width).map(|n| n * 2), "|")]);
    }
}
