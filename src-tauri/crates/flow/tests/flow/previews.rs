//! What the designer is told about a flow.

use inlay_flow::preview::{ColumnMark, Depth, GridCell, JoinMatches, Preview, SAMPLE_ROWS, TileStatus};
use inlay_flow::{Flow, Monitor, Previewer};
use serde_json::json;

use crate::support::{Bench, formula, lines, tile};

fn previewer(bench: &Bench) -> Previewer {
    Previewer::new(bench.environment.clone()).unwrap()
}

fn preview(previewer: &Previewer, flow: &Flow, tile: &str, depth: Depth) -> Preview {
    previewer.preview(flow, tile, 0, depth, &Monitor::default()).unwrap()
}

fn all(preview: &Preview) -> Vec<String> {
    lines(&preview.page(0..usize::MAX, 0..usize::MAX).unwrap())
}

fn joined(bench: &Bench) -> Flow {
    let join = json!({"dependsOn": ["Doubled", "Right"], "keys1": ["k"], "keys2": ["k"], "schemaModification2": [{"name": "k", "remove": true}, {"name": "b", "rename": "B"}]});
    bench.flow([
        bench.input("Right", "k,b\n1,p\n1,q\n9,r\n"),
        bench.input("Left", "k,a\n1,5\n2,6\n3,\n"),
        formula("Doubled", "twice", "a * 2"),
        tile("MergeJoin", "Join", join),
    ])
}

#[test]
fn a_sample_says_so_and_the_full_result_follows() {
    let bench = Bench::new();
    let previewer = previewer(&bench);
    let count = tile("GroupBy", "Count", json!({"fields": [{"name": "rows", "type": "COUNT_ANY"}]}));
    let flow = bench.flow([tile("ExpressionRowGenerator", "Series", json!({"rowCount": 50_000})), count]);
    let [sample, full] = [Depth::Sample, Depth::Full].map(|depth| preview(&previewer, &flow, "Count", depth));
    assert_eq!((sample.summary().is_sample, all(&sample)), (true, vec![SAMPLE_ROWS.to_string()]));
    assert_eq!((full.summary().is_sample, all(&full)), (false, vec!["50000".to_owned()]));
}

#[test]
fn an_edit_recomputes_from_its_tile_down_and_a_changed_file_from_the_top() {
    let bench = Bench::new();
    let previewer = previewer(&bench);
    let input = bench.input("Rows", "a\n1\n2\n");
    let edited = |text: &str| {
        let monitor = Monitor::default();
        let flow = bench.flow([input.clone(), formula("Edited", "a", text)]);
        (
            all(&previewer.preview(&flow, "Edited", 0, Depth::Full, &monitor).unwrap()).join(" "),
            monitor.rows_read(),
        )
    };
    assert_eq!(edited("a + 1"), ("2 3".to_owned(), 2));
    assert_eq!(edited("a * 10"), ("10 20".to_owned(), 0));
    bench.input("Rows", "a\n1\n2\n3\n");
    assert_eq!(edited("a * 10"), ("10 20 30".to_owned(), 3));
}

#[test]
fn analysis_gives_columns_past_a_fault_and_past_meta_select() {
    let bench = Bench::new();
    let flow = bench.flow([
        bench.input("Rows", "a,b\n1,x\n"),
        tile("SchemaAction", "Schema", json!({})),
        formula("Names", "name", "UPPER(name)"),
        tile("MetaSelectAction", "Meta", json!({"dependsOn": ["Rows", "Names"]})),
        formula("Faulty", "c", "'é' || nope"),
        tile("Limit", "After", json!({})),
    ]);
    let previewer = previewer(&bench);
    let tiles = previewer.analyse(&flow, &Monitor::default()).unwrap().tiles;
    assert_eq!(
        tiles[3..].iter().map(|tile| tile.status).collect::<Vec<_>>(),
        [TileStatus::Ready, TileStatus::Faulty, TileStatus::Blocked]
    );
    assert_eq!(
        tiles[5].outputs[0].iter().map(|column| column.name.as_str()).collect::<Vec<_>>(),
        ["A", "B", "c"]
    );
    assert_eq!(tiles[4].problems[0].range.map(|range| (range.start, range.end)), Some((7, 11)));

    let lineage = previewer.lineage(&flow, "After", 0, "B", &Monitor::default()).unwrap();
    let lit: Vec<_> =
        lineage.iter().map(|tile| format!("{}.{}", tile.tile, tile.columns.join("+"))).collect();
    assert_eq!(lit, ["Rows.b", "Meta.B", "Faulty.B", "After.B"]);
}

