//! Each operator against a row-by-row model, both in memory and in buckets.

use std::sync::Arc;

use arrow::array::{ArrayRef, Int64Array, RecordBatch, StringViewArray};
use inlay_flow::plan::Plan;
use inlay_flow::{Engine, Grid, Site};
use itertools::Itertools;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// `key` is also given as the text `word`, and `id` is the row's place.
#[derive(Debug, Clone, Copy)]
struct Row {
    id: i64,
    key: Option<i64>,
    value: Option<i64>,
}

fn rows() -> impl Strategy<Value = Vec<Row>> {
    rows_keyed_by(0_i64..7, 40)
}

fn rows_keyed_by(keys: impl Strategy<Value = i64>, most: usize) -> impl Strategy<Value = Vec<Row>> {
    let cells = (proptest::option::weighted(0.85, keys), proptest::option::weighted(0.85, -3_i64..4));
    let numbered =
        |cells: Vec<_>| cells.into_iter().zip(0..).map(|((key, value), id)| Row { id, key, value }).collect();
    proptest::collection::vec(cells, 0..most).prop_map(numbered)
}

fn key_name() -> impl Strategy<Value = &'static str> {
    prop_oneof![Just("key"), Just("word")]
}

/// A table of several parts, as a large file would be.
fn table(name: &str, rows: &[Row]) -> (String, Plan) {
    let part = |rows: &[Row]| {
        let numbers = |cell: fn(&Row) -> Option<i64>| {
            Arc::new(rows.iter().map(cell).collect::<Int64Array>()) as ArrayRef
        };
        let words: StringViewArray =
            rows.iter().map(|row| row.key.map(|key| format!("a key too long to inline {key}"))).collect();
        let columns = [
            ("id", numbers(|row| Some(row.id))),
            ("key", numbers(|row| row.key)),
            ("value", numbers(|row| row.value)),
            ("word", Arc::new(words)),
        ];
        Plan::values(&RecordBatch::try_from_iter(columns).unwrap(), &Site::default())
    };
    let parts: Vec<_> = rows
        .chunks(9)
        .chain([&[][..]])
        .enumerate()
        .map(|(index, rows)| (format!("p{index}"), part(rows)))
        .collect();
    let union = parts.iter().map(|(name, _)| format!("SELECT * FROM {name}")).join(" UNION ALL ");
    (name.to_owned(), inlay_flow::sql::plan(&union, parts, &Site::default()).unwrap())
}

fn assert_gives(statement: &str, tables: &[&[Row]], expected: impl IntoIterator<Item = Vec<Option<i64>>>) {
    let text =
        |row: Vec<Option<i64>>| row.into_iter().map(|cell| cell.map(|cell| cell.to_string())).collect_vec();
    let expected = expected.into_iter().map(text).collect_vec();
    let tables = ["a", "b"].into_iter().zip(tables).map(|(name, rows)| table(name, rows)).collect();
    let plan = inlay_flow::sql::plan(statement, tables, &Site::default()).unwrap();
    let engine = Engine::new(Some(100_000_000), std::env::temp_dir());
    for (path, engine) in [("in memory", engine.clone()), ("in buckets", engine.frugal())] {
        assert_eq!(Grid::of(&engine.collect(&plan).unwrap()).rows, expected, "{statement}, {path}");
        assert_eq!(engine.count(&plan).unwrap(), expected.len() as u64, "{statement}, counted {path}");
    }
}

fn sum<'a>(rows: impl IntoIterator<Item = &'a Row>) -> Option<i64> {
    rows.into_iter().filter_map(|row| row.value).sum1()
}

#[test]
fn a_table_past_the_engines_limit_is_given_up() {
    let mut numbers = Plan::blank(u64::MAX, &Site::default());
    numbers.define("n", &inlay_formula::parse("ROW_NUMBER()").unwrap(), &Site::default()).unwrap();
    let engine = Engine::new(None, std::env::temp_dir()).storing_at_most(2_000_000);
    assert!(engine.collect(&numbers).unwrap_err().message.contains("2 MB"));
}

