//! Functions that make new text or measure it.

use std::fmt::Write;

use super::logic::coalesce;
use super::substrings::{char_count, first_chars};
use super::{Definition, row};
use crate::Type;
use crate::engine::{Call, RowResult, Text, Typed, check_size};
use crate::error::Result;

pub(super) const FUNCTIONS: &[Definition] = &[
    row("CHAR_LENGTH(text)", "The count of characters.", ["CHAR_LENGTH('café')", "4"], |call| {
        call.of::<Text>().map(|text| char_count(text) as i64)
    }),
    row("LENGTH(text)", "The count of bytes in UTF-8.", ["LENGTH('café')", "5"], |call| {
        call.of::<Text>().map(|text| text.len() as i64)
    })
    .also(&["OCTET_LENGTH"]),
    row(
        "CONCAT(value, ...)",
        "Joins the values as text. NULL if any of them is.",
        ["CONCAT('Q', 3)", "'Q3'"],
        concat,
    ),
    row("UPPER(text)", "The text in capitals.", ["UPPER('café')", "'CAFÉ'"], |call| {
        call.in_case(true, |text, out| out.extend(text.chars().flat_map(char::to_uppercase)))
    })
    .also(&["UCASE"]),
    row("LOWER(text)", "The text in small letters.", ["LOWER('CAFÉ')", "'café'"], lower).also(&["LCASE"]),
    row(
        "INITCAP(text)",
        "Gives each word a capital and then small letters. A word starts after whitespace.",
        ["INITCAP('hired DATE')", "'Hired Date'"],
        |call| call.of::<Text>().write(capitalise),
    ),
    row("REVERSE(text)", "The characters from last to first.", ["REVERSE('stop')", "'pots'"], |call| {
        call.of::<Text>().write(|text, out| out.extend(text.chars().rev()))
    }),
    row(
        "REPLACE(text, old, new)",
        "Replaces every occurrence of the old text, matching case.",
        ["REPLACE('a_b_c', '_', ' ')", "'a b c'"],
        |call| call.of::<(Text, Text, Text)>().write(replace),
    ),
    row(
        "LPAD(text, length, padding)",
        "Makes the text exactly so long, by padding its start or cutting its end.",
        ["LPAD('42', 5, '0')", "'00042'"],
        |call| pad(call, true),
    ),
    row(
        "RPAD(text, length, padding)",
        "Makes the text exactly so long, by padding or cutting its end.",
        ["RPAD('ab', 5, '-=')", "'ab-=-'"],
        |call| pad(call, false),
    ),
    row(
        "STR_CLEAN(text)",
        "Removes control characters other than whitespace. NULL gives empty text.",
        ["STR_CLEAN(NULL)", "''"],
        |call| keep(or_empty(call)?, |letter| !is_stray_control(letter)),
    ),
    row(
        "STR_NORMALIZE(text)",
        "Cleans as STR_CLEAN does, trims whitespace, and makes each inner run of it one space.",
        ["STR_NORMALIZE('  two   words ')", "'two words'"],
        |call| {
            or_empty(call)?.of::<Text>().write(|text, out| {
                squash(text.chars().filter(|&letter| !is_stray_control(letter)), is_breaking_space, out)
            })
        },
    ),
    row(
        "SQUASH_WHITESPACE(text)",
        "Makes each run of whitespace, no-break spaces and control characters one space, and trims the \
         ends.",
        ["SQUASH_WHITESPACE(' a   b ')", "'a b'"],
        |call| {
            call.of::<Text>().write(|text, out| {
                squash(text.chars(), |letter| letter.is_whitespace() || letter.is_control(), out)
            })
        },
    ),
    row(
        "STR_DIGITS(text)",
        "Only the digits 0 to 9.",
        ["STR_DIGITS('(555) 010-99')", "'55501099'"],
        |call| keep(call, |letter| letter.is_ascii_digit()),
    ),
    row(
        "STR_REMOVE_DIGITS(text)",
        "The text without the digits 0 to 9.",
        ["STR_REMOVE_DIGITS('B52s')", "'Bs'"],
        |call| keep(call, |letter| !letter.is_ascii_digit()),
    ),
    row(
        "STR_TO_HEX(text)",
        "Each character's code point as six hexadecimal digits, with spaces between.",
        ["STR_TO_HEX('aé')", "'000061 0000E9'"],
        |call| describe(call, " ", |letter, out| write!(out, "{:06X}", u32::from(letter))),
    ),
    row(
        "STR_TO_CHARNAMES(text)",
        "Each character's Unicode name, with commas between.",
        ["STR_TO_CHARNAMES('1€')", "'DIGIT ONE, EURO SIGN'"],
        |call| describe(call, ", ", write_name),
    ),
];

