//! Rules that hold for all formulas.

use std::sync::Arc;

use arrow::array::{Array, ArrayRef, StringViewArray};
use arrow::compute::concat;
use inlay_formula::{Context, Formula, Scope, Zone, assist, functions, parse, parse_query, syntax};
use proptest::prelude::*;
use proptest::sample::select;

use crate::harness::{Table, context, shown, texts};
use crate::strategies::{any_tree, branching_formula, mixed_table, seeded};

const FRAGMENTS: &[&str] = &[
    "(",
    ")",
    "(",
    ")",
    ",",
    "'",
    "`",
    "\"",
    " ",
    " ",
    "\n",
    "1",
    "1.5",
    "1e",
    ".",
    "-",
    "--",
    "/*",
    "*",
    "@",
    "@@",
    "::",
    "é",
    "😀",
    "a",
    "CASE",
    "WHEN",
    "THEN",
    "END",
    "NOT",
    "IN",
    "IS",
    "AND",
    "BETWEEN",
    "INTERVAL",
    "DAY",
    "CAST(",
    "AS",
    "LONG",
    "TRIM(",
    "FROM",
    "EXTRACT(",
    "DATEDIFF(",
    "EXPRESS(",
    "COUNT(",
    "OVER",
    "ORDER BY",
    "ROWS",
    "SELECT",
    "SELECT",
    "WITH",
    "JOIN",
    "WINDOW",
    "UNION",
    ";",
];

/// Values of each type, with the awkward ones. Those in one list can share a column.
const VALUES: &[&[&str]] = &[
    &["0", "1", "2", "-1", "3", "16", "-40", "202401", "LONG_MAX()", "LONG_MIN()", "LONG(NULL)"],
    &[
        "0.0",
        "-0.0",
        "0.05",
        "2.5",
        "-1234.567",
        "1e300",
        "1e-300",
        "NAN()",
        "INF()",
        "NEGINF()",
        "DOUBLE(NULL)",
    ],
    &[
        "DECIMAL(0)",
        "DECIMAL('2.5')",
        "DECIMAL('-1e-38')",
        "DECIMAL('9e37')",
        "DECIMAL('-9e37')",
        "DECIMAL(NULL)",
    ],
    &[
        "''",
        "' '",
        "'a'",
        "'é😀é'",
        "'  a text that is too long to inline é '",
        "'12'",
        "'%a_'",
        "'(a*)$'",
        "'$1'",
        "STRING(NULL)",
    ],
    &[
        "'2024-02-29 01:02:03'",
        "'%Y-%m-%d %T %D %W %v'",
        "'25:00'",
        "'Asia/Tokyo'",
        "'km'",
        "'mi/h'",
        "'P1M'",
        "'@1 + x'",
    ],
    &["TRUE", "FALSE", "BOOLEAN(NULL)"],
    &["DATE('0000-01-01')", "DATE('9999-12-31')", "DATE('2024-02-29')", "DATE(NULL)"],
    &[
        "DATETIME('0000-01-01')",
        "DATETIME('9999-12-31 23:59:59.999')",
        "DATETIME('1969-12-31 23:59:59.5')",
        "DATETIME(NULL)",
    ],
    &[
        "TIME('-100:00:01.5')",
        "TIME('13:05')",
        "INTERVAL LONG_MIN() MILLISECOND",
        "INTERVAL LONG_MAX() MILLISECOND",
        "TIME(NULL)",
    ],
    &["PERIOD('P1Y2M3D')", "PERIOD('-P2147483647M')", "PERIOD(0)", "PERIOD(NULL)"],
    &["EXPRESS(@1 + @2)", "EXPRESS(NOT a)", "EXPR_PARSE(NULL)"],
    &["NULL"],
];

const OPERATORS: &[&str] = &[
    "(_ + _)",
    "(_ - _)",
    "(_ * _)",
    "(_ / _)",
    "(_ % _)",
    "(-_)",
    "(_ = _)",
    "(_ < _)",
    "(_ <=> _)",
    "(_ LIKE _)",
    "(_ ILIKE _)",
    "(_ || _)",
    "(_ XOR _)",
    "(_ IN (_, _))",
    "(_ BETWEEN _ AND _)",
    "(_ IS NULL)",
    "INTERVAL (_) MONTH",
    "INTERVAL (_) SECOND",
    "DATEDIFF(WEEK, _, _)",
    "DATEDIFF(HOUR, _, _)",
    "EXTRACT(DAY_SECOND FROM _)",
    "TRIM(_ FROM _)",
    "TRUNC(_, 'CENTURY')",
    "TRUNC(_, 'HOUR')",
    "CAST(_ AS DECIMAL(5, 2))",
];

