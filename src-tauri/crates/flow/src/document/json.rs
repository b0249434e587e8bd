//! JSON text as editors and shells save it.

use indexmap::IndexMap;
use serde_json::value::RawValue;
use serde_json::{Map, Value};

use crate::{Problem, Result};

/// Filter Rows nests two levels for each "and" rule, so real flows pass serde_json's own limit of 128.
const MAX_DEPTH: usize = 1_000;

/// PowerShell's `>` writes UTF-16.
pub(super) fn decode(bytes: &[u8]) -> Option<String> {
    let (units, unit): (_, fn([u8; 2]) -> u16) = match bytes {
        [0xFF, 0xFE, rest @ ..] => (rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => (rest, u16::from_be_bytes),
        _ => return String::from_utf8(bytes.to_vec()).ok(),
    };
    char::decode_utf16(units.as_chunks().0.iter().copied().map(unit)).collect::<Result<_, _>>().ok()
}

pub(super) fn parse(text: &str) -> Result<Value> {
    serde_json::from_str(text).or_else(|error| match error.to_string() {
        message if message.starts_with("recursion limit") => match depth(text) {
            ..=MAX_DEPTH => parse_deep(serde_json::from_str(text).map_err(broken)?),
            _ => Err(Problem::new(format!("The JSON is nested more than {MAX_DEPTH} levels deep."))),
        },
        _ => Err(broken(error)),
    })
}

fn depth(text: &str) -> usize {
    let (mut bytes, mut is_in_text, mut open, mut deepest) = (text.bytes(), false, 0_usize, 0);
    while let Some(byte) = bytes.next() {
        match (byte, is_in_text) {
            (b'"', _) => is_in_text = !is_in_text,
            (b'\\', true) => _ = bytes.next(),
            (b'[' | b'{', false) => open += 1,
            (b']' | b'}', false) => open = open.saturating_sub(1),
            _ => {}
        }
        deepest = deepest.max(open);
    }
    deepest
}

/// Parses one level at a time, which serde_json does not limit.
fn parse_deep(raw: &RawValue) -> Result<Value> {
    let text = raw.get();
    if text.starts_with('[') {
        let items: Vec<&RawValue> = serde_json::from_str(text).map_err(broken)?;
        let mut values = Vec::with_capacity(items.len());
        for item in items {
            values.push(parse_deep(item)?);
        }
        Ok(values.into())
    } else if text.starts_with('{') {
        let fields: IndexMap<String, &RawValue> = serde_json::from_str(text).map_err(broken)?;
        let mut values = Map::new();
        for (key, field) in fields {
            values.insert(key, parse_deep(field)?);
        }
        Ok(values.into())
    } else {
        serde_json::from_str(text).map_err(broken)
    }
}

fn broken(error: serde_json::Error) -> Problem {
    Problem::new(format!("This is not valid JSON: {error}."))
}
