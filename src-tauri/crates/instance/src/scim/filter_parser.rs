//! Reads SCIM's filter language: the whole of RFC 7644's, and Domo's own spellings.

use std::iter::Peekable;
use std::vec::IntoIter;

use serde_json::Value;

use super::error::{Result, ScimError};
use super::filter::{Filter, Key, Operator};
use super::path::AttributePath;
use super::schema::{Kind, ResourceType};

const MAX_CHARACTERS: usize = 10_000;
const MAX_DEPTH: usize = 32;

impl Filter {
    /// Also gives the words in it that Domo's filters lack.
    pub fn parse(resource_type: ResourceType, text: &str) -> Result<(Self, Vec<String>)> {
        let mut parser = Parser::new(resource_type, text)?;
        let filter = parser.any(None)?;
        parser.end()?;
        Ok((filter, parser.beyond_domo))
    }

    /// A PATCH path: an attribute, perhaps a filter on its elements, perhaps a sub-attribute.
    pub fn parse_path(resource_type: ResourceType, text: &str) -> Result<(AttributePath, Option<Self>)> {
        let parse = || {
            let mut parser = Parser::new(resource_type, text)?;
            let path = parser.path(None)?;
            parser.end().map(|()| path)
        };
        parse().map_err(|error| {
            ScimError::bad_request("invalidPath", format!("In the path {text:?}: {}", error.detail()))
        })
    }
}

#[derive(Debug, PartialEq)]
enum Token {
    Word(String),
    Quoted(String),
    Mark(char),
}

fn invalid(detail: impl Into<String>) -> ScimError {
    ScimError::bad_request("invalidFilter", detail)
}

fn tokens(mut rest: &str) -> Result<Vec<Token>> {
    let is_mark = |character: char| "()[]".contains(character);
    let mut tokens = Vec::new();
    loop {
        rest = rest.trim_start();
        let (token, length) = match rest.chars().next() {
            None => return Ok(tokens),
            Some(mark) if is_mark(mark) => (Token::Mark(mark), 1),
            Some('"') => {
                let mut strings = serde_json::Deserializer::from_str(rest).into_iter();
                let text = strings.next().and_then(|text| text.ok());
                let text = text.ok_or_else(|| invalid("Some quoted text is malformed or never closed."))?;
                (Token::Quoted(text), strings.byte_offset())
            }
            Some(_) => {
                let ends =
                    |character: char| character.is_whitespace() || character == '"' || is_mark(character);
                let length = rest.find(ends).unwrap_or(rest.len());
                (Token::Word(rest[..length].to_owned()), length)
            }
        };
        tokens.push(token);
        rest = &rest[length..];
    }
}

struct Parser {
    resource_type: ResourceType,
    tokens: Peekable<IntoIter<Token>>,
    depth: usize,
    beyond_domo: Vec<String>,
}

/// In each method, `parent` is the attribute whose brackets the parser is in.
impl Parser {
    fn new(resource_type: ResourceType, text: &str) -> Result<Self> {
        if text.chars().count() > MAX_CHARACTERS {
            return Err(invalid(format!("A filter may have at most {MAX_CHARACTERS} characters.")));
        }
        Ok(Self {
            resource_type,
            tokens: tokens(text)?.into_iter().peekable(),
            depth: 0,
            beyond_domo: Vec::new(),
        })
    }

    fn takes_word(&mut self, wanted: &str) -> bool {
        self.tokens
            .next_if(|token| matches!(token, Token::Word(word) if word.eq_ignore_ascii_case(wanted)))
            .is_some()
    }

    fn takes_mark(&mut self, mark: char) -> bool {
        self.tokens.next_if_eq(&Token::Mark(mark)).is_some()
    }

    fn expected(&mut self, what: &str) -> ScimError {
        invalid(match self.tokens.next() {
            None => format!("Expected {what}, but the text ends."),
            Some(Token::Word(found) | Token::Quoted(found)) => format!("Expected {what}, not \"{found}\"."),
            Some(Token::Mark(found)) => format!("Expected {what}, not \"{found}\"."),
        })
    }

    fn word(&mut self, what: &str) -> Result<String> {
        match self.tokens.next_if(|token| matches!(token, Token::Word(_))) {
            Some(Token::Word(word)) => Ok(word),
            _ => Err(self.expected(what)),
        }
    }

    fn end(&mut self) -> Result<()> {
        if self.tokens.peek().is_none() { Ok(()) } else { Err(self.expected("the end")) }
    }

    fn any(&mut self, parent: Option<AttributePath>) -> Result<Filter> {
        let mut filters = vec![self.all(parent)?];
        while self.takes_word("or") {
            self.beyond_domo.push("or".to_owned());
            filters.push(self.all(parent)?);
        }
        Ok(if filters.len() == 1 { filters.remove(0) } else { Filter::Any(filters) })
    }

