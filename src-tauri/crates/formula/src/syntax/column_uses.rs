//! Finds where a formula or a query reads one incoming column, as against a namesake in another table or an alias.
//! Other columns are not known here, so a bare name belongs to the nearest `FROM`.

use super::{
    Expr, FromClause, JoinConstraint, Node, OrderKey, Query, QueryBody, Role, Select, SelectItem, Span,
    TableRef, same_name,
};

struct Table {
    name: String,
    has_column: bool,
}

pub(super) struct ColumnUses<'a> {
    column: &'a str,
    /// The inputs without the column, then the `WITH` queries in reach. Any other table has it.
    known: Vec<Table>,
    /// The tables of each `FROM` around the place being read, the nearest last.
    scopes: Vec<Vec<Table>>,
    pub spans: Vec<Span>,
}

impl<'a> ColumnUses<'a> {
    pub fn new(column: &'a str, tables_without: &[&str]) -> Self {
        let known = tables_without.iter().map(|&name| Table { name: name.into(), has_column: false });
        Self { column, known: known.collect(), scopes: Vec::new(), spans: Vec::new() }
    }

    /// With `is_shadowed`, the bare name means a result column, except inside an aggregate or a window.
    pub fn read_formula(&mut self, expr: &Expr, is_shadowed: bool) {
        match &expr.node {
            Node::Column { table: None, .. } if is_shadowed => {}
            Node::Subquery(query) | Node::Exists(query) | Node::InSubquery { query, .. } => {
                self.read_query(query);
            }
            _ if self.is_the_column(expr) => self.spans.push(expr.span),
            _ => {}
        }
        // A template names the columns of the same rows, only later.
        for operand in expr.children().into_iter().chain(expr.template()) {
            self.read_formula(operand, is_shadowed && expr.role() == Role::Row);
        }
    }

    /// Returns whether the result has the column under its own name.
    pub fn read_query(&mut self, query: &Query) -> bool {
        let outside = self.known.len();
        for named in &query.with {
            let has_column = self.read_query(&named.query) && named.columns.is_empty();
            self.known.push(Table { name: named.name.clone(), has_column });
        }
        let has_column = match &query.body {
            QueryBody::Select(select) => self.read_select(select, &query.order_by),
            body => {
                let has_column = self.read_body(body);
                query.order_by.iter().for_each(|key| self.read_formula(&key.expr, !has_column));
                has_column
            }
        };
        self.known.truncate(outside);
        has_column
    }

    fn read_body(&mut self, body: &QueryBody) -> bool {
        match body {
            QueryBody::Select(select) => self.read_select(select, &[]),
            QueryBody::Nested(query) => self.read_query(query),
            QueryBody::Combined { first, rest } => {
                for operand in rest {
                    self.read_body(&operand.body);
                }
                self.read_body(first)
            }
        }
    }

    fn read_select(&mut self, select: &Select, order_by: &[OrderKey]) -> bool {
        let outside = self.scopes.len();
        if let Some(from) = &select.from {
            self.scopes.push(Vec::new());
            self.read_tables(from);
        }

        let (mut has_column, mut is_shadowed) = (false, false);
        for item in &select.items {
            match item {
                SelectItem::All { table, .. } => has_column |= self.has_column(table.as_deref()),
                SelectItem::Expr { expr, alias, .. } => {
                    self.read_formula(expr, false);
                    match (alias, &expr.node) {
                        (None, _) if self.is_the_column(expr) => has_column = true,
                        (Some(name), _) | (None, Node::Column { name, .. }) => {
                            is_shadowed |= same_name(name, self.column);
                        }
                        _ => {}
                    }
                }
            }
        }

        select.filter.iter().chain(&select.group_by).for_each(|expr| self.read_formula(expr, false));
        let is_grouped = select.group_by.iter().any(|key| self.is_the_column(key));
        select.having.iter().for_each(|test| self.read_formula(test, is_shadowed && !is_grouped));
        let on_results = select.qualify.iter().chain(order_by.iter().map(|key| &key.expr));
        on_results.for_each(|expr| self.read_formula(expr, is_shadowed));
        self.scopes.truncate(outside);
        has_column
    }

    fn read_tables(&mut self, from: &FromClause) {
        self.read_table(&from.first);
        for join in &from.joins {
            let is_on_the_left = self.has_column(None);
            let is_on_the_right = self.read_table(&join.table);
            match &join.constraint {
                JoinConstraint::On(test) => self.read_formula(test, false),
                JoinConstraint::Using(_, span) if is_on_the_left && is_on_the_right => self.spans.push(*span),
                _ => {}
            }
        }
    }

    /// Adds the table to the nearest scope, and returns whether it has the column.
    fn read_table(&mut self, table: &TableRef) -> bool {
        let (name, has_column) = match table {
            TableRef::Named { name, alias, .. } => {
                (alias.as_ref().or(Some(name)), lookup(&self.known, name).unwrap_or(true))
            }
            TableRef::Query { query, alias } => (alias.as_ref(), self.read_query(query)),
            TableRef::Group(from) => {
                self.read_tables(from);
                return self.has_column(None);
            }
        };
        if let Some(scope) = self.scopes.last_mut() {
            scope.push(Table { name: name.cloned().unwrap_or_default(), has_column });
        }
        has_column
    }

    fn is_the_column(&self, expr: &Expr) -> bool {
        let Node::Column { table, name } = &expr.node else { return false };
        same_name(name, self.column) && self.has_column(table.as_deref())
    }

    fn has_column(&self, table: Option<&str>) -> bool {
        let Some(name) = table else {
            return self.scopes.last().is_none_or(|scope| scope.iter().any(|table| table.has_column));
        };
        self.scopes.iter().rev().chain([&self.known]).find_map(|tables| lookup(tables, name)).unwrap_or(true)
    }
}

fn lookup(tables: &[Table], name: &str) -> Option<bool> {
    tables.iter().rfind(|table| same_name(&table.name, name)).map(|table| table.has_column)
}