/// Each operator, and each row function with each count of arguments that it takes.
fn forms() -> Vec<String> {
    let names = functions()
        .iter()
        .filter(|function| !function.help.contains("The same as") && function.name != "RAND");
    let calls = names.flat_map(|function| {
        (1..=6).map(|count| format!("{}({})", function.name, vec!["¤"; count].join(", ")))
    });
    let is_row_function = |form: &String| {
        let expr = parse(&form.replace('¤', "NULL"));
        !form.starts_with("EXPRESS")
            && expr.is_ok_and(|expr| Formula::bind(&expr, &Scope::default(), &context()).is_ok())
    };
    let operators = OPERATORS.iter().map(|form| form.replace('_', "¤").replace("DAY¤", "DAY_"));
    calls
        .filter(is_row_function)
        .filter(|form| !form.starts_with("DATE_TRUNC") && !form.starts_with("TIMESTAMP_TRUNC(¤,"))
        .chain(operators)
        .collect()
}

fn fill(form: &str, arguments: impl IntoIterator<Item = String>) -> String {
    arguments
        .into_iter()
        .fold(form.to_owned(), |text, argument| text.replacen('¤', &format!("({argument})"), 1))
}

fn any_text() -> impl Strategy<Value = String> {
    let fragments = prop::collection::vec(select(FRAGMENTS), 0..14);
    let joined = (fragments, select(&[" ", " ", ""][..])).prop_map(|(parts, gap)| parts.join(gap));
    prop_oneof![6 => joined, 1 => any::<String>()]
}

/// The type and the value, or that there was an error.
fn outcome(table: &Table, source: &str) -> Option<(String, Vec<String>)> {
    table.evaluate(source, &context()).ok().map(|array| (array.data_type().to_string(), shown(&array)))
}

#[test]
fn a_literal_gives_the_same_as_a_column() {
    use rand::prelude::*;
    let mut random = StdRng::seed_from_u64(2031);
    let value_of = |source: &&str| Table::empty(1).evaluate(source, &context()).unwrap();
    let arrays: Vec<Vec<ArrayRef>> =
        VALUES.iter().map(|values| values.iter().map(value_of).collect()).collect();
    for form in forms() {
        let mut succeeded = 0;
        for attempt in 0..80 {
            let count = form.matches('¤').count();
            // Arguments that are all alike come first, then numbers and text, which fit most parameters.
            let choices = match attempt {
                _ if attempt < 2 * VALUES.len() => attempt / 2..attempt / 2 + 1,
                _ if attempt % 2 == 0 => 0..5,
                _ => 0..VALUES.len(),
            };
            let kinds: Vec<usize> = (0..count).map(|_| random.random_range(choices.clone())).collect();
            let picks: Vec<usize> =
                kinds.iter().map(|&kind| random.random_range(0..VALUES[kind].len())).collect();
            let literals = || kinds.iter().zip(&picks).map(|(&kind, &pick)| VALUES[kind][pick].to_owned());
            let expected = outcome(&Table::empty(2), &fill(&form, literals()));
            succeeded += usize::from(expected.is_some());

            // The columns are slices, so that a kernel which forgets an offset is caught.
            let table = kinds.iter().zip(&picks).enumerate().fold(
                Table::empty(2),
                |table, (index, (&kind, &pick))| {
                    let parts = [0, pick, pick].map(|pick| arrays[kind][pick].as_ref());
                    table.with(&format!("c{index}"), concat(&parts).unwrap().slice(1, 2))
                },
            );
            let always = random.random_range(0..count);
            let mixed = literals().enumerate().map(|(index, literal)| {
                if index == always || random.random() { format!("c{index}") } else { literal }
            });
            let mixed = fill(&form, mixed);
            // Only constant text can make ADDTIME and SUBTIME work on durations.
            if !(form.contains("TIME(¤, ") && VALUES[kinds[0]][picks[0]] == "'25:00'") {
                assert_eq!(outcome(&table, &mixed), expected, "{mixed} against {}", fill(&form, literals()));
            }
        }
        assert!(
            succeeded > 0 || form.starts_with("ERROR") || form.starts_with("EXPR_PUSH"),
            "{form} never ran"
        );
    }
}

