//! What a planner relies on: scopes, a formula's traits, and formulas that programs build.

use std::sync::Arc;

use arrow::array::{ArrayRef, AsArray, Float64Array, Int64Array};
use arrow::datatypes::Float64Type;
use inlay_formula::syntax::{passes_column_on, rename_column, rename_table};
use inlay_formula::{
    Context, Expr, Formula, Locale, Pattern, Scope, ScopeColumn, Span, Type, Zone, group_key, parse,
};

use crate::harness::{Table, context, shown};

fn table() -> Table {
    Table::from_csv("a,b,c\n1,x,10\n2,y,20\n3,z,30", &context())
}

fn bind(source: &str) -> Formula {
    Formula::bind(&parse(source).unwrap(), &table().scope, &context()).unwrap()
}

#[test]
fn names_match_exactly_before_they_match_ignoring_case() {
    let columns = [
        (Some("t"), "id"),
        (Some("u"), "id"),
        (None, "Name"),
        (None, "name"),
        (None, "Größe"),
        (None, "a.b"),
    ];
    let column = |(table, name): (Option<&str>, &str)| ScopeColumn {
        table: table.map(Into::into),
        name: name.into(),
        ty: Type::Long,
    };
    let scope = Scope::new(columns.map(column).into());
    let resolve = |table, name| scope.resolve(table, name, Span::default()).map_err(|error| error.message);
    assert_eq!(
        [resolve(Some("U"), "ID"), resolve(None, "name"), resolve(None, "GRÖßE"), resolve(Some("a"), "b")],
        [Ok(1), Ok(3), Ok(4), Ok(5)]
    );
    assert_eq!(
        resolve(None, "id").unwrap_err(),
        "Column `id` is ambiguous: it could be `t`.`id` or `u`.`id`"
    );
    assert_eq!(resolve(Some("tt"), "id").unwrap_err(), "Unknown table `tt`. Did you mean `t`?");
}

#[test]
fn a_formula_knows_its_columns() {
    let formula = bind("c - a + c");
    assert_eq!(
        (formula.columns(), formula.as_column(), bind("(B)").as_column()),
        (vec![0, 2], None, Some(1))
    );
    assert_eq!(bind("ERROR('no rows reach this')").evaluate(&table().batch().slice(0, 0)).unwrap().len(), 0);
}

#[test]
fn a_formula_knows_whether_it_can_fail() {
    let sources = [
        "a / c",
        "UPPER(b) = 'X'",
        "IFERROR(LONG(b), 0)",
        "TRY_CAST(b AS DATE)",
        "a + c",
        "LONG(b)",
        "IF(a = 1, ERROR('x'), 1)",
    ];
    assert_eq!(sources.map(|source| bind(source).can_fail()), [false, false, false, false, true, true, true]);
}

#[test]
fn a_seeded_random_number_depends_on_the_row_number_alone() {
    let formula = bind("IF(a = 1, NULL, RAND(7))");
    assert!(
        formula.is_random()
            && formula.needs_row_number()
            && !bind("RAND()").needs_row_number()
            && !bind("a").is_random()
    );
    let (numbered, batch) = (formula.with_row_number(0), table().batch());
    let all = shown(&numbered.evaluate(&batch).unwrap());
    assert_eq!(shown(&numbered.evaluate(&batch.slice(2, 1)).unwrap()), all[2..]);
    assert_ne!(all[1], all[2]);
    for source in ["RAND()", "RAND(1)"] {
        let spread = format!(
            "COUNT(DISTINCT {source}) = 4000 AND MIN({source}) >= 0 AND MAX({source}) < 1
            AND ABS(AVG({source}) - 0.5) < 0.05"
        );
        assert_eq!(Table::empty(4_000).show(&spread), "true");
    }
}

#[test]
fn the_subject_of_a_case_is_evaluated_once() {
    assert_eq!(
        Table::empty(500).show("COUNT(CASE FLOOR(RAND() * 2) WHEN 0 THEN 'a' WHEN 1 THEN 'b' END)"),
        "500"
    );
}

#[test]
fn substrings_share_their_buffers() {
    let texts = table().evaluate("CONCAT('  a text long enough for a buffer: ', b)", &context()).unwrap();
    let trimmed =
        Table::empty(3).with("t", texts.clone()).evaluate("SPLIT_PART(TRIM(t), ':', 1)", &context()).unwrap();
    assert_eq!(shown(&trimmed)[2], "'a text long enough for a buffer'");
    assert!(
        matches!(trimmed.as_string_view().data_buffers(), [buffer] if buffer.ptr_eq(&texts.as_string_view().data_buffers()[0]))
    );
}

#[test]
fn equal_doubles_get_equal_keys() {
    let keys = group_key(&(Arc::new(Float64Array::from(vec![-0.0, -f64::NAN, 1.5])) as ArrayRef));
    let bits: Vec<u64> =
        keys.as_primitive::<Float64Type>().values().iter().map(|key| key.to_bits()).collect();
    assert_eq!(bits, [0.0, f64::NAN, 1.5].map(f64::to_bits));
}

