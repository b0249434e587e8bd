//! Large formulas work, and those past a limit are refused without overflowing the stack.

use inlay_formula::limits::{MAX_DEPTH, MAX_SOURCE_BYTES};
use inlay_formula::{parse, parse_query};

use crate::harness::{Table, context, with_stack};

fn table() -> Table {
    Table::from_csv("n\n1\n1999\n-5", &context())
}

fn list(count: usize, item: impl Fn(usize) -> String, separator: &str) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

#[test]
fn long_flat_formulas_work() {
    let cases = |when: &str| list(2_000, |index| format!("WHEN {when}{index} THEN 'v{index}'"), " ");
    assert_eq!(table().show(&format!("CASE n {} END", cases(""))), "'v1', 'v1999', NULL");
    for test in ["n = ", "n + 0 = "] {
        assert_eq!(table().show(&format!("CASE {} ELSE 'none' END", cases(test))), "'v1', 'v1999', 'none'");
    }
    assert_eq!(
        table().show(&format!("n IN ({})", list(10_000, |index| index.to_string(), ", "))),
        "true, true, false"
    );
    assert_eq!(table().show(&list(5_000, |index| format!("n = {index}"), " OR ")), "true, true, false");
}

/// What goes before and after `n` at each level.
const NESTINGS: &[(&str, &str)] = &[
    ("(", ")"),
    ("ABS(", ")"),
    ("", " + 0"),
    ("+", ""),
    ("IF(n = 7, 0, ", ")"),
    ("IFERROR(", ", 0)"),
    ("NULLIF(", ", 7)"),
    ("CASE ", " WHEN 1 THEN 1 END"),
    ("TRY_CAST(", " AS LONG)"),
];

#[test]
fn nesting_up_to_the_limit_works() {
    with_stack(|| {
        for (before, after) in NESTINGS {
            let source = format!("{}n{}", before.repeat(MAX_DEPTH - 3), after.repeat(MAX_DEPTH - 3));
            assert!(table().show(&source).starts_with("1, "), "{before}n{after}");
            let tree = parse(&source).unwrap();
            assert!(before == &"+" || parse(&tree.to_string()).unwrap() == tree.clone());
        }
        let depth = MAX_DEPTH - 3;
        parse_query(&format!("{}SELECT 1{}", "SELECT * FROM (".repeat(depth), ") t".repeat(depth))).unwrap();
    });
}

#[test]
fn nesting_past_the_limit_is_refused() {
    with_stack(|| {
        let others =
            [("NOT ", ""), ("", "::LONG"), ("", " IS NULL"), ("(1 AND ", ")"), ("INTERVAL ", " DAY")];
        let mut sources: Vec<String> = NESTINGS
            .iter()
            .chain(&others)
            .map(|(before, after)| format!("{}n{}", before.repeat(5_000), after.repeat(5_000)))
            .collect();
        // Neither the brackets nor any one chain is too deep here, but the tree is.
        sources.push(format!("{}n{}", "(".repeat(100), format!("{})", " + 1".repeat(100)).repeat(100)));
        for source in sources {
            assert!(parse(&source).unwrap_err().message.contains("nested too deeply"), "{}", &source[..30]);
        }
        for opening in ["SELECT (", "SELECT * FROM (", "WITH a AS (", "("] {
            assert!(
                parse_query(&format!("{}SELECT 1", opening.repeat(5_000)))
                    .unwrap_err()
                    .message
                    .contains("nested too deeply")
            );
        }
    });
}

#[test]
fn oversized_text_is_refused() {
    assert!(parse(&" ".repeat(MAX_SOURCE_BYTES + 1)).unwrap_err().message.contains("too long"));
    let page = "LPAD('', 5000, 'a')";
    let many = |item: &str| list(1_000, |_| item.to_owned(), ", ");
    for source in [
        "LPAD('a', 1000000000, 'b')".to_owned(),
        "RPAD('a', LONG_MAX() - ABS(n), 'b')".to_owned(),
        format!("REPLACE({page}, 'a', {page})"),
        format!("REGEXP_REPLACE({page}, 'a', {page})"),
        format!("EXPRESS(CONCAT({}), EXPR_VALUE({page}))", many("@1")),
    ] {
        assert!(
            table().evaluate(&source, &context()).unwrap_err().to_string().contains("too long"),
            "{source}"
        );
    }
}

#[test]
fn a_pattern_that_would_backtrack_for_ever_ends() {
    let text = "CONCAT(LPAD('', 60, 'a'), '!')";
    assert_eq!(
        table().show(&format!("{text} REGEXP '^(a+)+$' OR {text} LIKE '%a%a%a%a%a%a%a%a%a%b'")),
        "false, false, false"
    );
    let error = table().evaluate(&format!(r"{text} REGEXP '^(a|aa)+\1(?=b)'"), &context()).unwrap_err();
    assert!(error.to_string().contains("too many steps"), "{error}");
}

#[test]
fn an_expression_cannot_be_filled_past_the_limits() {
    let refusal = |template: &str, seed: &str, times: usize| {
        let source = format!("{}{seed}{}", format!("EXPRESS({template}, ").repeat(times), ")".repeat(times));
        table().evaluate(&source, &context()).unwrap_err().to_string()
    };
    assert!(refusal("@1 + @1", "EXPR_VALUE(LPAD('', 5000 + n * 0, 'a'))", 20).contains("too long"));
    with_stack(move || {
        let deep = format!("@1{}", " + 1".repeat(MAX_DEPTH / 3));
        assert!(refusal(&deep, "EXPR_VALUE(n)", 4).contains("nested too deeply"));
    });
}
