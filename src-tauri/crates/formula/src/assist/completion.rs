//! What could be typed at the cursor.

use serde::Serialize;

use super::{TextRange, byte_offset, open_calls, starts_call, wants_interval_unit, wants_type};
use crate::functions::{extract_fields, precisions};
use crate::syntax::lexer::{Kind, Token, significant_tokens, tokenize};
use crate::syntax::{FORMULA_KEYWORDS, QUERY_KEYWORDS, is_table, quote_name, quote_text};
use crate::values::calendar::Unit;
use crate::{Scope, Span, Type, functions};

/// Choices for the text between `from` and `to`, best first. They are already filtered by what was typed.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, specta::Type)]
pub struct Completions {
    pub from: u32,
    pub to: u32,
    pub items: Vec<Completion>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, specta::Type)]
pub struct Completion {
    pub label: String,
    pub kind: CompletionKind,
    /// A column's type, or a function's signature.
    pub detail: String,
    pub help: String,
    /// What replaces the typed text.
    pub insert: String,
    /// How far before the end of `insert` the cursor goes: 1 puts it inside a call's brackets.
    #[serde(rename = "cursorBack")]
    pub cursor_back: u32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub enum CompletionKind {
    Column,
    Table,
    Function,
    Variable,
    Keyword,
}

impl Completion {
    fn new(label: &str, kind: CompletionKind, insert: String) -> Completion {
        Completion {
            label: label.to_owned(),
            kind,
            detail: String::new(),
            help: String::new(),
            insert,
            cursor_back: 0,
        }
    }
}

pub fn complete(text: &str, cursor: u32, scope: &Scope) -> Completions {
    let offset = byte_offset(text, cursor);
    // The cursor may be in a quote that was just opened, which would swallow all that follows.
    let current = tokenize(&text[..offset]).pop().filter(|token| token.span.end == offset);
    let current = current.filter(|token| token.kind != Kind::Symbol);
    let start = current.map_or(offset, |token| token.span.start);
    let before = significant_tokens(&text[..start]);
    let end = current.map_or(offset, |token| end_of(token, text));
    let has_bracket = text[end..].trim_start().starts_with('(');

    let (typed, mut items) = match current {
        None => (String::new(), candidates(&before, scope, has_bracket)),
        Some(token) => match token.kind {
            Kind::Word => (token.unquoted(), candidates(&before, scope, has_bracket)),
            Kind::QuotedName if !token.is_closed => (token.unquoted(), names(&before, scope)),
            Kind::Variable | Kind::Invalid if token.text.starts_with('@') => {
                (token.unquoted(), function_items(false).collect())
            }
            Kind::Text if !token.is_closed => (token.unquoted(), texts(&before)),
            _ => (String::new(), Vec::new()),
        },
    };
    let typed = typed.to_lowercase();
    items.retain(|item| rank(&item.label, &typed).is_some());
    items.sort_by_cached_key(|item| rank(&item.label, &typed));
    let TextRange { from, to } = TextRange::of(text, Span { start, end });
    Completions { from, to, items }
}

/// Where the token that was typed up to the cursor ends in the whole text.
fn end_of(typed: Token, text: &str) -> usize {
    let Some(whole) = tokenize(&text[typed.span.start..]).into_iter().next() else { return typed.span.end };
    let rest = whole.text.get(typed.text.len()..).unwrap_or_default();
    // An open quote may have paired with the opening quote of a later name.
    let is_own = typed.is_closed
        || (whole.is_closed && !rest.contains(['(', ')', ',', '+', '*', '=', '\n']) && !rest.contains(" `"));
    typed.span.end + if is_own { rest.len() } else { 0 }
}

/// Lower is better: the whole label, its start, the start of one of its words, anywhere.
fn rank(label: &str, typed: &str) -> Option<u8> {
    let label = label.to_lowercase();
    let ranks = label.match_indices(typed).map(|(start, _)| match label[..start].chars().next_back() {
        None => u8::from(label.len() > typed.len()),
        Some(previous) => 2 + u8::from(previous.is_alphanumeric()),
    });
    ranks.min().filter(|&rank| rank < 3 || typed.len() > 1)
}

fn keywords(words: impl IntoIterator<Item = &'static str>) -> Vec<Completion> {
    words.into_iter().map(|word| Completion::new(word, CompletionKind::Keyword, word.to_owned())).collect()
}

fn candidates(before: &[Token], scope: &Scope, has_bracket: bool) -> Vec<Completion> {
    if wants_type(before) {
        return keywords(Type::ALL.map(Type::name));
    }
    if starts_call(before, "EXTRACT") {
        return keywords(extract_fields());
    }
    if wants_interval_unit(before) {
        return keywords(Unit::names());
    }
    let mut items = names(before, scope);
    if before.last().is_some_and(|last| last.is(".")) || is_table(before, before.len()) {
        return items;
    }
    if starts_call(before, "DATEDIFF") {
        items.extend(keywords(Unit::names()));
    }
    let is_query = before.iter().any(|token| token.is("SELECT") || token.is("WITH"))
        || scope.columns().iter().any(|column| column.table.is_some());
    let words = keywords(FORMULA_KEYWORDS.iter().chain(QUERY_KEYWORDS.iter().filter(|_| is_query)).copied());
    let calls = function_items(has_bracket).filter(|item| item.kind == CompletionKind::Function);
    let follows_value = before.last().is_some_and(|last| match last.kind {
        Kind::Word => !crate::syntax::is_keyword(last.text) || last.is("END"),
        kind => kind != Kind::Symbol || last.is(")"),
    });
    match follows_value {
        true => words.into_iter().chain(items).chain(calls).collect(),
        false => items.into_iter().chain(calls).chain(words).collect(),
    }
}

/// The columns and tables that fit here.
fn names(before: &[Token], scope: &Scope) -> Vec<Completion> {
    let qualifier = match before {
        [.., table, dot] if dot.is(".") => Some(table.unquoted()),
        _ => None,
    };
    // An unknown qualifier is most likely an alias, which may stand for any table.
    let table =
        qualifier.as_deref().filter(|table| scope.columns().iter().any(|column| column.is_in(Some(table))));
    let columns = scope.columns().iter().filter(|column| column.is_in(table)).map(|column| Completion {
        detail: column.ty.to_string(),
        help: column.table.clone().unwrap_or_default(),
        ..Completion::new(&column.name, CompletionKind::Column, quote_name(&column.name))
    });
    let mut tables: Vec<&str> = scope.columns().iter().filter_map(|column| column.table.as_deref()).collect();
    tables.dedup();
    let tables =
        tables.into_iter().map(|table| Completion::new(table, CompletionKind::Table, quote_name(table)));
    match qualifier {
        Some(_) => columns.collect(),
        None if is_table(before, before.len()) => tables.collect(),
        None => columns.chain(tables).collect(),
    }
}

fn function_items(has_bracket: bool) -> impl Iterator<Item = Completion> {
    functions().iter().map(move |function| {
        let is_variable = function.name.starts_with('@');
        let is_bare = is_variable || has_bracket;
        Completion {
            label: function.name.clone(),
            kind: if is_variable { CompletionKind::Variable } else { CompletionKind::Function },
            detail: function.signature.clone(),
            help: function.help.clone(),
            insert: format!("{}{}", function.name, if is_bare { "" } else { "()" }),
            cursor_back: u32::from(!is_bare && !function.signature.ends_with("()")),
        }
    })
}

/// Text that a function needs to be one of a few words.
fn texts(before: &[Token]) -> Vec<Completion> {
    let wants_precision = open_calls(before).next().is_some_and(|(name, argument)| match argument {
        0 => name.is("DATE_TRUNC"),
        _ => name.is("TIMESTAMP_TRUNC") || name.is("TRUNC"),
    });
    let offered = precisions().filter(|_| wants_precision);
    offered
        .map(|precision| Completion::new(precision, CompletionKind::Keyword, quote_text(precision)))
        .collect()
}
