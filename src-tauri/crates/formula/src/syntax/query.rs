//! The syntax tree of a `SELECT` statement. Its expressions are formulas.

use super::{Expr, OrderKey, Span};

#[derive(Debug, Clone, PartialEq)]
pub struct Query {
    pub with: Vec<NamedQuery>,
    pub body: QueryBody,
    pub order_by: Vec<OrderKey>,
    pub limit: Option<u64>,
    pub offset: u64,
}

/// One entry of a `WITH` clause.
#[derive(Debug, Clone, PartialEq)]
pub struct NamedQuery {
    pub name: String,
    /// Empty when the query keeps its own column names.
    pub columns: Vec<String>,
    pub query: Query,
    pub span: Span,
}

#[derive(Debug, Clone, PartialEq)]
pub enum QueryBody {
    Select(Box<Select>),
    Nested(Box<Query>),
    /// Operands combine from the left. A list, so that a long `UNION` makes no deep tree.
    Combined {
        first: Box<QueryBody>,
        rest: Vec<SetOperand>,
    },
}

#[derive(Debug, Clone, PartialEq)]
pub struct SetOperand {
    pub operator: SetOperator,
    pub all: bool,
    pub body: QueryBody,
    pub span: Span,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SetOperator {
    Union,
    Intersect,
    Except,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Select {
    pub distinct: bool,
    pub items: Vec<SelectItem>,
    pub from: Option<FromClause>,
    pub filter: Option<Expr>,
    pub group_by: Vec<Expr>,
    pub having: Option<Expr>,
    pub qualify: Option<Expr>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum SelectItem {
    /// `*` or `table.*`.
    All { table: Option<String>, span: Span },
    /// `text` is the expression as written, which names the column when there is no alias.
    Expr { expr: Expr, alias: Option<String>, text: String },
}

#[derive(Debug, Clone, PartialEq)]
pub struct FromClause {
    pub first: TableRef,
    /// A comma between tables is a cross join.
    pub joins: Vec<JoinClause>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum TableRef {
    Named { name: String, alias: Option<String>, span: Span },
    Query { query: Box<Query>, alias: Option<String> },
    Group(Box<FromClause>),
}

#[derive(Debug, Clone, PartialEq)]
pub struct JoinClause {
    pub kind: JoinKind,
    pub table: TableRef,
    pub constraint: JoinConstraint,
    pub span: Span,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum JoinKind {
    Inner,
    Left,
    Right,
    Full,
}

#[derive(Debug, Clone, PartialEq)]
pub enum JoinConstraint {
    /// Every pair of rows.
    None,
    On(Expr),
    Using(Vec<String>, Span),
    Natural,
}
