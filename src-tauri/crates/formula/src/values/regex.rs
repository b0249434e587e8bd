//! Matching and replacing as Java's regular expressions do. `regex_dialect` translates their syntax.

use std::ops::Range;
use std::sync::OnceLock;

use fancy_regex::{Regex, RegexBuilder};

use super::regex_dialect::translate;
use crate::engine::{Reason, RowResult, check_size};
use crate::error::shorten;
use crate::syntax::quote_text;

const TOO_COSTLY: Reason = Reason::Template("The pattern {1} needs too many steps on {0}");

#[derive(Debug)]
pub struct Pattern {
    source: String,
    flags: Flags,
    regex: Regex,
    /// Java's `$` also matches before a last line end. Saying so is slow, so it is kept for text that has one.
    for_line_ends: OnceLock<Option<Regex>>,
}

#[derive(Debug, Clone, Copy, Default)]
struct Flags {
    ignores_case: bool,
    is_multi_line: bool,
    has_wide_dot: bool,
}

impl Pattern {
    /// The flags are those of `REGEXP_LIKE`.
    pub fn new(source: &str, letters: &str) -> Result<Pattern, String> {
        let mut flags = Flags::default();
        for letter in letters.chars() {
            match letter {
                'c' | 'i' => flags.ignores_case = letter == 'i',
                'm' => flags.is_multi_line = true,
                'n' => flags.has_wide_dot = true,
                _ => {
                    return Err(format!(
                        "Unknown flag '{letter}' for a regular expression: expected c, i, m or n"
                    ));
                }
            }
        }
        let regex = compile(source, flags, "$").map_err(|error| {
            format!("{} is not a regular expression: {error}", quote_text(&shorten(source, 200)))
        })?;
        Ok(Pattern { source: source.to_owned(), flags, regex, for_line_ends: OnceLock::new() })
    }

    fn regex_for(&self, text: &str) -> &Regex {
        if !text.ends_with(['\n', '\r']) || !self.source.contains('$') {
            return &self.regex;
        }
        let regex = self
            .for_line_ends
            .get_or_init(|| compile(&self.source, self.flags, r"(?:$|(?=\r\n\z|\r\z|(?<!\r)\n\z))").ok());
        regex.as_ref().unwrap_or(&self.regex)
    }

    /// The bytes of each match, in order.
    pub fn matches(&self, text: &str) -> Result<Vec<Range<usize>>, String> {
        let found = self.regex_for(text).find_iter(text).map(|found| found.map(|found| found.range()));
        found.collect::<Result<_, _>>().map_err(|_| {
            format!(
                "The pattern {} needs too many steps on {}",
                quote_text(&self.source),
                quote_text(&shorten(text, 200))
            )
        })
    }

    pub(crate) fn is_match(&self, text: &str) -> RowResult<bool> {
        self.regex_for(text).is_match(text).map_err(|_| TOO_COSTLY)
    }

    /// Unlike Rust's, Java's search allows an empty match straight after another match.
    pub(crate) fn replace(&self, text: &str, replacement: &Replacement, out: &mut String) -> RowResult<()> {
        let regex = self.regex_for(text);
        let (mut copied, mut position) = (0, 0);
        while position <= text.len() {
            let (found, groups) = if replacement.has_groups {
                let groups = regex.captures_from_pos(text, position).map_err(|_| TOO_COSTLY)?;
                (groups.as_ref().and_then(|groups| groups.get(0)), groups)
            } else {
                (regex.find_from_pos(text, position).map_err(|_| TOO_COSTLY)?, None)
            };
            let Some(found) = found else { break };
            out.push_str(text.get(copied..found.start()).unwrap_or_default());
            for piece in &replacement.pieces {
                let (group, rest) = match piece {
                    Piece::Literal(literal) => (None, literal.as_str()),
                    Piece::Number(digits) => {
                        let (number, rest) = group_number(digits, regex.captures_len()).ok_or(NO_GROUP)?;
                        (groups.as_ref().and_then(|groups| groups.get(number)), rest)
                    }
                    Piece::Name(name) => {
                        regex.capture_names().find(|known| *known == Some(name)).ok_or(NO_GROUP)?;
                        (groups.as_ref().and_then(|groups| groups.name(name)), "")
                    }
                };
                out.extend([group.map_or("", |group| group.as_str()), rest]);
                check_size(out.len())?;
            }
            copied = found.end();
            let is_stuck = found.range().is_empty() || copied <= position;
            position =
                copied + if is_stuck { text[copied..].chars().next().map_or(1, char::len_utf8) } else { 0 };
        }
        out.push_str(&text[copied..]);
        Ok(())
    }
}

const NO_GROUP: Reason = Reason::Template(
    "The replacement {2} refers to a group that {1} does not have. Write \\$ for a dollar sign",
);

/// The longest start of `digits` that numbers a group, and the digits after it.
fn group_number(digits: &str, groups: usize) -> Option<(usize, &str)> {
    (1..=digits.len().min(4)).rev().find_map(|length| {
        let (number, rest) = digits.split_at(length);
        Some((number.parse().ok().filter(|&number| number < groups)?, rest))
    })
}

pub struct Replacement {
    pieces: Vec<Piece>,
    has_groups: bool,
}

enum Piece {
    Literal(String),
    Number(String),
    Name(String),
}

impl Replacement {
    /// A dollar sign that starts no reference stands for itself.
    pub fn new(source: &str) -> Replacement {
        let (mut pieces, mut literal) = (Vec::new(), String::new());
        let mut letters = source.chars();
        while let Some(letter) = letters.next() {
            let rest = letters.as_str();
            let digits = if letter == '$' { rest.bytes().take_while(u8::is_ascii_digit).count() } else { 0 };
            let named =
                rest.strip_prefix('{').filter(|_| letter == '$').and_then(|rest| rest.split_once('}'));
            let (reference, rest) = match named {
                Some((name, rest)) => (Piece::Name(name.to_owned()), rest),
                None if digits > 0 => (Piece::Number(rest[..digits].to_owned()), &rest[digits..]),
                None => {
                    literal.push(if letter == '\\' { letters.next().unwrap_or(letter) } else { letter });
                    continue;
                }
            };
            pieces.extend([Piece::Literal(std::mem::take(&mut literal)), reference]);
            letters = rest.chars();
        }
        let has_groups = !pieces.is_empty();
        pieces.push(Piece::Literal(literal));
        Replacement { pieces, has_groups }
    }
}

fn compile(source: &str, flags: Flags, end_anchor: &str) -> Result<Regex, String> {
    let mut builder = RegexBuilder::new(&translate(source, flags.ignores_case, end_anchor));
    builder
        .case_insensitive(flags.ignores_case)
        .multi_line(flags.is_multi_line)
        .dot_matches_new_line(flags.has_wide_dot);
    builder.crlf(true).build().map_err(|error| error.to_string())
}
