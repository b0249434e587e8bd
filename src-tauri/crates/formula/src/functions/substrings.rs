//! Functions that search text or give a part of it.

use super::{Definition, row};
use crate::engine::{Call, Present, Text, Typed};
use crate::error::Result;

pub(super) const FUNCTIONS: &[Definition] = &[
    row(
        "LEFT(text, length)",
        "The first so many characters.",
        ["LEFT('lighthouse', 5)", "'light'"],
        |call| call.part_of::<i64>(|text, length| Some(first_chars(text, at_least_zero(length)))),
    ),
    row(
        "RIGHT(text, length)",
        "The last so many characters.",
        ["RIGHT('lighthouse', 5)", "'house'"],
        |call| {
            call.part_of::<i64>(|text, length| Some(last_chars(text, at_least_zero(length)).unwrap_or(text)))
        },
    ),
    row(
        "SUBSTRING(text, start[, length])",
        "The characters from a position, counted from 1 or, if negative, from the end. Also written \
         SUBSTRING(text FROM start FOR length).",
        ["SUBSTRING('lighthouse', 3, 4)", "'ghth'"],
        |call| call.or(2, i64::MAX).part_of::<(i64, i64)>(substring),
    ),
    row(
        "SUBSTRING_INDEX(text, separator, count)",
        "All before the separator's occurrence of that number. A negative count works from the end and \
         gives all after it.",
        ["SUBSTRING_INDEX('a.b.c', '.', -2)", "'b.c'"],
        |call| call.part_of::<(Text, i64)>(substring_index),
    ),
    row(
        "SPLIT_PART(text, separator, number)",
        "One piece of the text, counted from 1. Empty past the last piece, and NULL for a number below 1.",
        ["SPLIT_PART('a,b,c', ',', 2)", "'b'"],
        |call| call.part_of::<(Text, i64)>(split_part),
    ),
    row(
        "TRIM([[BOTH | LEADING | TRAILING] [part] FROM] text)",
        "Removes spaces, or repeats of a part, from one or both ends.",
        ["TRIM(LEADING '0' FROM '00420')", "'420'"],
        trim,
    )
    .taking(1, 3),
    row("LTRIM(text)", "Removes spaces from the start.", ["LTRIM('  a ')", "'a '"], |call| {
        call.part_of::<Present>(|text, ()| Some(trim_start(text)))
    }),
    row("RTRIM(text)", "Removes spaces from the end.", ["RTRIM(' a  ')", "' a'"], |call| {
        call.part_of::<Present>(|text, ()| Some(trim_end(text)))
    }),
    row(
        "INSTR(text, part)",
        "The position of the part's first occurrence, counted from 1, or 0 if there is none.",
        ["INSTR('banana', 'nan')", "3"],
        |call| {
            call.of::<(Text, Text)>()
                .map(|(text, part)| find(text, part).map_or(0, |start| char_count(&text[..start]) as i64 + 1))
        },
    ),
    row(
        "STR_CONTAINS(text, part)",
        "Whether the text holds the part, matching case.",
        ["STR_CONTAINS('banana', 'Ban')", "false"],
        |call| call.of::<(Text, Text)>().map(|(text, part)| text.contains(part)),
    ),
    row(
        "STR_STARTS_WITH(text, part)",
        "Whether the text starts with the part, matching case.",
        ["STR_STARTS_WITH('banana', 'ban')", "true"],
        |call| call.of::<(Text, Text)>().map(|(text, part)| text.starts_with(part)),
    ),
    row(
        "STR_ENDS_WITH(text, part)",
        "Whether the text ends with the part, matching case.",
        ["STR_ENDS_WITH('banana', 'na')", "true"],
        |call| call.of::<(Text, Text)>().map(|(text, part)| text.ends_with(part)),
    ),
];

fn at_least_zero(count: i64) -> usize {
    usize::try_from(count).unwrap_or(0)
}

#[inline]
pub(super) fn char_count(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.chars().count() }
}

#[inline]
pub(super) fn first_chars(text: &str, count: usize) -> &str {
    match text.as_bytes().get(..count) {
        None => text,
        Some(bytes) if bytes.is_ascii() => &text[..count],
        Some(_) => text.char_indices().nth(count).map_or(text, |(end, _)| &text[..end]),
    }
}

/// Gives nothing if the text is shorter.
#[inline]
fn last_chars(text: &str, count: usize) -> Option<&str> {
    let start = text.len().checked_sub(count)?;
    let start =
        if text.as_bytes()[start..].is_ascii() { start } else { text.char_indices().nth_back(count - 1)?.0 };
    Some(&text[start..])
}

/// The byte at which `part` first occurs. Cells are short, so setting up a cleverer search would cost more.
#[inline]
pub(super) fn find(text: &str, part: &str) -> Option<usize> {
    match part.as_bytes() {
        [byte] if text.len() <= 32 => text.bytes().position(|other| other == *byte),
        [byte] => memchr::memchr(*byte, text.as_bytes()),
        bytes => memchr::memmem::find(text.as_bytes(), bytes),
    }
}

fn substring(text: &str, (start, length): (i64, i64)) -> Option<&str> {
    let rest = match start {
        0 => "",
        1.. => &text[first_chars(text, at_least_zero(start - 1)).len()..],
        _ => last_chars(text, start.unsigned_abs() as usize).unwrap_or_default(),
    };
    Some(first_chars(rest, at_least_zero(length)))
}

fn substring_index<'a>(text: &'a str, (separator, count): (&str, i64)) -> Option<&'a str> {
    let skipped = (count.unsigned_abs() as usize).saturating_sub(1);
    Some(match count {
        _ if count == 0 || separator.is_empty() => "",
        1.. => text.match_indices(separator).nth(skipped).map_or(text, |(start, _)| &text[..start]),
        _ => text
            .rmatch_indices(separator)
            .nth(skipped)
            .map_or(text, |(start, _)| &text[start + separator.len()..]),
    })
}

#[inline]
fn split_part<'a>(text: &'a str, (separator, number): (&str, i64)) -> Option<&'a str> {
    let next = |rest: &str| if separator.is_empty() { None } else { find(rest, separator) };
    let rest = (1..number)
        .try_fold(text, |rest, _| Some(&rest[next(rest)? + separator.len()..]))
        .unwrap_or_default();
    (number > 0).then(|| next(rest).map_or(rest, |end| &rest[..end]))
}

#[inline]
fn trim_start(text: &str) -> &str {
    &text[text.bytes().take_while(|&byte| byte == b' ').count()..]
}

#[inline]
fn trim_end(text: &str) -> &str {
    &text[..text.len() - text.bytes().rev().take_while(|&byte| byte == b' ').count()]
}

fn trim(call: Call) -> Result<Typed> {
    let [side, part, text] = &call.arguments[..] else {
        if call.arguments.len() > 1 {
            return Err(call.error("To trim something other than spaces, write TRIM(part FROM text)"));
        }
        return call.part_of::<Present>(|text, ()| Some(trim_end(trim_start(text))));
    };
    let (keeps_start, keeps_end) =
        (side.as_constant_text() == Some("TRAILING"), side.as_constant_text() == Some("LEADING"));
    call.with([text.clone(), part.clone()]).part_of::<Text>(move |mut text, part| {
        while let Some(rest) = text.strip_prefix(part).filter(|_| !keeps_start && !part.is_empty()) {
            text = rest;
        }
        while let Some(rest) = text.strip_suffix(part).filter(|_| !keeps_end && !part.is_empty()) {
            text = rest;
        }
        Some(text)
    })
}
