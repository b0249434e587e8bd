//! Error messages as users see them.

use datafusion_common::DataFusionError;
use inlay_formula::{Error, Formula, RowError, parse, parse_query};

use crate::harness::{Table, context};

fn table() -> Table {
    Table::from_csv(
        "Unit Price,quantity,shipped,note,Code,CODE\n2.5,3,2031-04-09,12,a,b\n4,-1,,twelve,c,d",
        &context(),
    )
}

fn report(sources: &[&str], fault: impl Fn(&str) -> Error) -> String {
    let entry = |source: &&str| {
        let error = fault(source);
        format!("{error}\n{}\n", error.underline(source))
    };
    sources.iter().map(entry).collect::<Vec<_>>().join("\n")
}

#[test]
fn faults_in_the_formula() {
    let sources = [
        "",
        "1 +",
        "(1 + 2",
        "CONCAT('a' 'b')",
        "Unit Price * 2",
        "'it's'",
        "`open",
        "1 /* note",
        "‘a’",
        "[Unit Price] * 2",
        "quantity ^ 2",
        "quantity == 2",
        "CASE WHEN quantity > 1\n\tTHEN 'many'\n\tELSE 'few'",
        "quantity IS 3",
        "UPER(note)",
        "@@TIMEZON",
        "`Unit Prize` + 1",
        "code",
        "LEFT(note)",
        "ROUND(1, 2, 3)",
        "PI(1)",
        "CAST(note AS INTGER)",
        "EXTRACT(YAER FROM shipped)",
        "shipped + INTERVAL 1 FORTNIGHT",
        "DATE_TRUNC('MONHT', shipped)",
        "DATE_TRUNC(note, shipped)",
        "SQRT(shipped)",
        "shipped - shipped",
        "TRUE || FALSE",
        "SUM(quantity)",
        "RANK()",
        "RANK() OVER (ORDER BY note)",
        "UPPER(note) OVER ()",
        "UPPER(DISTINCT note)",
        "EXPRESS(@1 + 1, quantity)",
        "@1 + 1",
        "(SELECT 1)",
    ];
    let fault = |source: &str| {
        parse(source).and_then(|expr| Formula::bind(&expr, &table().scope, &context())).unwrap_err()
    };
    insta::assert_snapshot!(report(&sources, fault));
}

#[test]
fn faults_in_rows_and_groups() {
    let sources = [
        "1 + LONG(note)",
        "DATE(note)",
        "STR_TO_DATE(note, '%m')",
        "LONG_MAX() - quantity",
        "DECIMAL('9e37') * quantity",
        "IF(quantity < 0, ERROR(CONCAT('Negative quantity for ', note)), 1)",
        "shipped + INTERVAL 9000 YEAR",
        "note REGEXP '(a'",
        "REGEXP_REPLACE(note, 'e', '$2')",
        "CONVERT_UNIT(1, 'mph', 'kg')",
        "CONVERT_UNIT(1, 'galons', 'l')",
        "EXPR_PARSE('1 +')",
        "LPAD(note, 1000000000, ' ')",
        "SUM(LONG_MAX() - ABS(quantity))",
        "SUM(MIN(quantity))",
        "PERCENTILE(quantity, 101)",
        "NTILE(0) OVER ()",
        "GROUP_CONCAT(note) OVER ()",
    ];
    let fault = |source: &str| {
        let error = table().evaluate(source, &context()).unwrap_err();
        let cause: &dyn std::error::Error = match error.downcast_ref() {
            Some(DataFusionError::External(cause)) => cause.as_ref(),
            _ => error.as_ref(),
        };
        match cause.downcast_ref() {
            Some(RowError { message, span, .. }) => Error::new(message, *span),
            None => cause.downcast_ref::<Error>().unwrap().clone(),
        }
    };
    insta::assert_snapshot!(report(&sources, fault));
}

#[test]
fn faults_in_queries() {
    let sources = [
        "DROP TABLE orders",
        "SELECT 1; SELECT 2",
        "WITH a AS (SELECT 1) DELETE FROM a",
        "SELECT * INTO copy FROM orders",
        "SELECT * FROM 'orders.csv'",
        "SELECT * FROM read_csv('orders.csv')",
        "WITH RECURSIVE a AS (SELECT 1) SELECT * FROM a",
        "SELECT a, FROM orders",
        "SELECT * FROM a LEFT JOIN b",
        "SELECT SUM(a) OVER recent FROM orders",
        "SELECT TOP 5 * FROM orders",
        "SELECT 1 LIMIT -1",
        "SELECT SUM(a) OVER (ROWS BETWEEN 1 FOLLOWING AND CURRENT ROW)",
    ];
    insta::assert_snapshot!(report(&sources, |source| parse_query(source).unwrap_err()));
}
