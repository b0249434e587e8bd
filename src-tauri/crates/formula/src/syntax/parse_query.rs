//! `SELECT` statements. Their `FROM` clauses are in `parse_table`.

use super::keywords::CLAUSE_WORDS;
use super::lexer::Kind;
use super::parser::Parser;
use super::{Expr, NamedQuery, Query, QueryBody, Select, SelectItem, SetOperand, SetOperator, is_reserved};
use crate::Error;
use crate::error::{Result, shorten};
use crate::limits::MAX_DEPTH;

impl Parser<'_> {
    pub fn whole_query(mut self) -> Result<Query> {
        if self.peek().kind == Kind::End {
            return Err(Error::new("The query is empty: write one SELECT statement", self.peek().span));
        }
        let query = self.query()?;
        while self.eat(";") {}
        match self.peek().kind {
            Kind::End => Ok(query),
            _ if self.previous().is(";") => Err(self.refusal("a second statement starts here")),
            _ if self.at("INTO") => Err(self.refusal("it cannot write INTO anything")),
            _ => Err(self.unexpected("the end of the query")),
        }
    }

    fn refusal(&self, reason: &str) -> Error {
        Error::new(format!("Only one SELECT statement is allowed, and {reason}"), self.peek().span)
    }

    /// Whether the bracket here holds a query, rather than a formula or a join that starts with one.
    pub fn at_subquery(&self) -> bool {
        if !self.is_query {
            return false;
        }
        let brackets = (0..MAX_DEPTH).take_while(|&distance| self.ahead(distance).is("(")).count();
        if brackets == 0 || !(self.ahead(brackets).is("SELECT") || self.ahead(brackets).is("WITH")) {
            return false;
        }
        // Each inner bracket must be followed by more of a query.
        let (mut open, mut depth, mut distance) = (brackets, brackets, brackets);
        while open > 1 && self.ahead(distance).kind != Kind::End {
            let token = self.ahead(distance);
            distance += 1;
            depth = depth + usize::from(token.is("(")) - usize::from(token.is(")"));
            if depth < open {
                open = depth;
                let follows = [")", "UNION", "INTERSECT", "EXCEPT", "MINUS", "ORDER", "LIMIT"];
                if !follows.iter().any(|text| self.ahead(distance).is(text)) {
                    return false;
                }
            }
        }
        true
    }

    pub fn subquery(&mut self) -> Result<Box<Query>> {
        self.expect("(")?;
        let query = Box::new(self.query()?);
        self.expect(")")?;
        Ok(query)
    }

    fn query(&mut self) -> Result<Query> {
        self.nested(|parser| {
            let outer_windows = std::mem::take(&mut parser.windows);
            let with = parser.with_clause()?;
            let body = parser.combination(&[SetOperator::Union, SetOperator::Except], Self::intersection)?;
            let order_by = parser.order_by()?;
            let (limit, offset) = parser.limit_and_offset()?;
            parser.windows = outer_windows;
            parser.grow()?;
            Ok(Query { with, body, order_by, limit, offset })
        })
    }

    fn with_clause(&mut self) -> Result<Vec<NamedQuery>> {
        if !self.eat("WITH") {
            return Ok(Vec::new());
        }
        if self.at("RECURSIVE") && self.ahead(1).is_name() && !self.ahead(1).is("AS") {
            return Err(Error::new("Recursive queries are not supported", self.peek().span));
        }
        self.list(|parser| {
            let span = parser.peek().span;
            let name = parser.name("a name for the query")?;
            let columns = if parser.at("(") { parser.column_names()? } else { Vec::new() };
            parser.expect("AS")?;
            Ok(NamedQuery { name, columns, query: *parser.subquery()?, span })
        })
    }

    pub fn column_names(&mut self) -> Result<Vec<String>> {
        self.expect("(")?;
        let names = self.list(|parser| parser.name("a column's name"))?;
        self.close_list()?;
        Ok(names)
    }

    fn intersection(&mut self) -> Result<QueryBody> {
        self.combination(&[SetOperator::Intersect], Self::query_primary)
    }

    fn combination(
        &mut self,
        operators: &[SetOperator],
        operand: fn(&mut Self) -> Result<QueryBody>,
    ) -> Result<QueryBody> {
        let first = operand(self)?;
        let mut rest = Vec::new();
        while let Some(operator) = self.set_operator().filter(|operator| operators.contains(operator)) {
            let start = self.advance().span;
            let all = !self.eat("DISTINCT") && self.eat("ALL");
            rest.push(SetOperand { operator, all, span: self.since(start), body: operand(self)? });
        }
        Ok(if rest.is_empty() { first } else { QueryBody::Combined { first: Box::new(first), rest } })
    }

    fn set_operator(&self) -> Option<SetOperator> {
        let operators = [
            ("UNION", SetOperator::Union),
            ("INTERSECT", SetOperator::Intersect),
            ("EXCEPT", SetOperator::Except),
            ("MINUS", SetOperator::Except),
        ];
        operators.into_iter().find(|(word, _)| self.at(word)).map(|(_, operator)| operator)
    }

    fn query_primary(&mut self) -> Result<QueryBody> {
        if self.at("(") {
            Ok(QueryBody::Nested(self.subquery()?))
        } else if self.eat("SELECT") {
            Ok(QueryBody::Select(self.select()?))
        } else if self.peek().kind == Kind::Word {
            Err(self.refusal(&format!("this one starts with {}", shorten(self.peek().text, 40))))
        } else {
            Err(self.unexpected("a SELECT statement"))
        }
    }

    fn select(&mut self) -> Result<Box<Select>> {
        self.read_windows_ahead()?;
        let distinct = !self.eat("ALL") && self.eat("DISTINCT");
        if self.at("TOP") && self.ahead(1).kind == Kind::Number {
            return Err(Error::new(
                "There is no TOP here. End the query with LIMIT instead",
                self.peek().span,
            ));
        }
        let items = self.list(Self::select_item)?;
        let from = if self.eat("FROM") { Some(self.tables()?) } else { None };
        let filter = self.condition("WHERE")?;
        let group_by = if self.eat("GROUP") {
            self.expect("BY").and_then(|()| self.list(Self::expr))?
        } else {
            Vec::new()
        };
        let having = self.condition("HAVING")?;
        let mut qualify = self.condition("QUALIFY")?;
        if self.at_window_clause() {
            self.window_clause()?;
        }
        if qualify.is_none() {
            qualify = self.condition("QUALIFY")?;
        }
        Ok(Box::new(Select { distinct, items, from, filter, group_by, having, qualify }))
    }

    fn condition(&mut self, keyword: &str) -> Result<Option<Expr>> {
        self.eat(keyword).then(|| self.expr()).transpose()
    }

    fn select_item(&mut self) -> Result<SelectItem> {
        let first = self.peek();
        if self.eat("*") {
            return Ok(SelectItem::All { table: None, span: first.span });
        }
        if first.is_name() && self.ahead(1).is(".") && self.ahead(2).is("*") {
            self.position += 3;
            return Ok(SelectItem::All { table: Some(first.unquoted()), span: self.since(first.span) });
        }
        let expr = self.expr()?;
        let text = self.source[expr.span.start..expr.span.end].to_owned();
        Ok(SelectItem::Expr { expr, alias: self.alias()?, text })
    }

    pub fn alias(&mut self) -> Result<Option<String>> {
        let has_as = self.eat("AS");
        let token = self.peek();
        let is_alias = match token.kind {
            Kind::QuotedName => true,
            Kind::Text => has_as,
            Kind::Word if has_as => !token.is("FROM"),
            Kind::Word => !is_reserved(token.text) && !self.at_any(CLAUSE_WORDS),
            _ => false,
        };
        match is_alias {
            true => Ok(Some(self.advance().unquoted())),
            false if has_as => Err(self.unexpected("a name")),
            false => Ok(None),
        }
    }

    fn limit_and_offset(&mut self) -> Result<(Option<u64>, u64)> {
        const ROWS: &str = "a whole number of rows";
        let (mut limit, mut offset) = (None, 0);
        if self.eat("LIMIT") && !self.eat("ALL") {
            let first = self.whole_number(ROWS)?;
            if self.eat(",") {
                return Ok((Some(self.whole_number(ROWS)?), first));
            }
            limit = Some(first);
        }
        if self.eat("OFFSET") {
            offset = self.whole_number(ROWS)?;
            if limit.is_none() && self.eat("LIMIT") {
                limit = Some(self.whole_number(ROWS)?);
            }
        }
        Ok((limit, offset))
    }
}
