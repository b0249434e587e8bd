//! Operators, by precedence climbing. Their operands are in `parse_value`.

use super::lexer::Kind;
use super::parse_value::number;
use super::parser::Parser;
use super::{BinaryOperator, Expr, Node, Precedence};
use crate::error::Result;

#[derive(Clone, Copy)]
enum Infix {
    Binary(BinaryOperator),
    /// `!~` and `!~*`.
    Negated(BinaryOperator),
    And,
    Or,
    Is,
    In,
    Between,
    Cast,
    /// MySQL's `a DIV b` and `a MOD b`.
    Function(&'static str),
}

const INFIXES: &[(&str, Infix)] = &[
    ("=", Infix::Binary(BinaryOperator::Equal)),
    ("<>", Infix::Binary(BinaryOperator::NotEqual)),
    ("!=", Infix::Binary(BinaryOperator::NotEqual)),
    ("<", Infix::Binary(BinaryOperator::Less)),
    ("<=", Infix::Binary(BinaryOperator::LessOrEqual)),
    (">", Infix::Binary(BinaryOperator::Greater)),
    (">=", Infix::Binary(BinaryOperator::GreaterOrEqual)),
    ("<=>", Infix::Binary(BinaryOperator::NullSafeEqual)),
    ("+", Infix::Binary(BinaryOperator::Add)),
    ("-", Infix::Binary(BinaryOperator::Subtract)),
    ("*", Infix::Binary(BinaryOperator::Multiply)),
    ("/", Infix::Binary(BinaryOperator::Divide)),
    ("%", Infix::Binary(BinaryOperator::Modulo)),
    ("||", Infix::Binary(BinaryOperator::Concat)),
    ("XOR", Infix::Binary(BinaryOperator::Xor)),
    ("LIKE", Infix::Binary(BinaryOperator::Like)),
    ("ILIKE", Infix::Binary(BinaryOperator::LikeIgnoringCase)),
    ("REGEXP", Infix::Binary(BinaryOperator::Regexp)),
    ("RLIKE", Infix::Binary(BinaryOperator::Regexp)),
    ("~", Infix::Binary(BinaryOperator::Regexp)),
    ("~*", Infix::Binary(BinaryOperator::RegexpIgnoringCase)),
    ("!~", Infix::Negated(BinaryOperator::Regexp)),
    ("!~*", Infix::Negated(BinaryOperator::RegexpIgnoringCase)),
    ("AND", Infix::And),
    ("OR", Infix::Or),
    ("IS", Infix::Is),
    ("IN", Infix::In),
    ("BETWEEN", Infix::Between),
    ("::", Infix::Cast),
    ("DIV", Infix::Function("DIV")),
    ("MOD", Infix::Function("MOD")),
];

impl Infix {
    fn precedence(self) -> Precedence {
        match self {
            Infix::Binary(operator) | Infix::Negated(operator) => operator.precedence(),
            Infix::And => Precedence::And,
            Infix::Or => Precedence::Or,
            Infix::Is | Infix::In | Infix::Between => Precedence::Comparison,
            Infix::Cast => Precedence::Primary,
            Infix::Function(_) => Precedence::Product,
        }
    }
}

impl Parser<'_> {
    pub fn expr(&mut self) -> Result<Expr> {
        self.operand(Precedence::Or)
    }

    /// A formula whose operators bind at least as tightly as `loosest`.
    pub fn operand(&mut self, loosest: Precedence) -> Result<Expr> {
        self.nested(|parser| {
            let mut left = parser.prefix()?;
            while let Some(infix) = parser.peek_infix().filter(|infix| infix.precedence() >= loosest) {
                left = parser.infix(left, infix)?;
            }
            Ok(left)
        })
    }

    fn peek_infix(&self) -> Option<Infix> {
        let mut token = self.peek();
        if token.is(",") || token.is(")") {
            return None;
        }
        if token.is("NOT") {
            token = self.ahead(1);
            ["IN", "BETWEEN", "LIKE", "ILIKE", "REGEXP", "RLIKE"].into_iter().find(|word| token.is(word))?;
        }
        INFIXES.iter().find(|(text, _)| token.is(text)).map(|(_, infix)| *infix)
    }