#[test]
fn dates_that_no_calendar_reaches_cause_no_panic() {
    let extremes = Int64Array::from(vec![i64::MIN, i64::MAX]);
    let table = Table::empty(2).with("t", arrow::compute::cast(&extremes, &Type::DateTime.arrow()).unwrap());
    let context = Context { zone: Zone::parse("Asia/Tokyo").unwrap(), ..context() };
    for source in [
        "YEARWEEK(t)",
        "STRING(t)",
        "TRUNC(t, 'ISOYEAR')",
        "TRUNC(t, 'HOUR')",
        "DATE_FORMAT(t, '%x %v %T')",
        "IFERROR(t + INTERVAL 1 MONTH, NULL)",
    ] {
        assert_eq!(table.evaluate(source, &context).unwrap().len(), 2, "{source}");
    }
}

#[test]
fn java_patterns_read_and_write_dates() {
    let context = Context {
        zone: Zone::parse("America/Denver").unwrap(),
        locale: Locale::parse("de_DE").unwrap(),
        ..context()
    };
    let run = |expr| {
        Table::empty(1)
            .evaluate_tree(expr, &context)
            .map_or_else(|error| error.to_string(), |values| shown(&values).remove(0))
    };
    let read = |text: &str, pattern| run(Expr::java_date(Expr::text(text), pattern));
    assert_eq!(read("04/09/85 1:05 PM", "MM/dd/yy h:mm a"), "2085-04-09 19:05:00");
    assert_eq!(
        read("2031-04-09T08:15:00.25+02:00", "yyyy-MM-dd'T'HH:mm:ss.SSXXX"),
        "2031-04-09 06:15:00.250"
    );
    assert_eq!(read("9. März 2031", "d. MMMM yyyy[ HH:mm]"), "2031-03-09 07:00:00");
    assert_eq!(read("20310409 08 Asia/Tokyo", "yyyyMMdd HH VV"), "2031-04-08 23:00:00");
    assert_eq!(read("2031-02-30", "yyyy-MM-dd"), "'2031-02-30' is not a date in the format 'yyyy-MM-dd'");
    assert!(read("", "yyyy-MM-ddTHH").contains("has the letter T"));
    let written =
        run(Expr::java_date_text(Expr::call("NOW", vec![]), "EEEE, d MMM ''yy 'um' HH:mm:ss.SSS Z"));
    assert_eq!(written, "'Mittwoch, 9 Apr ''31 um 02:15:00.000 -0600'");
}

#[test]
fn a_pattern_lists_its_matches() {
    assert_eq!(Pattern::new(r"\s*X\s*", "i").unwrap().matches("é x bXc"), Ok(vec![2..5, 6..7]));
    assert!(Pattern::new("(", "").unwrap_err().contains("not a regular expression"));
}

#[test]
fn renaming_touches_only_references() {
    let renamed =
        rename_column("DAY(day) + INTERVAL `Day` DAY -- day\n + LENGTH('day')", "day", "the `day`", &[]);
    assert_eq!(renamed, "DAY(`the ``day```) + INTERVAL `the ``day``` DAY -- day\n + LENGTH('day')");
    assert_eq!(rename_column("CAST(date AS DATE) + ", "date", "d", &[]), "CAST(`d` AS DATE) + ");
    let query = "SELECT t, t.t, TRIM('x' FROM t) AS t FROM u, T JOIN (t) ON t.a = t";
    assert_eq!(
        rename_column(query, "t", "c", &[]),
        "SELECT `c`, t.`c`, TRIM('x' FROM `c`) AS t FROM u, T JOIN (t) ON t.a = `c`"
    );
    assert_eq!(
        rename_table(query, "t", "n"),
        "SELECT t, `n`.t, TRIM('x' FROM t) AS t FROM u, `n` JOIN (`n`) ON `n`.a = t"
    );
}

/// `#` stands where the column `id` of table `a` is read. Table `b` has an `id` of its own.
#[test]
fn renaming_leaves_namesakes_alone() {
    let cases = [
        ("a.# < b.id", false),
        ("SELECT x.#, y.id AS other FROM a x JOIN b y ON x.# = y.id", true),
        ("SELECT b.* FROM a JOIN b ON a.# = b.id", false),
        ("SELECT b.id FROM a JOIN b ON a.# = b.id ORDER BY id", false),
        ("SELECT * FROM a WHERE # IN (SELECT id FROM b)", true),
        ("SELECT id FROM b WHERE EXISTS (SELECT 1 FROM a WHERE # = b.id)", false),
        ("SELECT (SELECT MAX(id) FROM b WHERE id < a.#), (SELECT #) FROM a", false),
        ("SELECT # FROM a UNION SELECT id FROM b ORDER BY #", true),
        ("SELECT id FROM b UNION SELECT # FROM a ORDER BY id", false),
        ("SELECT SUM(#) AS id FROM a WHERE # > 0 HAVING id > SUM(#) ORDER BY id", false),
        ("SELECT -# AS id FROM a GROUP BY # HAVING # > 0 ORDER BY id, a.#", false),
        ("WITH b AS (SELECT # FROM a) SELECT # FROM b", true),
        ("WITH c (id) AS (SELECT # FROM a) SELECT id FROM c", false),
        ("SELECT id FROM (SELECT # + 1 id FROM a) inner_rows", false),
        ("SELECT # FROM a JOIN a again USING (#)", true),
        ("SELECT a.# FROM b JOIN b again USING (id), a", true),
        ("SELECT RANK() OVER w FROM a WINDOW w AS (ORDER BY #)", false),
    ];
    for (marked, is_passed_on) in cases {
        let text = marked.replace('#', "id");
        assert_eq!(rename_column(&text, "ID", "key", &["B"]), marked.replace('#', "`key`"));
        assert_eq!(passes_column_on(&text, "ID", &["B"]), is_passed_on, "{text}");
    }
}
