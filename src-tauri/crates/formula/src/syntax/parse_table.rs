//! `FROM` clauses: tables and their joins.

use super::lexer::Kind;
use super::parser::Parser;
use super::{FromClause, JoinClause, JoinConstraint, JoinKind, TableRef, is_reserved};
use crate::Error;
use crate::error::Result;

impl Parser<'_> {
    /// A comma binds less tightly than `JOIN`, so the joins after one form a group of their own.
    pub fn tables(&mut self) -> Result<FromClause> {
        let mut tables = self.joined_tables()?;
        while self.eat(",") {
            let span = self.previous().span;
            let next = self.joined_tables()?;
            let table = if next.joins.is_empty() { next.first } else { TableRef::Group(Box::new(next)) };
            tables.joins.push(JoinClause {
                kind: JoinKind::Inner,
                table,
                constraint: JoinConstraint::None,
                span,
            });
            self.grow()?;
        }
        Ok(tables)
    }

    fn joined_tables(&mut self) -> Result<FromClause> {
        let first = self.table()?;
        let mut joins = Vec::new();
        while self.at_any(&["JOIN", "INNER", "CROSS", "NATURAL", "LEFT", "RIGHT", "FULL"]) {
            joins.push(self.join()?);
            self.grow()?;
        }
        Ok(FromClause { first, joins })
    }

    fn join(&mut self) -> Result<JoinClause> {
        let start = self.peek().span;
        let is_natural = self.eat("NATURAL");
        let outer_kinds = [("LEFT", JoinKind::Left), ("RIGHT", JoinKind::Right), ("FULL", JoinKind::Full)];
        let kind = outer_kinds
            .into_iter()
            .find(|(word, _)| self.eat(word))
            .map_or(JoinKind::Inner, |(_, kind)| kind);
        if self.at_any(if kind == JoinKind::Inner { &["INNER", "CROSS"] } else { &["OUTER"] }) {
            self.advance();
        }
        self.expect("JOIN")?;
        let span = self.since(start);
        let table = self.table()?;
        let constraint = if is_natural {
            JoinConstraint::Natural
        } else if self.eat("ON") {
            JoinConstraint::On(self.expr()?)
        } else if self.eat("USING") {
            let list = self.peek().span;
            JoinConstraint::Using(self.column_names()?, self.since(list))
        } else if kind == JoinKind::Inner {
            JoinConstraint::None
        } else {
            return Err(self.unexpected("ON or USING"));
        };
        Ok(JoinClause { kind, table, constraint, span })
    }

    fn table(&mut self) -> Result<TableRef> {
        if self.at_subquery() {
            return Ok(TableRef::Query { query: self.subquery()?, alias: self.alias()? });
        }
        if self.eat("(") {
            let group = self.nested(Self::tables)?;
            self.expect(")")?;
            self.grow()?;
            return Ok(TableRef::Group(Box::new(group)));
        }
        let token = self.peek();
        if token.kind == Kind::Text || (token.kind == Kind::Word && self.ahead(1).is("(")) {
            let message = "A query reads only the tiles wired into it, by name: \
                           it cannot reach files or call table functions";
            return Err(Error::new(message, token.span));
        }
        if token.kind == Kind::Word && is_reserved(token.text) {
            return Err(self.unexpected("a table's name"));
        }
        Ok(TableRef::Named { name: self.name("a table's name")?, alias: self.alias()?, span: token.span })
    }
}
