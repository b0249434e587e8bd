//! Aggregates over many groups give the same answers however their rows are split, merged and emitted.

use arrow::array::{Array, ArrayRef};
use datafusion_expr::EmitTo;
use inlay_formula::{Aggregate, parse};
use proptest::prelude::*;

use crate::harness::{Table, context, pick, shown};
use crate::strategies::{mixed_table, seeded};

const AGGREGATES: &[&str] = &[
    "COUNT(*)",
    "COUNT(word)",
    "COUNT(DISTINCT whole)",
    "COUNT(DISTINCT word)",
    "COUNT(DISTINCT DECIMAL(fraction))",
    "COUNT(DISTINCT whole > 0)",
    "COUNT(DISTINCT NULL)",
    "SUM(whole)",
    "SUM(fraction)",
    "SUM(DECIMAL(fraction))",
    "SUM(DISTINCT whole)",
    "AVG(fraction)",
    "AVG(DISTINCT fraction)",
    "MIN(whole)",
    "MAX(whole)",
    "MIN(word)",
    "MAX(fraction)",
    "MAX(day)",
    "MIN(DECIMAL(whole))",
    "MEDIAN(fraction)",
    "PERCENTILE(whole, 90)",
    "FIRST_VALUE(word)",
    "LAST_VALUE(fraction)",
    "FIRST_NON_NULL_VALUE(day)",
    "LAST_NON_NULL_VALUE(word)",
    "GROUP_CONCAT(word)",
    "GROUP_CONCAT(DISTINCT word)",
    "GROUP_CONCAT(whole ORDER BY word DESC SEPARATOR '; ')",
    "VAR_SAMP(fraction)",
    "STDDEV_POP(fraction)",
    "CORR(whole, fraction)",
    "COVAR_SAMP(whole, fraction)",
    "NPV(0.1, fraction)",
];

const GROUPS: usize = 4;

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn the_extremes_of_longs_are_those_of_the_general_path(table in mixed_table()) {
        for name in ["MIN", "MAX"] {
            let general = table.show(&format!("{name}(DISTINCT whole)"));
            prop_assert_eq!(table.show(&format!("{name}(whole)")), general);
        }
    }

    #[test]
    fn partial_states_meet_in_any_order(
        table in mixed_table(),
        places in prop::collection::vec((0..GROUPS, 0..3usize), 40),
    ) {
        let rows_where = |test: &dyn Fn((usize, usize)) -> bool| -> Vec<u32> {
            (0..table.rows as u32).filter(|&row| test(places[row as usize])).collect()
        };
        for source in AGGREGATES {
            let aggregate = Aggregate::bind(&parse(source).unwrap(), &table.scope, &context()).unwrap();
            let (function, arguments) = table.aggregate(&aggregate).unwrap();
            let mut whole = function.create_groups_accumulator().unwrap();
            for part in [2, 0, 1] {
                let rows = rows_where(&|place| place.1 == part);
                let groups: Vec<usize> = rows.iter().map(|&row| places[row as usize].0).collect();
                let values: Vec<ArrayRef> = arguments.iter().map(|column| pick(column, &rows)).collect();
                let mut partial = function.create_groups_accumulator().unwrap();
                if part == 0 {
                    let states = partial.convert_to_state(&values, None).unwrap();
                    whole.merge_batch(&states, &groups, GROUPS).unwrap();
                    continue;
                }
                partial.update_batch(&values, &groups, None, GROUPS).unwrap();
                whole.merge_batch(&partial.state(EmitTo::First(1)).unwrap(), &[0], GROUPS).unwrap();
                let rest = partial.state(EmitTo::All).unwrap();
                for (state, field) in rest.iter().zip(function.state_fields().unwrap()) {
                    prop_assert_eq!(state.data_type(), field.data_type());
                }
                for group in 1..GROUPS {
                    let state: Vec<ArrayRef> = rest.iter().map(|column| column.slice(group - 1, 1)).collect();
                    whole.merge_batch(&state, &[group], GROUPS).unwrap();
                }
            }
            let results = [whole.evaluate(EmitTo::First(3)).unwrap(), whole.evaluate(EmitTo::All).unwrap()];
            prop_assert_eq!(results[0].data_type(), &aggregate.ty().arrow());
            let alone = |group| table.subset(&rows_where(&|place| place.0 == group)).show(source);
            let expected: Vec<String> = (0..GROUPS).map(alone).collect();
            prop_assert_eq!(results.iter().flat_map(shown).collect::<Vec<_>>(), expected, "{}", source);
        }
    }
}

#[test]
fn repeats_are_shed_as_they_pile_up() {
    const BATCHES: usize = 25;
    let table = Table::empty(15_000);
    let words =
        table.evaluate("LPAD(ROW_NUMBER() % 5000, 4 + ROW_NUMBER() % 5000 % 80, 'x')", &context()).unwrap();
    let table = table.with("word", words);
    let aggregate =
        Aggregate::bind(&parse("COUNT(DISTINCT word)").unwrap(), &table.scope, &context()).unwrap();
    let (function, arguments) = table.aggregate(&aggregate).unwrap();
    let mut groups = function.create_groups_accumulator().unwrap();
    let by_thirds: Vec<usize> = (0..table.rows).map(|row| usize::from(row % 3 == 0)).collect();
    (0..BATCHES).for_each(|_| groups.update_batch(&arguments, &by_thirds, None, 2).unwrap());
    assert!(groups.size() < BATCHES * table.rows * 20, "{}", groups.size());
    assert_eq!(shown(&groups.evaluate(EmitTo::All).unwrap()), ["5000", "5000"]);
}

#[test]
fn sizes_count_what_is_kept_and_fall_once_it_is_emitted() {
    const ROWS: usize = 2_000;
    let texts = Table::empty(ROWS).evaluate("LPAD(ROW_NUMBER(), 100, 'x')", &context()).unwrap();
    let table = Table::empty(ROWS).with("word", texts);
    for (source, bytes_per_row) in
        [("COUNT(DISTINCT word)", 100), ("MAX(word)", 100), ("GROUP_CONCAT(word)", 100), ("SUM(1)", 24)]
    {
        let aggregate = Aggregate::bind(&parse(source).unwrap(), &table.scope, &context()).unwrap();
        let (function, arguments) = table.aggregate(&aggregate).unwrap();
        let mut groups = function.create_groups_accumulator().unwrap();
        groups.update_batch(&arguments, &(0..ROWS).collect::<Vec<_>>(), None, ROWS).unwrap();
        assert!(
            (ROWS * bytes_per_row..ROWS * bytes_per_row * 4).contains(&groups.size()),
            "{source}: {}",
            groups.size()
        );
        groups.state(EmitTo::All).unwrap();
        assert!(groups.size() < 1_000, "{source}");
    }
}
