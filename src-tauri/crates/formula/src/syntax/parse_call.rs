//! Function calls, and the special forms that look like them.

use super::lexer::Kind;
use super::parser::Parser;
use super::{Call, Expr, Node, Span};
use crate::error::{Result, with_suggestion};
use crate::{Error, functions};

impl Parser<'_> {
    pub fn call(&mut self) -> Result<Node> {
        let name = self.advance();
        self.advance();
        if name.is("CAST") || name.is("TRY_CAST") {
            return self.cast(name.is("TRY_CAST"));
        }
        let definition =
            if self.is_template { None } else { Some(functions::require(name.text, name.span)?) };
        let mut call = Box::new(Call { name: functions::main_name(name.text), ..Call::default() });
        if !self.at(")") {
            self.arguments(&mut call)?;
        }
        self.close_list()?;
        self.suffixes(&mut call)?;
        if let Some(definition) = definition {
            definition.check(&call, self.since(name.span))?;
        }
        Ok(Node::Call(call))
    }

    fn cast(&mut self, is_try: bool) -> Result<Node> {
        let value = self.expr()?;
        self.expect("AS")?;
        let cast = self.cast_to(value, is_try)?;
        self.expect(")")?;
        Ok(cast)
    }

    fn arguments(&mut self, call: &mut Call) -> Result<()> {
        call.arguments = match call.name.as_str() {
            "COUNT" if self.eat("*") => {
                call.has_star = true;
                return Ok(());
            }
            "EXPRESS" => self.template_arguments()?,
            "EXTRACT" => self.extract_arguments()?,
            "SUBSTRING" => self.substring_arguments()?,
            "TRIM" => self.trim_arguments()?,
            "DATEDIFF" => self.date_difference_arguments()?,
            _ => {
                call.is_distinct = self.eat("DISTINCT");
                self.list(Self::expr)?
            }
        };
        self.null_treatment(call);
        call.order_by = self.order_by()?;
        if self.eat("SEPARATOR") {
            call.separator = Some(self.expr()?);
        }
        Ok(())
    }

    fn suffixes(&mut self, call: &mut Call) -> Result<()> {
        // Without OVER after them, these words belong to an enclosing call.
        if self.ahead(2).is("OVER") {
            self.null_treatment(call);
        }
        if self.eat_all(&["WITHIN", "GROUP", "("]) {
            call.order_by = self.order_by()?;
            self.expect(")")?;
        }
        if self.eat("OVER") {
            call.over = Some(self.window()?);
        }
        Ok(())
    }

    fn null_treatment(&mut self, call: &mut Call) {
        if !self.eat_all(&["RESPECT", "NULLS"]) {
            call.ignores_nulls |= self.eat_all(&["IGNORE", "NULLS"]);
        }
    }

    fn template_arguments(&mut self) -> Result<Vec<Expr>> {
        let outer = (self.is_template, self.is_query);
        (self.is_template, self.is_query) = (true, false);
        let mut arguments = vec![self.expr()?];
        (self.is_template, self.is_query) = outer;
        if self.eat(",") {
            arguments.extend(self.list(Self::expr)?);
        }
        Ok(arguments)
    }

    fn extract_arguments(&mut self) -> Result<Vec<Expr>> {
        let span = self.peek().span;
        let written = self.name("a field such as YEAR or HOUR")?;
        let Some(field) = functions::extract_fields().find(|field| field.eq_ignore_ascii_case(&written))
        else {
            let message = format!("Unknown field {written}");
            return Err(Error::new(with_suggestion(message, &written, functions::extract_fields()), span));
        };
        self.expect("FROM")?;
        Ok(vec![keyword(field, span), self.expr()?])
    }

    fn substring_arguments(&mut self) -> Result<Vec<Expr>> {
        let mut arguments = self.list(Self::expr)?;
        if arguments.len() == 1 && self.eat("FROM") {
            arguments.push(self.expr()?);
            if self.eat("FOR") {
                arguments.push(self.expr()?);
            }
        }
        Ok(arguments)
    }

    /// Either the text alone, or the side, the part and the text.
    fn trim_arguments(&mut self) -> Result<Vec<Expr>> {
        let span = self.peek().span;
        let side =
            ["BOTH", "LEADING", "TRAILING"].into_iter().find(|side| !self.ahead(1).is(")") && self.eat(side));
        let part = if self.at("FROM") { Expr::text(" ") } else { self.expr()? };
        if side.is_none() && self.at(")") {
            return Ok(vec![part]);
        }
        if !self.eat("FROM") {
            return Err(self.unexpected(if side.is_some() { "FROM" } else { "FROM or \")\"" }));
        }
        Ok(vec![keyword(side.unwrap_or("BOTH"), span), part, self.expr()?])
    }

    /// Only the count of arguments tells a unit from a column of the same name.
    fn date_difference_arguments(&mut self) -> Result<Vec<Expr>> {
        let (first, start) = (self.peek(), self.position);
        let mut arguments = self.list(Self::expr)?;
        if arguments.len() == 3 {
            let end = std::mem::replace(&mut self.position, start);
            if first.kind == Kind::Symbol || !self.ahead(1).is(",") {
                return Err(Error::new(
                    "With three arguments, DATEDIFF starts with a unit such as DAY",
                    arguments[0].span,
                ));
            }
            arguments[0] = keyword(self.unit()?.name(), first.span);
            self.position = end;
        }
        Ok(arguments)
    }
}

fn keyword(word: &'static str, span: Span) -> Expr {
    Expr { node: Node::Keyword(word), span }
}