pub(crate) fn concat(call: Call) -> Result<Typed> {
    call.write_from_all(|texts, out| {
        check_size(texts.iter().map(|text| text.len()).sum())
            .map(|()| texts.iter().for_each(|text| out.push_str(text)))
    })
}

pub(crate) fn lower(call: Call) -> Result<Typed> {
    call.in_case(false, push_lower)
}

#[inline]
fn push_lower(text: &str, out: &mut String) {
    if text.is_ascii() {
        let start = out.len();
        out.push_str(text);
        out[start..].make_ascii_lowercase();
    } else if text.contains('Σ') {
        // The one letter whose small form depends on its neighbours.
        out.push_str(&text.to_lowercase());
    } else {
        out.extend(text.chars().flat_map(char::to_lowercase));
    }
}

fn capitalise(text: &str, out: &mut String) {
    for word in text.split_inclusive(char::is_whitespace) {
        let mut letters = word.chars();
        let mut capital = letters.next().into_iter().flat_map(char::to_uppercase);
        out.extend(capital.next().into_iter().chain(capital.flat_map(char::to_lowercase)));
        push_lower(letters.as_str(), out);
    }
}

fn replace((text, old, new): (&str, &str, &str), out: &mut String) -> RowResult<()> {
    let mut rest = text;
    while let Some(start) = super::substrings::find(rest, old).filter(|_| !old.is_empty()) {
        out.push_str(&rest[..start]);
        out.push_str(new);
        check_size(out.len())?;
        rest = &rest[start + old.len()..];
    }
    out.push_str(rest);
    Ok(())
}

fn pad(call: Call, is_left: bool) -> Result<Typed> {
    call.of::<(Text, i64, Text)>().write(move |(text, length, padding), out| -> RowResult<Option<()>> {
        let Ok(length) = usize::try_from(length) else { return Ok(None) };
        let text = first_chars(text, length);
        let missing = length - char_count(text);
        if missing > 0 && padding.is_empty() {
            return Ok(Some(()));
        }
        check_size(length).map_err(
            |_| "Padding to {1} characters is too long: the limit for one value is 16 MiB of text",
        )?;
        out.push_str(if is_left { "" } else { text });
        out.extend(padding.chars().cycle().take(missing));
        out.push_str(if is_left { text } else { "" });
        Ok(Some(()))
    })
}

fn or_empty(call: Call) -> Result<Call> {
    Ok(call.with([coalesce(call.with([call.argument_as(0, Type::String)?, Typed::text("")]))?]))
}

fn keep(call: Call, is_kept: fn(char) -> bool) -> Result<Typed> {
    call.of::<Text>().write(move |text, out| out.extend(text.chars().filter(|&letter| is_kept(letter))))
}

fn is_breaking_space(letter: char) -> bool {
    letter.is_whitespace() && !matches!(letter, '\u{A0}' | '\u{2007}' | '\u{202F}')
}

fn is_stray_control(letter: char) -> bool {
    letter.is_control() && !letter.is_whitespace()
}

fn squash(letters: impl Iterator<Item = char>, is_space: impl Fn(char) -> bool, out: &mut String) {
    let mut is_after_space = false;
    for letter in letters {
        if !is_space(letter) {
            out.extend((is_after_space && !out.is_empty()).then_some(' '));
            out.push(letter);
        }
        is_after_space = is_space(letter);
    }
}

fn describe(
    call: Call,
    separator: &'static str,
    write: fn(char, &mut String) -> std::fmt::Result,
) -> Result<Typed> {
    call.of::<Text>().write(move |text, out| {
        text.chars().try_for_each(|letter| {
            out.push_str(if out.is_empty() { "" } else { separator });
            let _ = write(letter, out);
            check_size(out.len())
        })
    })
}

/// Unicode gives control characters no names, so the common ones go by their traditional names.
fn write_name(letter: char, out: &mut String) -> std::fmt::Result {
    match (unicode_names2::name(letter), letter) {
        (Some(name), _) => write!(out, "{name}"),
        (_, '\0') => out.write_str("NULL"),
        (_, '\t') => out.write_str("CHARACTER TABULATION"),
        (_, '\n') => out.write_str("LINE FEED (LF)"),
        (_, '\r') => out.write_str("CARRIAGE RETURN (CR)"),
        _ => write!(out, "U+{:04X}", u32::from(letter)),
    }
}
