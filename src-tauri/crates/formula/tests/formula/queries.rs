//! The trees of `SELECT` statements.

use inlay_formula::syntax::{
    FromClause, JoinConstraint, JoinKind, Query, QueryBody, Select, SelectItem, SetOperator, TableRef,
};
use inlay_formula::{Node, parse_query};

fn select(source: &str) -> Select {
    match parse_query(source).unwrap().body {
        QueryBody::Select(select) => *select,
        other => panic!("not a plain SELECT: {other:?}"),
    }
}

fn items(select: &Select) -> Vec<String> {
    let show = |item: &SelectItem| match item {
        SelectItem::All { table, .. } => format!("{}.*", table.as_deref().unwrap_or_default()),
        SelectItem::Expr { expr, alias, text } => format!("{expr} → {}", alias.as_ref().unwrap_or(text)),
    };
    select.items.iter().map(show).collect()
}

fn tables(from: &FromClause) -> String {
    let table = |table: &TableRef| match table {
        TableRef::Named { name, alias, .. } => {
            [Some(name), alias.as_ref()].into_iter().flatten().cloned().collect::<Vec<_>>().join("=")
        }
        TableRef::Query { alias, .. } => format!("query={}", alias.as_deref().unwrap_or_default()),
        TableRef::Group(group) => format!("({})", tables(group)),
    };
    from.joins
        .iter()
        .fold(table(&from.first), |text, join| format!("{text} {:?} {}", join.kind, table(&join.table)))
}

#[test]
fn items_keep_their_aliases_and_their_text() {
    let select = select("select distinct o.*, größe+1, a b, a AS \"c d\", 1 as 'e', left(a,1), * from o;");
    assert!(select.distinct);
    assert_eq!(
        items(&select),
        ["o.*", "`größe` + 1 → größe+1", "`a` → b", "`a` → c d", "1 → e", "LEFT(`a`, 1) → left(a,1)", ".*"]
    );
}

#[test]
fn a_comma_binds_less_tightly_than_a_join() {
    let source = "SELECT 1 FROM a x LEFT OUTER JOIN `b c` AS y USING (k),
        d FULL JOIN ((SELECT 1) q NATURAL JOIN e) ON TRUE";
    let from = select(source).from.unwrap();
    assert_eq!(tables(&from), "a=x Left b c=y Inner (d Full (query=q Inner e))");
    assert!(matches!(&from.joins[0].constraint, JoinConstraint::Using(names, _) if names == &["k"]));
    assert_eq!((from.joins[1].kind, &from.joins[1].constraint), (JoinKind::Inner, &JoinConstraint::None));
    assert_eq!(
        tables(&select("SELECT 1 FROM ((SELECT 1) UNION (SELECT 2)) u CROSS JOIN v").from.unwrap()),
        "query=u Inner v"
    );
}

#[test]
fn intersect_binds_more_tightly_than_union() {
    let query = parse_query(
        "WITH a (n) AS (SELECT 1) SELECT 1 UNION ALL SELECT 2 INTERSECT SELECT 3
        MINUS (SELECT 4) ORDER BY 1 DESC NULLS FIRST LIMIT 5, 10",
    );
    let Query { with, body: QueryBody::Combined { rest, .. }, order_by, limit, offset } = query.unwrap()
    else {
        panic!("no set operator")
    };
    assert_eq!(
        rest.iter().map(|operand| (operand.operator, operand.all)).collect::<Vec<_>>(),
        [(SetOperator::Union, true), (SetOperator::Except, false)]
    );
    assert!(matches!((&rest[0].body, &rest[1].body), (QueryBody::Combined { .. }, QueryBody::Nested(_))));
    assert_eq!(
        (&with[0].columns[..], order_by[0].to_string(), limit, offset),
        (&["n".to_owned()][..], "1 DESC NULLS FIRST".into(), Some(10), 5)
    );
    assert_eq!(
        parse_query("SELECT 1 LIMIT 10 OFFSET 5").map(|query| (query.limit, query.offset)),
        Ok((Some(10), 5))
    );
}

#[test]
fn named_windows_are_written_out_where_they_are_used() {
    let source = "SELECT (SELECT 1), SUM(x) OVER (w ROWS 2 PRECEDING) s FROM t
        QUALIFY RANK() OVER v = 1 WINDOW w AS (PARTITION BY g), v AS (w ORDER BY x)";
    let select = select(source);
    assert_eq!(
        items(&select)[1],
        "SUM(`x`) OVER (PARTITION BY `g` ROWS BETWEEN 2 PRECEDING AND CURRENT ROW) → s"
    );
    assert_eq!(select.qualify.unwrap().to_string(), "RANK() OVER (PARTITION BY `g` ORDER BY `x`) = 1");
}

#[test]
fn subqueries_are_told_from_brackets() {
    let source = "SELECT 1 FROM t WHERE a NOT IN (SELECT b FROM u) AND NOT EXISTS (SELECT 1)
        AND ((SELECT 1) + 1) > 0 AND a IN ((SELECT 1), 2) GROUP BY a HAVING a";
    let filter = select(source).filter.unwrap();
    let nodes: Vec<&Node> = filter.conjuncts().into_iter().map(|condition| &condition.node).collect();
    assert!(matches!(
        nodes[..],
        [Node::InSubquery { negated: true, .. }, Node::Not(_), Node::Binary { .. }, Node::In { .. }]
    ));
}
