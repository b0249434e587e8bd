//! From a JSON value to a cell.

use std::borrow::Cow;

use memchr::memmem;
use serde::Deserialize;
use serde_json::value::RawValue;

use crate::cells::{Cell, Kind};

/// A string that is borrowed unless it has escapes.
#[derive(Deserialize)]
pub struct Text<'a>(#[serde(borrow)] pub Cow<'a, str>);

/// Python writes these words bare, which JSON does not allow. Each is swapped for a number of the same length that
/// no program writes, so that offsets stay true, and swapped back in its cell.
const NON_FINITE: [(&str, &str); 2] = [("NaN", "0E9"), ("Infinity", "1E999999")];

pub fn disguise_non_finite(bytes: &mut [u8]) {
    for (word, disguise) in NON_FINITE
        .into_iter()
        .filter(|(word, _)| memmem::find(bytes, word.as_bytes()).is_some())
        .collect::<Vec<_>>()
    {
        let mut strings = Strings::default();
        for index in 0..bytes.len() {
            if !strings.pass(bytes[index].into()) && bytes[index..].starts_with(word.as_bytes()) {
                bytes[index..index + word.len()].copy_from_slice(disguise.as_bytes());
            }
        }
    }
}

fn undisguise(number: &str) -> Cow<'_, str> {
    let found = NON_FINITE.iter().find(|(_, disguise)| number.trim_start_matches('-') == *disguise);
    found.map_or(number.into(), |(word, disguise)| number.replace(disguise, word).into())
}

/// Follows whether JSON text is within a string.
#[derive(Default)]
struct Strings {
    is_inside: bool,
    is_escaped: bool,
}

impl Strings {
    fn pass(&mut self, character: char) -> bool {
        self.is_inside ^= character == '"' && !self.is_escaped;
        self.is_escaped = character == '\\' && !self.is_escaped;
        self.is_inside
    }
}

/// Numbers keep their digits, and arrays and objects stay JSON text.
pub fn to_cell(value: &RawValue) -> serde_json::Result<Cell<'_>> {
    let raw = value.get();
    Ok(match raw.as_bytes()[0] {
        b'n' => Cell { text: "".into(), kind: Kind::Null },
        b'"' if !raw.contains('\\') => Cell { text: raw[1..raw.len() - 1].into(), kind: Kind::JsonString },
        b'"' => Cell { text: serde_json::from_str::<Text>(raw)?.0, kind: Kind::JsonString },
        b'{' | b'[' => Cell { text: compact(raw).into(), kind: Kind::Text },
        _ => Cell { text: undisguise(raw), kind: Kind::Native },
    })
}

/// Drops the layout, so that a value is the same text however its file was indented.
fn compact(json: &str) -> String {
    let mut strings = Strings::default();
    let mut compact = String::with_capacity(json.len());
    for token in json.split_inclusive([',', ':', '[', ']', '}']) {
        let is_bare = !strings.is_inside && !token.contains('"');
        let token: String = token
            .chars()
            .filter(|character| strings.pass(*character) || !character.is_ascii_whitespace())
            .collect();
        let (value, end) = token.split_at(if is_bare { token.len().saturating_sub(1) } else { 0 });
        compact.extend([&*undisguise(value), end]);
    }
    compact
}
