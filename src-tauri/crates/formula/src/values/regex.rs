//! Regular expressions in Java's dialect.

use std::ops::Range;
use std::sync::OnceLock;

use fancy_regex::{Regex, RegexBuilder};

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
    let mut builder = RegexBuilder::new(&translate(source, end_anchor));
    builder
        .case_insensitive(flags.ignores_case)
        .multi_line(flags.is_multi_line)
        .dot_matches_new_line(flags.has_wide_dot);
    builder.crlf(true).build().map_err(|error| error.to_string())
}

/// Java's names for sets of characters, and what each holds. Unlike Rust's, its shorthands are ASCII only.
const CLASSES: &[(&str, &str)] = &[
    ("d", "0-9"),
    ("w", "0-9A-Za-z_"),
    ("s", r"\t-\r\x20"),
    ("h", r"\t\p{Zs}"),
    ("v", r"\n-\r\x{85}\x{2028}\x{2029}"),
    ("p{Alnum}", "0-9A-Za-z"),
    ("p{Alpha}", "A-Za-z"),
    ("p{ASCII}", r"\x00-\x7F"),
    ("p{Blank}", r"\t\x20"),
    ("p{Cntrl}", r"\x00-\x1F\x7F"),
    ("p{Digit}", "0-9"),
    ("p{Graph}", r"\x21-\x7E"),
    ("p{Lower}", "a-z"),
    ("p{Print}", r"\x20-\x7E"),
    ("p{Punct}", r"\x21-\x2F\x3A-\x40\x5B-\x60\x7B-\x7E"),
    ("p{Space}", r"\t-\r\x20"),
    ("p{Upper}", "A-Z"),
    ("p{XDigit}", "0-9A-Fa-f"),
    ("p{InCombiningDiacriticalMarks}", r"\x{300}-\x{36F}"),
];

fn translate(source: &str, end_anchor: &str) -> String {
    let (mut out, mut class_depth) = (String::new(), 0);
    let mut letters = source.chars();
    while let Some(letter) = letters.next() {
        match letter {
            '\\' => letters = translate_escape(letters.as_str(), &mut out).chars(),
            '$' if class_depth == 0 => out.push_str(end_anchor),
            // Doubled within a class, these are set operations in Rust but plain characters in Java.
            '~' if class_depth > 0 => out.push_str(r"\~"),
            '-' if class_depth > 0 && out.ends_with('-') => out.push_str(r"\-"),
            _ => {
                class_depth = match letter {
                    '[' => class_depth + 1,
                    ']' => 0.max(class_depth - 1),
                    _ => class_depth,
                };
                out.push(letter);
            }
        }
    }
    out
}

/// Translates what follows a backslash, and gives the rest.
fn translate_escape<'a>(text: &'a str, out: &mut String) -> &'a str {
    let push_literal =
        |letter: char, out: &mut String| out.push_str(&format!(r"\x{{{:X}}}", u32::from(letter)));
    let mut letters = text.chars();
    let Some(letter) = letters.next() else {
        out.push('\\');
        return text;
    };
    let rest = letters.as_str();
    let class = CLASSES.iter().filter(|(name, _)| name.starts_with(letter.to_ascii_lowercase()));
    if let Some((members, rest)) =
        class.filter_map(|(name, members)| Some((members, rest.strip_prefix(&name[1..])?))).next()
    {
        out.extend([if letter.is_ascii_uppercase() { "[^" } else { "[" }, members, "]"]);
        return rest;
    }
    match letter {
        'Q' => {
            let (quoted, rest) = rest.split_once(r"\E").unwrap_or((rest, ""));
            quoted.chars().for_each(|letter| push_literal(letter, out));
            return rest;
        }
        '0' => {
            let digits = rest.bytes().take(3).take_while(|byte| (b'0'..=b'7').contains(byte)).count();
            push_literal(
                u32::from_str_radix(&rest[..digits], 8).ok().and_then(char::from_u32).unwrap_or('\0'),
                out,
            );
            return &rest[digits..];
        }
        // In Rust, \< and \> are word boundaries.
        _ if !letter.is_ascii_alphanumeric() => push_literal(letter, out),
        _ => out.extend(['\\', letter]),
    }
    rest
}
