//! Sliding frames agree with running the plain aggregate on each frame.

use proptest::prelude::*;

use crate::harness::{context, shown};
use crate::strategies::{mixed_table, seeded};

const AGGREGATES: &[&str] = &[
    "COUNT(*)",
    "COUNT(DISTINCT word)",
    "SUM(whole)",
    "AVG(fraction)",
    "MIN(whole)",
    "MIN(word)",
    "MAX(fraction)",
    "MEDIAN(fraction)",
    "VAR_SAMP(fraction)",
    "FIRST_VALUE(word)",
    "LAST_VALUE(whole IGNORE NULLS)",
];

fn bound(offset: Option<i64>, unbounded_side: &str) -> String {
    match offset {
        None => format!("UNBOUNDED {unbounded_side}"),
        Some(0) => "CURRENT ROW".to_owned(),
        Some(offset) => format!("{} {}", offset.abs(), if offset < 0 { "PRECEDING" } else { "FOLLOWING" }),
    }
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn frames_hold_the_rows_they_should(
        table in mixed_table(),
        unit in prop::sample::select(&["ROWS", "RANGE", "GROUPS"][..]),
        start in prop::option::weighted(0.8, -4..3i64),
        width in prop::option::weighted(0.8, 0..6i64),
        direction in prop::sample::select(&[("ASC", 1), ("DESC", -1)][..]),
    ) {
        let end = width.map(|width| start.unwrap_or(-2) + width);
        let numbers = |source: &str| -> Vec<i64> {
            let numbers = shown(&table.evaluate(source, &context()).unwrap());
            numbers.iter().map(|number| number.parse().unwrap()).collect()
        };
        let (partition, key) = ("IFNULL(LENGTH(word), 0) % 2", "IFNULL(whole, 3)");
        let order = format!("PARTITION BY {partition} ORDER BY {key} {}", direction.0);
        let (partitions, in_order) = (numbers(partition), numbers(&format!("ROW_NUMBER() OVER ({order})")));
        let places = match unit {
            "ROWS" => in_order.clone(),
            "GROUPS" => numbers(&format!("DENSE_RANK() OVER ({order})")),
            _ => numbers(&format!("{key} * {}", direction.1)),
        };
        let frame_of = |row: usize| {
            let reach = start.unwrap_or(i64::MIN)..=end.unwrap_or(i64::MAX);
            let is_inside = |&other: &usize| {
                partitions[other] == partitions[row] && reach.contains(&(places[other] - places[row]))
            };
            let mut rows: Vec<u32> = (0..table.rows).filter(is_inside).map(|row| row as u32).collect();
            rows.sort_by_key(|&row| in_order[row as usize]);
            table.subset(&rows)
        };
        let frames: Vec<_> = (0..table.rows).map(frame_of).collect();
        for aggregate in AGGREGATES {
            let (start, end) = (bound(start, "PRECEDING"), bound(end, "FOLLOWING"));
            let source = format!("{aggregate} OVER ({order} {unit} BETWEEN {start} AND {end})");
            let expected: Vec<String> = frames.iter().map(|frame| frame.show(aggregate)).collect();
            prop_assert_eq!(table.show(&source), expected.join(", "), "{}", source);
        }
    }
}