proptest! {
    #![proptest_config(seeded(1_000))]

    #[test]
    fn printing_then_parsing_gives_the_same_tree(tree in any_tree()) {
        let text = tree.to_string();
        prop_assert_eq!(parse(&text), Ok(tree), "{}", text);
    }

    #[test]
    fn no_text_causes_a_panic(
        text in any_text(),
        cursor in 0..40u32,
    ) {
        let errors = [parse(&text).err(), parse_query(&text).err(), parse_query(&format!("SELECT {text}")).err()];
        for error in errors.into_iter().flatten() {
            prop_assert!(!error.message.is_empty());
            error.underline(&text);
        }
        let length = text.encode_utf16().count() as u32;
        let completions = assist::complete(&text, cursor, &Scope::default());
        prop_assert!(completions.from <= completions.to && completions.to <= length);
        prop_assert!(assist::highlight(&text).iter().all(|token| token.from < token.to && token.to <= length));
        assist::signature_at(&text, cursor);

        prop_assert_eq!(&syntax::rename_column(&text, "no such column", "b", &[]), &text);
        syntax::rename_table(&syntax::rename_column(&text, "a", "b", &[]), "a", "b");
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn a_batch_gives_what_its_rows_give_alone(table in mixed_table(), source in branching_formula()) {
        let formula = Formula::bind(&parse(&source).unwrap(), &table.scope, &context()).unwrap();
        let batch = table.batch();
        let run = |first: usize, count: usize| match formula.evaluate(&batch.slice(first, count)) {
            Ok(values) => Ok(shown(&values)),
            Err(error) => Err((first + error.row, error.message)),
        };
        let alone: Result<Vec<_>, _> = (0..table.rows).map(|row| run(row, 1)).collect();
        prop_assert!(formula.can_fail() || alone.is_ok());
        prop_assert_eq!(run(0, table.rows), alone.map(|rows| rows.concat()));
    }

    #[test]
    fn doubles_round_as_their_digits_do(
        digits in -9_999_999_999i64..9_999_999_999,
        exponent in -14..6,
        places in -3..14i32,
    ) {
        for number in [format!("{digits}e{exponent}"), format!("{digits}5e{}", -places - 1)] {
            let decimal = format!("DECIMAL('{number}')");
            let nudged = format!("({decimal} + SIGN({decimal}) * DECIMAL('1e-38'))");
            let source = format!(
                "ROUND({number}, {places}) = DOUBLE(ROUND({nudged}, {places}))
                AND TRUNCATE({number}, {places}) = DOUBLE(TRUNCATE({decimal}, {places}))"
            );
            prop_assert_eq!(Table::empty(1).show(&source), "true", "{}", source);
        }
    }

    #[test]
    fn text_kernels_agree_with_the_standard_library(
        words in prop::collection::vec("[ aZ,]{0,30}|[ aZ,É]{0,15}", 1..8),
        skipped in 0..16usize,
    ) {
        let column = Arc::new(StringViewArray::from_iter_values(&words));
        let table = Table::empty(words.len()).with("word", column);
        let tail = format!("SUBSTRING(word, {skipped} + 1)");
        type Plain<'a> = &'a dyn Fn(&str) -> String;
        let plain: [(&str, Plain); 6] = [
            ("LOWER(word)", &str::to_lowercase),
            ("UPPER(word)", &str::to_uppercase),
            ("TRIM(word)", &|word| word.trim().to_owned()),
            ("REVERSE(word)", &|word| word.chars().rev().collect()),
            ("SPLIT_PART(word, ',', 2)", &|word| word.split(',').nth(1).unwrap_or_default().to_owned()),
            (&tail, &|word| word.chars().skip(skipped).collect()),
        ];
        for (source, function) in plain {
            let expected: Vec<_> = words.iter().map(|word| Some(function(word))).collect();
            prop_assert_eq!(texts(&table.evaluate(source, &context()).unwrap()), expected, "{}", source);
        }
    }

    #[test]
    fn writing_each_day_once_agrees_with_writing_each_row(table in mixed_table(), hours in 1..300) {
        let context = Context { zone: Zone::parse("Pacific/Auckland").unwrap(), ..context() };
        let format = |pattern: &str| {
            let source = format!("DATE_FORMAT(NOW() + INTERVAL whole * {hours} HOUR, {pattern})");
            shown(&table.evaluate(&source, &context).unwrap())
        };
        prop_assert_eq!(format("'%W %D %M %x'"), format("IF(word = 'never', '', '%W %D %M %x')"));
    }

    #[test]
    fn text_reads_as_the_same_long_and_decimal(text in "[-+]?[0-9]{0,21}|[-+.ex0-9]{1,6}") {
        let source = format!("TRY_CAST('{text}' AS LONG) <=> IFERROR(LONG(DECIMAL('{text}')), NULL)");
        prop_assert_eq!(Table::empty(1).show(&source), "true");
    }

    #[test]
    fn like_agrees_with_a_regular_expression(text in "[abé]{0,8}", pattern in "[abé%_]{0,6}") {
        let regex = pattern.replace('%', ".*").replace('_', ".");
        let source = format!("('{text}' LIKE '{pattern}') = ('{text}' REGEXP '^{regex}$')");
        prop_assert_eq!(Table::empty(1).show(&source), "true");
    }
}