#[test]
fn a_join_tells_its_matches_marks_and_row_counts() {
    let bench = Bench::new();
    let (previewer, flow, monitor) = (previewer(&bench), joined(&bench), Monitor::default());
    let matches = JoinMatches {
        left_matched: 1,
        left_unmatched: 2,
        right_matched: 2,
        right_unmatched: 1,
        pairs: 2,
        is_sample: false,
    };
    assert_eq!(previewer.join_matches(&flow, "Join", Depth::Sample, &monitor).unwrap(), Some(matches));

    let marks = |tile| {
        preview(&previewer, &flow, tile, Depth::Full)
            .summary()
            .columns
            .iter()
            .map(|column| column.change)
            .collect::<Vec<_>>()
    };
    assert_eq!(marks("Doubled"), [ColumnMark::Kept, ColumnMark::Kept, ColumnMark::Added]);
    assert_eq!(marks("Join"), [ColumnMark::Kept, ColumnMark::Kept, ColumnMark::Kept, ColumnMark::Changed]);

    let counts = self::previewer(&bench).row_counts(&flow, &monitor).unwrap().counts;
    assert_eq!(
        counts.iter().map(|count| format!("{} {}", count.tile, count.rows)).collect::<Vec<_>>(),
        ["Right 3", "Left 3", "Doubled 3", "Join 2"]
    );
}

#[test]
fn a_failed_row_comes_with_its_fault() {
    let bench = Bench::new();
    let flow =
        bench.flow([bench.input("Rows", "id,text\n1,7\n2,seven\n"), formula("Number", "n", "LONG(text)")]);
    let problem =
        previewer(&bench).preview(&flow, "Number", 0, Depth::Full, &Monitor::default()).err().unwrap();
    assert_eq!(lines(problem.rows.as_ref().unwrap()), ["2|seven"]);

    let counted = previewer(&bench).row_counts(&flow, &Monitor::default()).unwrap();
    assert_eq!(counted.counts.iter().map(|count| &count.tile).collect::<Vec<_>>(), ["Rows"]);
    assert_eq!(counted.problems.iter().map(|met| &met.message).collect::<Vec<_>>(), [&problem.message]);
}

#[test]
fn a_column_that_replaces_its_source_is_changed_rather_than_added() {
    let bench = Bench::new();
    let query = "SELECT a, a + 1 AS next, UPPER(b) AS loud, c + d AS total, 1 AS one FROM `Rows`";
    let flow = bench.flow([
        bench.input("Rows", "a,b,c,d\n1,x,2,3\n"),
        tile("SQL", "Query", json!({"statements": [query]})),
    ]);
    let rows = preview(&previewer(&bench), &flow, "Query", Depth::Full);
    let marks: Vec<_> = rows.summary().columns.iter().map(|column| column.change).collect();
    assert_eq!(
        marks,
        [ColumnMark::Kept, ColumnMark::Added, ColumnMark::Changed, ColumnMark::Added, ColumnMark::Added]
    );
}

#[test]
fn a_formula_is_tried_where_it_would_stand() {
    let bench = Bench::new();
    let (previewer, flow) = (previewer(&bench), joined(&bench));
    let tried = |tile, field, text| {
        let sample = previewer.try_formula(&flow, tile, field, text, &Monitor::default());
        sample
            .map(|sample| format!("{} {}", sample.ty, itertools::join(sample.values.iter().flatten(), " ")))
            .map_err(|problem| problem.range.is_some())
    };
    assert_eq!(tried("Doubled", "expressions.1.expression", "twice / 4"), Ok("DOUBLE 2.5 3".into()));
    assert_eq!(tried("Doubled", "expressions.0.expression", "twice / 4"), Err(true));
    assert_eq!(
        tried("Join", "on", "Doubled.k = `Right`.k"),
        Ok("BOOLEAN true true false false false".into())
    );
}

#[test]
fn the_grid_sorts_finds_and_profiles() {
    let bench = Bench::new();
    let columns = [("n", "NULLIF(ROW_NUMBER(), 1)"), ("word", "IF(n % 10 = 0, 'Ten', 'other')")]
        .map(|(name, text)| json!({"fieldName": name, "expression": text}));
    let flow = bench.flow([tile(
        "ExpressionRowGenerator",
        "Series",
        json!({"rowCount": 41, "expressions": columns}),
    )]);
    let (previewer, monitor) = (previewer(&bench), Monitor::default());
    let rows = preview(&previewer, &flow, "Series", Depth::Full);
    assert_eq!(lines(&rows.sorted(0, true, &monitor).unwrap().page(0..2, 0..1).unwrap()), ["41", "40"]);
    let next =
        |row| rows.find("ten", Some(GridCell { row, column: 1 }), &monitor).unwrap().map(|cell| cell.row);
    assert_eq!([next(9), next(39)], [Some(19), Some(9)]);

    let numbers = rows.profile(0, &monitor).unwrap();
    assert_eq!(
        (numbers.nulls, numbers.distinct, numbers.min.as_deref(), numbers.max.as_deref()),
        (1, 40, Some("2"), Some("41"))
    );
    assert_eq!(numbers.histogram.iter().map(|bar| bar.count).collect::<Vec<_>>(), [2; 20]);
    assert_eq!(numbers.histogram[19].label, "40 to 41");
    let words = rows.profile(1, &monitor).unwrap();
    assert_eq!(
        words.top.iter().map(|bar| (bar.label.as_str(), bar.count)).collect::<Vec<_>>(),
        [("other", 37), ("Ten", 4)]
    );
}
