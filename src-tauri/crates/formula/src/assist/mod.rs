//! Help for the editor. It goes by tokens, so it works on half-typed formulas and queries alike.
//!
//! Every offset here counts UTF-16 units, as the editor does.

mod completion;

use serde::Serialize;

pub use self::completion::{Completion, CompletionKind, Completions, complete};
use crate::syntax::is_keyword;
use crate::syntax::lexer::{Kind, Token, significant_tokens, tokenize};
use crate::values::calendar::Unit;
use crate::{FunctionHelp, Span, Type, functions};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, specta::Type)]
pub struct TextRange {
    pub from: u32,
    pub to: u32,
}

impl TextRange {
    /// The editor's offsets for a span of bytes, such as an error's.
    pub fn of(text: &str, span: Span) -> TextRange {
        let offset = |byte| utf16_length(&text[..text.floor_char_boundary(byte)]);
        TextRange { from: offset(span.start), to: offset(span.end) }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, specta::Type)]
pub struct Highlight {
    pub from: u32,
    pub to: u32,
    pub kind: HighlightKind,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub enum HighlightKind {
    Keyword,
    Function,
    Column,
    String,
    Number,
    Variable,
    Operator,
    Comment,
    Invalid,
}

/// The innermost call that the cursor is in.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, specta::Type)]
pub struct Signature {
    pub function: FunctionHelp,
    /// Counted from 0.
    pub argument: u32,
    /// Where that argument's parameter is in the function's signature.
    pub parameter: Option<TextRange>,
}

fn utf16_length(text: &str) -> u32 {
    text.encode_utf16().count() as u32
}

fn byte_offset(text: &str, cursor: u32) -> usize {
    let mut units = 0;
    let past_cursor = text.char_indices().find(|(_, letter)| {
        units += letter.len_utf16() as u32;
        units > cursor
    });
    past_cursor.map_or(text.len(), |(offset, _)| offset)
}

fn help_for(name: &str) -> Option<&'static FunctionHelp> {
    let entry = |name: &str| functions().iter().find(|entry| entry.name.eq_ignore_ascii_case(name));
    let definition = functions::find(name)?;
    entry(name).or_else(|| entry(definition.name()))
}

/// In order of position. Brackets and commas are left plain.
pub fn highlight(text: &str) -> Vec<Highlight> {
    let tokens = tokenize(text);
    let (mut highlights, mut byte, mut to) = (Vec::new(), 0, 0);
    for (index, token) in tokens.iter().enumerate() {
        let from = to + utf16_length(&text[byte..token.span.start]);
        (byte, to) = (token.span.end, from + utf16_length(token.text));
        let kind = match token.kind {
            Kind::Word => word_kind(&tokens[..index], token, tokens.get(index + 1)),
            Kind::QuotedName => HighlightKind::Column,
            Kind::Text => HighlightKind::String,
            Kind::Number => HighlightKind::Number,
            Kind::Variable | Kind::Placeholder => HighlightKind::Variable,
            Kind::Comment => HighlightKind::Comment,
            Kind::Symbol if matches!(token.text, "(" | ")" | "," | "." | ";") => continue,
            Kind::Symbol => HighlightKind::Operator,
            Kind::Invalid | Kind::End => HighlightKind::Invalid,
        };
        highlights.push(Highlight { from, to, kind });
    }
    highlights
}

fn word_kind(before: &[Token], word: &Token, next: Option<&Token>) -> HighlightKind {
    let is_called = next.is_some_and(|next| next.is("("));
    let is_type = || wants_type(before) && Type::parse(word.text).is_some();
    let is_unit = || {
        Unit::parse(word.text).is_some() && (wants_interval_unit(before) || starts_call(before, "DATEDIFF"))
    };
    match is_keyword(word.text) || is_type() || is_unit() || starts_call(before, "EXTRACT") {
        _ if is_called && functions::find(word.text).is_some() && !is_type() => HighlightKind::Function,
        true => HighlightKind::Keyword,
        false if is_called => HighlightKind::Function,
        false => HighlightKind::Column,
    }
}

/// Whether the tokens end with the function's name and its opening bracket.
fn starts_call(before: &[Token], name: &str) -> bool {
    matches!(before, [.., function, bracket] if function.is(name) && bracket.is("("))
}

fn wants_type(before: &[Token]) -> bool {
    let is_in_cast =
        || open_calls(before).next().is_some_and(|(name, _)| name.is("CAST") || name.is("TRY_CAST"));
    before.last().is_some_and(|last| last.is("::") || (last.is("AS") && is_in_cast()))
}

/// Whether the tokens end with `INTERVAL` and a short amount.
fn wants_interval_unit(before: &[Token]) -> bool {
    let amount: Vec<&Token> =
        before.iter().rev().take(12).take_while(|token| !token.is("INTERVAL")).collect();
    let count = |symbol| amount.iter().filter(|token| token.is(symbol)).count();
    let is_whole = amount.first().is_some_and(|last| last.kind != Kind::Symbol || last.is(")"))
        && count("(") == count(")");
    let has_unit =
        count("(") == 0 && amount.iter().rev().skip(1).any(|token| Unit::parse(token.text).is_some());
    is_whole && !has_unit && before.iter().rev().nth(amount.len()).is_some_and(|token| token.is("INTERVAL"))
}

/// The token before each bracket that is still open, innermost first, with the commas since.
fn open_calls<'a>(before: &'a [Token<'a>]) -> impl Iterator<Item = (&'a Token<'a>, u32)> {
    let (mut depth, mut commas) = (0, 0);
    before.windows(2).rev().filter_map(move |pair| {
        match (pair[1].kind, pair[1].text) {
            (Kind::Symbol, ")") => depth += 1,
            (Kind::Symbol, "(") if depth == 0 => return Some((&pair[0], std::mem::take(&mut commas))),
            (Kind::Symbol, "(") => depth -= 1,
            (Kind::Symbol, ",") if depth == 0 => commas += 1,
            _ => {}
        }
        None
    })
}

pub fn signature_at(text: &str, cursor: u32) -> Option<Signature> {
    let before = significant_tokens(&text[..byte_offset(text, cursor)]);
    let mut calls = open_calls(&before).filter(|(name, _)| name.kind == Kind::Word);
    let (function, argument) = calls.find_map(|(name, commas)| Some((help_for(name.text)?, commas)))?;
    Some(Signature {
        function: function.clone(),
        argument,
        parameter: parameter(&function.signature, argument as usize),
    })
}

/// Gives nothing where an optional parameter comes first, as the position alone cannot tell.
fn parameter(signature: &str, argument: usize) -> Option<TextRange> {
    let inside = signature.split_once('(')?.1;
    if inside.contains(",]") {
        return None;
    }
    let (mut start, mut names) = (signature.len() - inside.len(), Vec::new());
    for part in inside.split(',').take_while(|part| !part.trim_start().starts_with("...")) {
        // Parameters are in lower case, and keywords in upper case.
        let (first, last) =
            (part.find(char::is_lowercase)?, part.rfind(|c: char| c.is_lowercase() || c.is_ascii_digit())?);
        names.push(Span { start: start + first, end: start + last + 1 });
        start += part.len() + 1;
    }
    let span = names.get(argument).or(names.last().filter(|_| inside.contains("...")))?;
    Some(TextRange::of(signature, *span))
}