    fn all(&mut self, parent: Option<AttributePath>) -> Result<Filter> {
        let mut filters = vec![self.term(parent)?];
        while self.takes_word("and") {
            filters.push(self.term(parent)?);
        }
        Ok(if filters.len() == 1 { filters.remove(0) } else { Filter::All(filters) })
    }

    fn enclosed(&mut self, parent: Option<AttributePath>, closing: char) -> Result<Filter> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(invalid(format!("A filter may nest at most {MAX_DEPTH} deep.")));
        }
        let filter = self.any(parent)?;
        self.depth -= 1;
        if self.takes_mark(closing) { Ok(filter) } else { Err(self.expected(&format!("\"{closing}\""))) }
    }

    fn term(&mut self, parent: Option<AttributePath>) -> Result<Filter> {
        if self.takes_word("not") {
            self.beyond_domo.push("not".to_owned());
            if !self.takes_mark('(') {
                return Err(self.expected("\"(\" after \"not\""));
            }
            return Ok(Filter::Not(Box::new(self.enclosed(parent, ')')?)));
        }
        if self.takes_mark('(') {
            return self.enclosed(parent, ')');
        }
        match self.path(parent)? {
            (path, None) => self.comparison(path),
            (path, Some(filter)) if path.sub_attribute.is_none() => {
                Ok(Filter::Element(path, Box::new(filter)))
            }
            // Entra's form: emails[type eq "work"].value eq "…"
            (path, Some(filter)) => {
                Ok(Filter::Element(path, Box::new(Filter::All(vec![filter, self.comparison(path)?]))))
            }
        }
    }

    fn path(&mut self, parent: Option<AttributePath>) -> Result<(AttributePath, Option<Filter>)> {
        let unknown = |name: &str| invalid(format!("There is no attribute \"{name}\"."));
        let name = self.word("an attribute")?;
        if let Some(parent) = parent {
            return Ok((parent.within(&name).ok_or_else(|| unknown(&format!("{parent}.{name}")))?, None));
        }
        let path = AttributePath::resolve(self.resource_type, &name).ok_or_else(|| unknown(&name))?;
        if path.sub_attribute.is_some() || !self.takes_mark('[') {
            return Ok((path, None));
        }
        let filter = Some(self.enclosed(Some(path), ']')?);
        match self.tokens.next_if(|token| matches!(token, Token::Word(word) if word.starts_with('.'))) {
            Some(Token::Word(sub)) => {
                Ok((path.within(&sub[1..]).ok_or_else(|| unknown(&format!("{path}{sub}")))?, filter))
            }
            _ => Ok((path, filter)),
        }
    }

    fn comparison(&mut self, path: AttributePath) -> Result<Filter> {
        let word = self.word("an operator")?.to_lowercase();
        if !["eq", "lt", "lte", "gt", "gte"].contains(&word.as_str()) {
            self.beyond_domo.push(word.clone());
        }
        let operator = match word.as_str() {
            "pr" => return Ok(Filter::Present(path)),
            "eq" => Operator::Equal,
            "ne" => Operator::NotEqual,
            "co" => Operator::Contains,
            "sw" => Operator::StartsWith,
            "ew" => Operator::EndsWith,
            "gt" => Operator::Above,
            "ge" | "gte" => Operator::AtLeast,
            "lt" => Operator::Below,
            "le" | "lte" => Operator::AtMost,
            _ => return Err(invalid(format!("There is no operator \"{word}\"."))),
        };
        let path =
            path.simple().ok_or_else(|| invalid(format!("Name a sub-attribute of {path} to compare.")))?;
        if self.takes_word("null") {
            return match operator {
                Operator::Equal => Ok(Filter::Not(Box::new(Filter::Present(path)))),
                Operator::NotEqual => Ok(Filter::Present(path)),
                _ => Err(invalid("Only eq and ne compare with null.")),
            };
        }
        // Domo leaves some text unquoted, so a bare word is text too.
        let operand = match self.tokens.next_if(|token| !matches!(token, Token::Mark(_))) {
            Some(Token::Word(text) | Token::Quoted(text)) => Value::String(text),
            _ => return Err(self.expected("a value")),
        };
        let operand = path.leaf().normalize_one(&operand).map_err(|error| invalid(error.detail()))?;
        if path.leaf().kind == Kind::DateTime && Key::of(path.leaf(), &operand).is_none() {
            return Err(invalid(format!(
                "{path} compares with a time such as 2031-04-09T08:15:00Z, not {operand}."
            )));
        }
        Ok(Filter::Compare(path, operator, operand))
    }
}
