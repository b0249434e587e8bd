//! What stands between operators: literals, columns, `CASE`, intervals and the types of casts.

use super::lexer::{Kind, Token};
use super::parser::Parser;
use super::{Expr, Node, Span, is_reserved};
use crate::error::{Result, with_suggestion};
use crate::values::calendar::Unit;
use crate::{Error, Type, functions};

impl Parser<'_> {
    pub fn primary(&mut self) -> Result<Node> {
        let token = self.peek();
        match token.kind {
            Kind::Number => number(self.advance(), ""),
            Kind::Text => Ok(Node::Text(self.advance().unquoted())),
            Kind::QuotedName => self.column(),
            Kind::Word => self.word(),
            Kind::Variable => {
                if !self.is_template {
                    functions::require(token.text, token.span)?;
                }
                Ok(Node::Variable(functions::main_name(self.advance().text)))
            }
            Kind::Placeholder => {
                match self.advance().text.trim_start_matches(|c: char| !c.is_ascii_digit()).parse() {
                    Ok(number) if number > 0 => Ok(Node::Placeholder(number)),
                    _ => Err(Error::new("Placeholders are numbered @1, @2 and so on", token.span)),
                }
            }
            _ if self.at_subquery() => Ok(Node::Subquery(self.subquery()?)),
            _ => Err(self.unexpected("a value")),
        }
    }

    fn word(&mut self) -> Result<Node> {
        let (token, next) = (self.peek(), self.ahead(1));
        let literals = [("NULL", Node::Null), ("TRUE", Node::Boolean(true)), ("FALSE", Node::Boolean(false))];
        if let Some((_, literal)) = literals.into_iter().find(|(word, _)| self.eat(word)) {
            return Ok(literal);
        }
        if self.eat("CASE") {
            self.case()
        } else if token.is("INTERVAL") && starts_value(next) {
            self.interval()
        } else if token.is("SELECT") && !self.is_query {
            Err(Error::new("A formula cannot hold a SELECT. Use the SQL tile for queries", token.span))
        } else if is_reserved(token.text) {
            Err(self.unexpected("a value"))
        } else if self.is_query && token.is("EXISTS") && next.is("(") {
            self.advance();
            Ok(Node::Exists(self.subquery()?))
        } else if next.is("(") {
            self.call()
        } else if self.at_any(&["CURRENT_DATE", "CURRENT_TIME", "CURRENT_TIMESTAMP"]) {
            Ok(Expr::call(self.advance().text, Vec::new()).node)
        } else if next.kind == Kind::Text
            && let Some(ty @ (Type::Date | Type::DateTime | Type::Duration)) = Type::parse(token.text)
        {
            self.position += 2;
            Ok(Expr::cast(Expr { node: Node::Text(next.unquoted()), span: next.span }, ty).node)
        } else {
            self.column()
        }
    }

    fn column(&mut self) -> Result<Node> {
        let first = self.advance().unquoted();
        if self.eat(".") {
            Ok(Node::Column { table: Some(first), name: self.name("a column's name")? })
        } else {
            Ok(Node::Column { table: None, name: first })
        }
    }

    fn case(&mut self) -> Result<Node> {
        let subject = if self.at("WHEN") { None } else { Some(Box::new(self.expr()?)) };
        let mut branches = Vec::new();
        self.expect("WHEN")?;
        loop {
            let when = self.expr()?;
            self.expect("THEN")?;
            branches.push((when, self.expr()?));
            if !self.eat("WHEN") {
                break;
            }
        }
        let otherwise = if self.eat("ELSE") { Some(Box::new(self.expr()?)) } else { None };
        if !self.eat("END") {
            return Err(self.unexpected(if otherwise.is_some() { "END" } else { "WHEN, ELSE or END" }));
        }
        Ok(Node::Case { subject, branches, otherwise })
    }

    fn interval(&mut self) -> Result<Node> {
        self.advance();
        // Redshift puts the unit inside the quotes: INTERVAL '3 days'.
        if self.peek().kind == Kind::Text
            && let Some((amount, unit)) = self.peek().unquoted().trim().split_once(' ')
            && let Some(unit) = Unit::parse(unit.trim())
        {
            let amount = Expr { node: Node::Text(amount.to_owned()), span: self.advance().span };
            return Ok(Expr::interval(amount, unit.name()).node);
        }
        let amount = self.expr()?;
        Ok(Expr::interval(amount, self.unit()?.name()).node)
    }

    pub fn unit(&mut self) -> Result<Unit> {
        let unit = Unit::parse(&self.peek().unquoted()).filter(|_| self.peek().kind != Kind::QuotedName);
        let unit = unit.ok_or_else(|| self.unexpected("a unit such as YEAR, MONTH, DAY, HOUR or SECOND"))?;
        self.advance();
        Ok(unit)
    }

    /// The type after `AS` or `::`.
    pub fn cast_to(&mut self, value: Expr, is_try: bool) -> Result<Node> {
        let token = self.peek();
        let name = self.name("a type")?;
        let ty = Type::parse(&name).ok_or_else(|| {
            let message = format!("Unknown type {name}");
            Error::new(with_suggestion(message, &name, Type::spellings().map(|(name, _)| name)), token.span)
        })?;
        if (token.is("SIGNED") || token.is("UNSIGNED")) && self.at_any(&["INT", "INTEGER"])
            || token.is("DOUBLE") && self.at("PRECISION")
        {
            self.advance();
        }
        let mut digits = None;
        if self.eat("(") {
            let precision = self.whole_number("a size")?;
            let scale = if self.eat(",") { self.whole_number("a number of places")? } else { 0 };
            self.expect(")")?;
            if ty == Type::Decimal {
                digits = Some(decimal_digits(precision, scale, self.since(token.span))?);
            }
        }
        Ok(Node::Cast { value: Box::new(value), ty, digits, is_try })
    }
}

fn starts_value(token: Token) -> bool {
    match token.kind {
        Kind::Symbol => ["(", "-", "+", "!"].contains(&token.text),
        Kind::Word => {
            !is_reserved(token.text)
                || ["CASE", "NULL", "TRUE", "FALSE", "NOT"].iter().any(|word| token.is(word))
        }
        kind => kind != Kind::End,
    }
}

fn decimal_digits(precision: u64, scale: u64, span: Span) -> Result<(u8, u8)> {
    if !(1..=76).contains(&precision) || scale > precision.min(38) {
        return Err(Error::new(
            "A DECIMAL has 1 to 76 digits, of which at most 38 are after the point",
            span,
        ));
    }
    Ok((precision as u8, scale as u8))
}

pub fn number(token: Token, sign: &str) -> Result<Node> {
    let text = format!("{sign}{}", token.text);
    if let Ok(whole) = text.parse() {
        return Ok(Node::Long(whole));
    }
    if token.text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Ok(Node::Decimal(text));
    }
    match text.parse::<f64>() {
        // Up to 15 digits survive a DOUBLE, so its shortest form says the same.
        Ok(value) if value.is_finite() && token.text.len() <= 16 => Ok(Expr::double(value).node),
        Ok(value) if value.is_finite() => Ok(Node::Double(text)),
        _ => Err(Error::new("This number is too large for a DOUBLE", token.span)),
    }
}
