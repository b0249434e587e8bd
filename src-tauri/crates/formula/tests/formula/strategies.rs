//! Random tables and random syntax trees.

use std::sync::Arc;

use arrow::array::{Date32Array, Float64Array, Int64Array, StringViewArray};
use inlay_formula::syntax::{Call, Frame};
use inlay_formula::{BinaryOperator, Expr, Node, OrderKey, Type, WindowSpec};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use proptest::{collection, option};

use crate::harness::Table;

pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(2031),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Up to 40 rows of `whole`, `fraction`, `word` and `day`, with NULLs and repeats.
pub fn mixed_table() -> impl Strategy<Value = Table> {
    const WORDS: &[&str] = &[
        "",
        "a",
        "b",
        "é",
        "eightchr",
        "twelve chars",
        "thirteen chars",
        "a much longer piece of text",
        "12",
    ];
    let fraction =
        (-500..500, 0..4).prop_map(|(digits, scale)| f64::from(digits) * 1_000f64.powi(scale) / 100.0);
    let row = (
        option::weighted(0.8, -6..6i64),
        option::weighted(0.8, fraction),
        option::weighted(0.8, select(WORDS)),
        option::weighted(0.8, -400..400),
    );
    collection::vec(row, 1..40).prop_map(|rows| {
        Table::empty(rows.len())
            .with("whole", Arc::new(rows.iter().map(|row| row.0).collect::<Int64Array>()))
            .with("fraction", Arc::new(rows.iter().map(|row| row.1).collect::<Float64Array>()))
            .with("word", Arc::new(rows.iter().map(|row| row.2).collect::<StringViewArray>()))
            .with("day", Arc::new(rows.iter().map(|row| row.3).collect::<Date32Array>()))
    })
}

fn any_operator() -> impl Strategy<Value = BinaryOperator> {
    let symbols = "= <> < <= > >= <=> LIKE ILIKE REGEXP ~* + - * / % || XOR".split(' ');
    let operator = |symbol| match inlay_formula::parse(&format!("a {symbol} b")).unwrap().node {
        Node::Binary { operator, .. } => operator,
        other => panic!("{symbol} gives {other:?}"),
    };
    select(symbols.map(operator).collect::<Vec<_>>())
}

/// Any tree that the parser can make, whether or not its types fit.
pub fn any_tree() -> impl Strategy<Value = Expr> {
    let awkward = || {
        collection::vec(
            select(&["'", "`", "\"", "\\", " ", "--", "/*", "\n", "a", "é", "@1", ".", "1", " DAY"][..]),
            0..5,
        )
        .prop_map(|parts| parts.concat())
    };
    let leaf = prop_oneof![
        select(vec![
            Expr::null(),
            Expr::boolean(true),
            Expr::long(i64::MIN),
            Expr::count_all(),
            Node::Variable("@@TZ".into()).into()
        ]),
        (-3..3i64).prop_map(Expr::long),
        any::<f64>().prop_map(Expr::double),
        awkward().prop_map(Expr::text),
        (option::of(awkward()), awkward()).prop_map(|(table, name)| Node::Column { table, name }.into()),
        (1..4usize).prop_map(|number| Node::Placeholder(number).into()),
    ];
    leaf.prop_recursive(5, 48, 3, |inner| {
        (0..23, any_operator(), select(&Type::ALL[..]), inner.clone(), inner.clone(), inner).prop_map(
            |(form, operator, ty, a, b, c)| match form {
                0 => Node::Negative(Box::new(a)).into(),
                1 => Node::Positive(Box::new(a)).into(),
                2 | 3 => Expr::negation(a),
                4 => Expr::all(vec![a, b, c]),
                5 => Expr::any(vec![a, b]),
                6 => Node::Is { value: Box::new(a), truth: (ty != Type::Long).then_some(ty.is_number()) }
                    .into(),
                7 => Expr::in_list(a, vec![b, c]),
                22 => Node::EscapedLike {
                    operator: BinaryOperator::Like,
                    left: Box::new(a),
                    right: Box::new(b),
                    escape: ty.is_number().then_some('\''),
                }
                .into(),
                8 => Node::Between { value: Box::new(a), low: Box::new(b), high: Box::new(c) }.into(),
                9 => Expr::case(Some(a), vec![(b, c)], None),
                10 => Expr::case(None, vec![(a, b)], Some(c)),
                11 => Expr::try_cast(Expr::cast(a, ty), Type::String),
                12 => Expr::interval(a, "DAY"),
                13 => Expr::call("TRIM", vec![Node::Keyword("LEADING").into(), a, b]),
                14 => Expr::call(
                    "DATEDIFF",
                    vec![Node::Keyword("YEAR").into(), a, Expr::call("EXPRESS", vec![b, c])],
                ),
                15 => Call {
                    name: "GROUP_CONCAT".into(),
                    arguments: vec![a],
                    is_distinct: true,
                    order_by: vec![OrderKey { expr: b, descending: true, nulls_first: Some(true) }],
                    separator: Some(Expr::text("'")),
                    ..Call::default()
                }
                .into(),
                16 => Expr::over(
                    Call { name: "LAG".into(), arguments: vec![a], ignores_nulls: true, ..Call::default() }
                        .into(),
                    WindowSpec {
                        partition_by: vec![b],
                        order_by: vec![OrderKey { expr: c, descending: false, nulls_first: None }],
                        frame: Some(Frame::rows(Some(2), None)),
                    },
                ),
                _ => Expr::binary(operator, a, b),
            },
        )
    })
}

/// Formulas over [`mixed_table`] in which rows take different branches, and some fail.
pub fn branching_formula() -> impl Strategy<Value = String> {
    const LEAVES: &[&str] = &[
        "whole",
        "whole",
        "0",
        "1",
        "NULL",
        "LONG(word)",
        "LONG('never')",
        "ERROR('stop')",
        "LENGTH(word)",
        "(LONG_MAX() + whole)",
    ];
    const FORMS: &[&str] = &[
        "IF(A > B, C, A)",
        "IFERROR(A, B)",
        "IFERROR(A + B, C)",
        "COALESCE(A, B, C)",
        "NULLIF(A, B)",
        "LONG(A > 0 AND B > 0)",
        "LONG(A > 0 OR B > 0 OR C < 0)",
        "CASE A WHEN 1 THEN B WHEN C THEN 5 END",
        "LONG(A IN (1, B, 3))",
        "LONG(A BETWEEN B AND C)",
        "CASE A WHEN 0 THEN B WHEN 1 THEN 1 WHEN 2 THEN C WHEN 3 THEN 3 \
         WHEN 4 THEN 4 WHEN 5 THEN 5 WHEN 6 THEN 6 WHEN 7 THEN 7 WHEN 8 THEN 8 ELSE C END",
        "TRY_CAST(CONCAT(A, word) AS LONG)",
        "GREATEST(A, B)",
    ];
    select(LEAVES).prop_map(str::to_owned).prop_recursive(3, 16, 3, |inner| {
        (select(FORMS), inner.clone(), inner.clone(), inner).prop_map(|(form, a, b, c)| {
            let words = form.split_inclusive(|letter: char| !letter.is_ascii_alphabetic());
            let fill = |word: &str| match word.trim_end_matches(|letter: char| !letter.is_ascii_alphabetic())
            {
                "A" => word.replacen('A', &a, 1),
                "B" => word.replacen('B', &b, 1),
                "C" => word.replacen('C', &c, 1),
                _ => word.to_owned(),
            };
            words.map(fill).collect()
        })
    })
}
