//! SCIM's filter language: the whole of RFC 7644's, and Domo's own spellings.

use std::cmp::Ordering;
use std::iter::Peekable;
use std::vec::IntoIter;

use chrono::{DateTime, NaiveDate, NaiveTime};
use serde_json::Value;

use super::error::{Result, ScimError};
use super::path::{AttributePath, text};
use super::schema::{Attribute, Kind, ResourceType};

const MAX_CHARACTERS: usize = 10_000;
const MAX_DEPTH: usize = 32;

#[derive(Debug)]
pub enum Filter {
    All(Vec<Filter>),
    Any(Vec<Filter>),
    Not(Box<Filter>),
    Present(AttributePath),
    Compare(AttributePath, Operator, Value),
    /// One element of the attribute passes the whole filter.
    Element(AttributePath, Box<Filter>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Equal,
    NotEqual,
    Contains,
    StartsWith,
    EndsWith,
    Above,
    AtLeast,
    Below,
    AtMost,
}

/// What values sort and compare by. Numbers, such as ids, go by size and before any text.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    Number(i64),
    Text(String),
}

impl Key {
    pub fn of(attribute: &Attribute, value: &Value) -> Option<Self> {
        if let Value::Bool(flag) = value {
            return Some(Self::Number((*flag).into()));
        }
        let text = folded(attribute, value)?;
        if attribute.kind == Kind::DateTime {
            let day = || Some(text.parse::<NaiveDate>().ok()?.and_time(NaiveTime::MIN).and_utc());
            let time = DateTime::parse_from_rfc3339(&text).map(|time| time.to_utc()).ok().or_else(day)?;
            return Some(Self::Number(time.timestamp_millis()));
        }
        let number = text.parse().ok().filter(|number: &i64| number.to_string() == text);
        let is_numeric = matches!(attribute.name.as_str(), "id" | "value" | "values" | "employeeNumber");
        Some(number.filter(|_| is_numeric).map_or(Self::Text(text), Self::Number))
    }
}

fn folded(attribute: &Attribute, value: &Value) -> Option<String> {
    text(value).map(|text| if attribute.case_exact { text } else { text.to_lowercase() })
}

impl Operator {
    fn holds(self, attribute: &Attribute, value: &Value, operand: &Value) -> bool {
        let texts = || folded(attribute, value).zip(folded(attribute, operand));
        let order =
            || Key::of(attribute, value).zip(Key::of(attribute, operand)).map(|(own, other)| own.cmp(&other));
        match self {
            Self::Equal => order().is_some_and(Ordering::is_eq),
            Self::NotEqual => !order().is_some_and(Ordering::is_eq),
            Self::Above => order().is_some_and(Ordering::is_gt),
            Self::AtLeast => order().is_some_and(Ordering::is_ge),
            Self::Below => order().is_some_and(Ordering::is_lt),
            Self::AtMost => order().is_some_and(Ordering::is_le),
            Self::Contains => texts().is_some_and(|(text, part)| text.contains(&part)),
            Self::StartsWith => texts().is_some_and(|(text, part)| text.starts_with(&part)),
            Self::EndsWith => texts().is_some_and(|(text, part)| text.ends_with(&part)),
        }
    }
}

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

    pub fn matches(&self, resource: &Value) -> bool {
        self.test(resource, &AttributePath::elements)
    }

    /// For a filter that stood in brackets.
    pub fn matches_element(&self, element: &Value) -> bool {
        self.test(element, &|_, element| std::slice::from_ref(element))
    }

    fn test(&self, subject: &Value, elements: &dyn Fn(AttributePath, &Value) -> &[Value]) -> bool {
        let values = |path: AttributePath| {
            elements(path, subject).iter().flat_map(move |element| path.values_in(element))
        };
        match self {
            Self::All(filters) => filters.iter().all(|filter| filter.test(subject, elements)),
            Self::Any(filters) => filters.iter().any(|filter| filter.test(subject, elements)),
            Self::Not(filter) => !filter.test(subject, elements),
            Self::Present(path) => values(*path).next().is_some(),
            Self::Compare(path, Operator::NotEqual, _) if values(*path).next().is_none() => true,
            Self::Compare(path, operator, operand) => {
                values(*path).any(|value| operator.holds(path.leaf(), value, operand))
            }
            Self::Element(path, filter) => {
                elements(*path, subject).iter().any(|element| filter.matches_element(element))
            }
        }
    }

    /// The `eq` tests that every match must pass.
    pub fn equalities(&self) -> Vec<(AttributePath, &Value)> {
        match self {
            Self::All(filters) => filters.iter().flat_map(Self::equalities).collect(),
            Self::Compare(path, Operator::Equal, operand) => vec![(*path, operand)],
            _ => Vec::new(),
        }
    }

    /// Whether it needs the attribute with this name.
    pub fn reads(&self, name: &str) -> bool {
        match self {
            Self::All(filters) | Self::Any(filters) => filters.iter().any(|filter| filter.reads(name)),
            Self::Not(filter) => filter.reads(name),
            Self::Present(path) | Self::Compare(path, ..) | Self::Element(path, _) => {
                path.attribute.name == name
            }
        }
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
                (
                    Token::Quoted(
                        text.ok_or_else(|| invalid("Some quoted text is malformed or never closed."))?,
                    ),
                    strings.byte_offset(),
                )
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
