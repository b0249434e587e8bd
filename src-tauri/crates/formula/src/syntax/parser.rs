//! The parser's cursor, limits and messages. The grammar is in the `parse_` modules.

use super::keywords::is_among;
use super::lexer::{Kind, Token, tokenize};
use super::{Expr, Node, Query, Span, WindowSpec};
use crate::Error;
use crate::error::{Result, shorten};
use crate::limits::{MAX_DEPTH, MAX_SOURCE_BYTES};

/// Parses one formula. Unknown functions and wrong argument counts are refused here, as they need no columns.
pub fn parse(source: &str) -> Result<Expr> {
    Parser::new(source)?.whole_formula()
}

/// Parses one formula without looking at any of its names.
pub fn parse_template(source: &str) -> Result<Expr> {
    Parser { is_template: true, ..Parser::new(source)? }.whole_formula()
}

/// Parses one `SELECT` statement, and refuses anything else.
pub fn parse_query(source: &str) -> Result<Query> {
    Parser { is_query: true, ..Parser::new(source)? }.whole_query()
}

pub(super) struct Parser<'a> {
    pub source: &'a str,
    /// Without comments, and ending with an `End` token.
    tokens: Vec<Token<'a>>,
    pub position: usize,
    /// How many rules are in progress.
    depth: usize,
    /// The height of the tallest tree made within the innermost rule.
    height: usize,
    pub is_query: bool,
    pub is_template: bool,
    /// The current `SELECT`'s `WINDOW` clause.
    pub windows: Vec<(String, WindowSpec)>,
}

impl<'a> Parser<'a> {
    fn new(source: &'a str) -> Result<Self> {
        if source.len() > MAX_SOURCE_BYTES {
            let message = format!("The text is too long: the limit is {} MiB", MAX_SOURCE_BYTES >> 20);
            return Err(Error::new(message, Span::default()));
        }
        let mut tokens = tokenize(source);
        if let Some(error) = tokens.iter().find_map(token_fault) {
            return Err(error);
        }
        tokens.retain(|token| token.kind != Kind::Comment);
        // Something missing at the end is shown on the last thing written.
        let span = tokens.last().map(|token| token.span).unwrap_or_default();
        tokens.push(Token { kind: Kind::End, text: "", span, is_closed: true });
        let (is_query, is_template, windows) = (false, false, Vec::new());
        Ok(Parser { source, tokens, position: 0, depth: 0, height: 0, is_query, is_template, windows })
    }

    fn whole_formula(mut self) -> Result<Expr> {
        if self.peek().kind == Kind::End {
            return Err(Error::new("The formula is empty", Span::default()));
        }
        let expr = self.expr()?;
        if self.peek().kind == Kind::End {
            return Ok(expr);
        }
        let mut error = self.unexpected("an operator or the end of the formula");
        if self.peek().kind == Kind::Word && self.previous().kind == Kind::Word {
            error.message.push_str(". Put a name that has spaces in backticks");
        }
        Err(error)
    }

    pub fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    pub fn ahead(&self, distance: usize) -> Token<'a> {
        self.tokens[(self.position + distance).min(self.tokens.len() - 1)]
    }

    pub fn previous(&self) -> Token<'a> {
        self.tokens[self.position.saturating_sub(1)]
    }

    pub fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        self.position += usize::from(token.kind != Kind::End);
        token
    }

    pub fn at(&self, text: &str) -> bool {
        self.peek().is(text)
    }

    pub fn at_any(&self, words: &[&str]) -> bool {
        self.peek().kind == Kind::Word && is_among(self.peek().text, words)
    }

    pub fn eat(&mut self, text: &str) -> bool {
        self.eat_all(&[text])
    }

    /// Takes the whole sequence or nothing.
    pub fn eat_all(&mut self, texts: &[&str]) -> bool {
        let is_there = texts.iter().enumerate().all(|(distance, text)| self.ahead(distance).is(text));
        if is_there {
            self.position += texts.len();
        }
        is_there
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        match self.eat(text) {
            true => Ok(()),
            false if text.starts_with(char::is_alphabetic) => Err(self.unexpected(text)),
            false => Err(self.unexpected(&format!("\"{text}\""))),
        }
    }

    pub fn unexpected(&self, expected: &str) -> Error {
        let token = self.peek();
        let found = match token.kind {
            Kind::End => "the text ends here".to_owned(),
            Kind::Symbol => format!("found \"{}\"", token.text),
            _ => format!("found {}", shorten(token.text, 40)),
        };
        Error::new(format!("Expected {expected}, but {found}"), token.span)
    }

    pub fn name(&mut self, expected: &str) -> Result<String> {
        if self.peek().is_name() { Ok(self.advance().unquoted()) } else { Err(self.unexpected(expected)) }
    }

    pub fn whole_number(&mut self, expected: &str) -> Result<u64> {
        let number = self.peek().text.parse().map_err(|_| self.unexpected(expected))?;
        self.advance();
        Ok(number)
    }

    /// One or more items with commas between.
    pub fn list<T>(&mut self, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// From `start` to the last token taken.
    pub fn since(&self, start: Span) -> Span {
        start.through(self.previous().span)
    }

    pub fn finish(&self, node: Node, start: Span) -> Expr {
        Expr { node, span: self.since(start) }
    }

    /// Runs a rule that may recurse. Its depth bounds our own stack, and its height that of every later walk.
    pub fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth >= MAX_DEPTH {
            return Err(too_deep(self.peek().span));
        }
        let outer_height = std::mem::take(&mut self.height);
        self.depth += 1;
        let parsed = rule(self)?;
        self.depth -= 1;
        self.height = self.height.max(outer_height);
        Ok(parsed)
    }

    /// Notes that a node was put on top of all that the current rule has parsed.
    pub fn grow(&mut self) -> Result<()> {
        self.height += 1;
        if self.height > MAX_DEPTH { Err(too_deep(self.previous().span)) } else { Ok(()) }
    }

    /// Parses a further operand of a flat list, which sits beside the others instead of under them.
    pub fn sibling(&mut self, rule: impl FnOnce(&mut Self) -> Result<Expr>) -> Result<Expr> {
        self.nested(|parser| rule(parser).and_then(|operand| parser.grow().map(|()| operand)))
    }
}

pub(crate) fn too_deep(span: Span) -> Error {
    Error::new(format!("The formula is nested too deeply: the limit is {MAX_DEPTH} levels"), span)
}

fn token_fault(token: &Token) -> Option<Error> {
    let message = match (token.kind, token.text) {
        (Kind::Invalid, "‘" | "’" | "“" | "”") => {
            format!(
                "Unexpected curly quote {}. Text takes straight single quotes, and names take backticks",
                token.text
            )
        }
        (Kind::Invalid, "&") => {
            "Unexpected character &. Use AND for conditions, and CONCAT to join text".to_owned()
        }
        (Kind::Invalid, text @ ("[" | "{" | "$")) => {
            format!("Unexpected character {text}. Put a column's name in backticks, as in `Unit Price`")
        }
        (Kind::Invalid, "^") => "Unexpected character ^. Use POW for powers".to_owned(),
        (Kind::Invalid, text) => format!("Unexpected character {}", text.escape_debug()),
        _ if token.is_closed => return None,
        (Kind::Comment, _) => "This comment is never closed: expected */".to_owned(),
        (Kind::Text, _) => {
            "This text is never closed: expected '. Write '' for a quote inside text".to_owned()
        }
        (_, text) => format!("This name is never closed: expected {}", &text[..1]),
    };
    Some(Error::new(message, token.span))
}
