//! `ORDER BY` lists, `OVER` clauses and named windows.

use super::lexer::Kind;
use super::parser::Parser;
use super::{Frame, FrameBound, FrameUnit, OrderKey, Precedence, WindowSpec, quote_name, same_name};
use crate::Error;
use crate::error::Result;

const FRAME_UNITS: [(&str, FrameUnit); 3] =
    [("ROWS", FrameUnit::Rows), ("RANGE", FrameUnit::Range), ("GROUPS", FrameUnit::Groups)];

impl Parser<'_> {
    /// Empty when there is no such clause.
    pub fn order_by(&mut self) -> Result<Vec<OrderKey>> {
        if !self.eat("ORDER") {
            return Ok(Vec::new());
        }
        self.expect("BY")?;
        self.list(Self::order_key)
    }

    fn order_key(&mut self) -> Result<OrderKey> {
        let expr = self.expr()?;
        let descending = !self.eat("ASC") && self.eat("DESC");
        let mut nulls_first = None;
        if self.eat("NULLS") {
            if !self.at_any(&["FIRST", "LAST"]) {
                return Err(self.unexpected("FIRST or LAST"));
            }
            nulls_first = Some(self.advance().is("FIRST"));
        }
        Ok(OrderKey { expr, descending, nulls_first })
    }

    /// What follows `OVER`.
    pub fn window(&mut self) -> Result<WindowSpec> {
        if self.peek().is_name() {
            return self.named_window();
        }
        self.expect("(")?;
        let has_base =
            self.peek().is_name() && !self.at_any(&["PARTITION", "ORDER", "ROWS", "RANGE", "GROUPS"]);
        let mut window = if has_base { self.named_window()? } else { WindowSpec::default() };
        if self.eat("PARTITION") {
            self.expect("BY")?;
            window.partition_by = self.list(Self::expr)?;
        }
        if self.at("ORDER") {
            window.order_by = self.order_by()?;
        }
        if let Some((_, unit)) = FRAME_UNITS.into_iter().find(|(word, _)| self.eat(word)) {
            window.frame = Some(self.frame(unit)?);
        }
        self.expect(")")?;
        Ok(window)
    }

    fn named_window(&mut self) -> Result<WindowSpec> {
        let token = self.advance();
        let name = token.unquoted();
        let found = self.windows.iter().find(|(defined, _)| same_name(defined, &name));
        let message =
            || format!("Unknown window {}: expected PARTITION BY or ORDER BY in brackets", quote_name(&name));
        found.map(|(_, window)| window.clone()).ok_or_else(|| Error::new(message(), token.span))
    }

    fn frame(&mut self, unit: FrameUnit) -> Result<Frame> {
        let first = self.previous().span;
        let has_end = self.eat("BETWEEN");
        let start = self.frame_bound("PRECEDING")?;
        let end = if has_end {
            self.expect("AND").and_then(|()| self.frame_bound("FOLLOWING"))?
        } else {
            FrameBound::CurrentRow
        };
        if let (FrameBound::Following(_), FrameBound::CurrentRow | FrameBound::Preceding(_))
        | (FrameBound::CurrentRow, FrameBound::Preceding(_)) = (&start, &end)
        {
            return Err(Error::new("This frame ends before it starts", self.since(first)));
        }
        Ok(Frame { unit, start, end })
    }

    fn frame_bound(&mut self, unbounded_side: &str) -> Result<FrameBound> {
        if self.eat("UNBOUNDED") {
            return self.expect(unbounded_side).map(|()| FrameBound::Unbounded);
        }
        if self.eat("CURRENT") {
            return self.expect("ROW").map(|()| FrameBound::CurrentRow);
        }
        let offset = Box::new(self.operand(Precedence::Sum)?);
        if self.eat("PRECEDING") {
            Ok(FrameBound::Preceding(offset))
        } else if self.eat("FOLLOWING") {
            Ok(FrameBound::Following(offset))
        } else {
            Err(self.unexpected("PRECEDING or FOLLOWING"))
        }
    }

    /// Reads the `WINDOW` clause of the `SELECT` that starts here, as its names are used before it.
    pub fn read_windows_ahead(&mut self) -> Result<()> {
        let start = self.position;
        let mut depth = 0;
        self.windows.clear();
        while self.peek().kind != Kind::End && depth >= 0 && !(depth == 0 && self.at("SELECT")) {
            if depth == 0 && self.at_window_clause() {
                self.window_clause()?;
                break;
            }
            let token = self.advance();
            depth += i32::from(token.is("(")) - i32::from(token.is(")"));
        }
        self.position = start;
        Ok(())
    }

    pub fn at_window_clause(&self) -> bool {
        self.at("WINDOW") && self.ahead(2).is("AS") && self.ahead(3).is("(")
    }

    pub fn window_clause(&mut self) -> Result<()> {
        // A subquery among the keys would be parsed twice at each level of nesting.
        let was_query = std::mem::take(&mut self.is_query);
        self.advance();
        self.windows.clear();
        self.list(|parser| {
            let name = parser.name("a window's name")?;
            parser.expect("AS")?;
            let window = parser.window()?;
            parser.windows.push((name, window));
            Ok(())
        })?;
        self.is_query = was_query;
        Ok(())
    }
}