    fn infix(&mut self, left: Expr, infix: Infix) -> Result<Expr> {
        let start = left.span;
        let mut is_negated = self.eat("NOT") || matches!(infix, Infix::Negated(_));
        self.advance();
        let tighter = infix.precedence().tighter();
        let node = match infix {
            Infix::And | Infix::Or => return self.junction(left, infix),
            Infix::Binary(operator @ (BinaryOperator::Like | BinaryOperator::LikeIgnoringCase)) => {
                self.like(operator, left)?
            }
            Infix::Binary(operator) | Infix::Negated(operator) => {
                Expr::binary(operator, left, self.operand(tighter)?).node
            }
            Infix::Function(name) => Expr::call(name, vec![left, self.operand(tighter)?]).node,
            Infix::Cast => self.cast_to(left, false)?,
            Infix::Is => {
                is_negated = self.eat("NOT") != self.at("DISTINCT");
                self.is_test(left)?
            }
            Infix::In => self.membership(left, &mut is_negated)?,
            Infix::Between => {
                let low = Box::new(self.operand(tighter)?);
                self.expect("AND")?;
                Node::Between { value: Box::new(left), low, high: Box::new(self.operand(tighter)?) }
            }
        };
        self.grow()?;
        let expr = self.finish(node, start);
        if !is_negated {
            return Ok(expr);
        }
        self.grow()?;
        Ok(self.finish(Node::Not(Box::new(expr)), start))
    }

    /// A whole run of `AND` or of `OR`, as one flat node.
    fn junction(&mut self, first: Expr, infix: Infix) -> Result<Expr> {
        let (start, is_and) = (first.span, matches!(infix, Infix::And));
        self.grow()?;
        let mut operands = vec![first];
        loop {
            operands.push(self.sibling(|parser| parser.operand(infix.precedence().tighter()))?);
            if !self.eat(if is_and { "AND" } else { "OR" }) {
                return Ok(self.finish(if is_and { Node::All(operands) } else { Node::Any(operands) }, start));
            }
        }
    }

    fn like(&mut self, operator: BinaryOperator, text: Expr) -> Result<Node> {
        let (left, right) = (Box::new(text), Box::new(self.operand(Precedence::Concat)?));
        if !self.eat("ESCAPE") {
            return Ok(Node::Binary { operator, left, right });
        }
        let written = self.peek().unquoted();
        if self.peek().kind != Kind::Text || written.chars().count() > 1 {
            return Err(self.unexpected("one character in quotes, such as '!'"));
        }
        self.advance();
        Ok(Node::EscapedLike { operator, left, right, escape: written.chars().next() })
    }

    fn is_test(&mut self, value: Expr) -> Result<Node> {
        if self.eat_all(&["DISTINCT", "FROM"]) {
            return Ok(
                Expr::binary(BinaryOperator::NullSafeEqual, value, self.operand(Precedence::Concat)?).node
            );
        }
        let tests = [("NULL", None), ("TRUE", Some(true)), ("FALSE", Some(false))];
        match tests.into_iter().find(|(word, _)| self.eat(word)) {
            Some((_, truth)) => Ok(Node::Is { value: Box::new(value), truth }),
            None => Err(self.unexpected("NULL, TRUE or FALSE")),
        }
    }

    fn membership(&mut self, value: Expr, is_negated: &mut bool) -> Result<Node> {
        let value = Box::new(value);
        if self.at_subquery() {
            return Ok(Node::InSubquery {
                value,
                query: self.subquery()?,
                negated: std::mem::take(is_negated),
            });
        }
        self.expect("(")?;
        let list = self.list(Self::expr)?;
        self.close_list()?;
        Ok(Node::In { value, list })
    }

    pub fn close_list(&mut self) -> Result<()> {
        if self.eat(")") { Ok(()) } else { Err(self.unexpected("\",\" or \")\"")) }
    }

    fn prefix(&mut self) -> Result<Expr> {
        let start = self.peek().span;
        if self.at("(") && !self.at_subquery() {
            self.advance();
            let inner = self.expr()?;
            self.expect(")")?;
            return Ok(self.finish(inner.node, start));
        }
        let node = if self.at("-") && self.ahead(1).kind == Kind::Number && !self.ahead(2).is("::") {
            // The sign is part of the literal, or the lowest LONG could not be written.
            self.advance();
            number(self.advance(), "-")?
        } else if let Some((wrap, precedence)) = self.sign() {
            wrap(Box::new(self.operand(precedence)?))
        } else {
            self.primary()?
        };
        self.grow()?;
        Ok(self.finish(node, start))
    }

    fn sign(&mut self) -> Option<(Wrap, Precedence)> {
        let signs: [(&str, Wrap, Precedence); 4] = [
            ("-", Node::Negative, Precedence::Sign),
            ("+", Node::Positive, Precedence::Sign),
            ("!", Node::Not, Precedence::Sign),
            ("NOT", Node::Not, Precedence::Not),
        ];
        signs.into_iter().find(|(text, ..)| self.eat(text)).map(|(_, wrap, precedence)| (wrap, precedence))
    }
}

type Wrap = fn(Box<Expr>) -> Node;