fn distinct_rows(statement: &str, rows: u64) -> u64 {
    let mut numbers = Plan::blank(rows, &Site::default());
    numbers.define("n", &inlay_formula::parse("ROW_NUMBER()").unwrap(), &Site::default()).unwrap();
    let statement = format!("SELECT DISTINCT {statement} FROM a");
    let plan = inlay_flow::sql::plan(&statement, vec![("a".into(), numbers)], &Site::default()).unwrap();
    Engine::new(None, std::env::temp_dir()).count(&plan).unwrap()
}

#[test]
fn text_keys_of_any_size_and_number() {
    let cases = [
        ("CASE n % 3 WHEN 0 THEN '' WHEN 1 THEN ' ' END AS x", 12, 3),
        // More keys than one block of the table holds, and then keys that are each larger than a block.
        ("LPAD(n % 9000, 300, 'x') AS x", 20_000, 9_000),
        ("IF(n % 2 = 0, LPAD(n % 6, 1100000, 'x'), STRING(n % 300)) AS x", 12, 9),
    ];
    for (keys, rows, expected) in cases {
        assert_eq!(distinct_rows(keys, rows), expected, "{keys}");
    }
}

proptest! {
    #![proptest_config(Config { cases: 40, rng_seed: RngSeed::Fixed(31), failure_persistence: None, ..Config::default() })]

    #[test]
    fn joins(a in rows(), b in rows(), key in key_name(), kind in 0_usize..4, is_ranged: bool, nulls_match: bool) {
        let matches = |left: &Row, right: &Row| {
            let is_lower = left.value.zip(right.value).is_some_and(|(left, right)| left < right);
            left.key == right.key && (nulls_match || left.key.is_some()) && (!is_ranged || is_lower)
        };
        let kind = ["INNER", "LEFT", "RIGHT", "FULL"][kind];
        let mut expected = Vec::new();
        for outer in if kind == "RIGHT" { &b } else { &a } {
            let mut partners = match kind {
                "RIGHT" => a.iter().filter(|left| matches(left, outer)).map(|row| Some(row.id)).collect_vec(),
                _ => b.iter().filter(|right| matches(outer, right)).map(|row| Some(row.id)).collect_vec(),
            };
            if partners.is_empty() && kind != "INNER" {
                partners.push(None);
            }
            expected.extend(partners.into_iter().map(|id| if kind == "RIGHT" { vec![id, Some(outer.id)] } else { vec![Some(outer.id), id] }));
        }
        let missed = b.iter().filter(|right| kind == "FULL" && !a.iter().any(|left| matches(left, right)));
        expected.extend(missed.map(|right| vec![None, Some(right.id)]));

        let (equals, range) = (if nulls_match { "<=>" } else { "=" }, if is_ranged { "AND a.value < b.value" } else { "" });
        assert_gives(&format!("SELECT a.id, b.id AS other FROM a {kind} JOIN b ON a.{key} {equals} b.{key} {range}"), &[&a, &b], expected);
    }

    #[test]
    fn keep_first(a in rows(), key in key_name(), has_two_keys: bool) {
        let expected = a.iter().unique_by(|row| (row.key, row.value.filter(|_| has_two_keys)));
        let value = if has_two_keys { "value" } else { "LONG(NULL)" };
        let statement = format!("SELECT LONG(STR_DIGITS(k)), v FROM (SELECT DISTINCT {key} AS k, {value} AS v FROM a) t");
        assert_gives(&statement, &[&a], expected.map(|row| vec![row.key, row.value.filter(|_| has_two_keys)]));
    }

    /// Some of these keys have a place in a table from the start, some come to have one, and some never do.
    #[test]
    fn integer_keys_of_any_size(a in rows_keyed_by(prop_oneof![(-3_i64..40).prop_map(|step| step * 7), Just(i64::MIN), Just(i64::MAX)], 90)) {
        assert_gives("SELECT DISTINCT key FROM a", &[&a], a.iter().map(|row| vec![row.key]).unique());
        let size = |row: &Row| vec![Some(a.iter().filter(|other| other.key == row.key).count() as i64)];
        assert_gives("SELECT COUNT(*) OVER (PARTITION BY key) FROM a", &[&a], a.iter().map(size));
    }

    #[test]
    fn groups(a in rows(), key in key_name()) {
        let expected = a.iter().map(|row| row.key).unique().map(|key| {
            let members = a.iter().filter(|row| row.key == key).collect_vec();
            let distinct = members.iter().filter_map(|row| row.value).unique().count() as i64;
            vec![members[0].value, members.last().map(|row| row.id), sum(members), Some(distinct)]
        });
        let statement = format!("SELECT FIRST_VALUE(value), LAST_VALUE(id), SUM(value), COUNT(DISTINCT value) FROM a GROUP BY {key}");
        assert_gives(&statement, &[&a], expected);
    }

    #[test]
    fn first_groups(a in rows(), key in key_name(), limit in 1_usize..4) {
        let total = |key| vec![sum(a.iter().filter(|row| row.key == key))];
        let expected = a.iter().map(|row| row.key).unique().take(limit).map(total);
        assert_gives(&format!("SELECT SUM(value) FROM a GROUP BY {key} LIMIT {limit}"), &[&a], expected);
    }

    #[test]
    fn sorted_groups(a in rows(), sorts_by_both: bool) {
        let groups = a.iter().map(|row| (row.key, row.value)).unique();
        let expected = groups.sorted_by_key(|&(key, value)| (key, value.filter(|_| sorts_by_both)));
        let order = if sorts_by_both { "key, value" } else { "key" };
        let statement = format!("SELECT key, value FROM a GROUP BY key, value HAVING COUNT(*) > 0 ORDER BY {order}");
        assert_gives(&statement, &[&a], expected.map(|(key, value)| vec![key, value]));
    }

    #[test]
    fn windows(a in rows(), key in key_name(), sorts_by_text: bool) {
        let expected = a.iter().map(|row| {
            let partition = a.iter().filter(|other| other.key == row.key).sorted_by_key(|other| std::cmp::Reverse(other.value)).collect_vec();
            let place = partition.iter().position(|other| other.id == row.id).unwrap();
            let before = place.checked_sub(1).map(|place| partition[place].id);
            vec![Some(place as i64 + 1), before, sum(partition[..=place].iter().copied())]
        });
        let order = if sorts_by_text { "CONCAT(SIGN(value) + 1, ' a long sort key ', value + 5)" } else { "value" };
        let window = format!("PARTITION BY {key} ORDER BY {order} DESC");
        let statement = format!("SELECT ROW_NUMBER() OVER ({window}), LAG(id) OVER ({window}), SUM(value) OVER ({window} ROWS UNBOUNDED PRECEDING) FROM a");
        assert_gives(&statement, &[&a], expected);
    }

    #[test]
    fn first_rows_of_a_sort(a in rows(), key in key_name(), is_descending: bool, offset in 0_usize..3, limit in 1_usize..5) {
        let by_key = |first: &&Row, second: &&Row| if is_descending { second.key.cmp(&first.key) } else { first.key.cmp(&second.key) };
        let sorted = a.iter().sorted_by(|first, second| by_key(first, second).then(first.value.cmp(&second.value)));
        let direction = if is_descending { "DESC" } else { "ASC" };
        let statement = format!("SELECT id FROM a ORDER BY {key} {direction}, value LIMIT {limit} OFFSET {offset}");
        assert_gives(&statement, &[&a], sorted.skip(offset).take(limit).map(|row| vec![Some(row.id)]));
    }

    #[test]
    fn stable_sort(a in rows(), key in key_name(), offset in 0_usize..12, limit in 0_usize..30) {
        let expected = a.iter().sorted_by_key(|row| row.key).skip(offset).take(limit).map(|row| vec![Some(row.id)]);
        assert_gives(&format!("SELECT id FROM a ORDER BY {key} LIMIT {limit} OFFSET {offset}"), &[&a], expected);
    }
}
