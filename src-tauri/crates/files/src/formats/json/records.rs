//! Parses the records of a chunk into their keys and unparsed values.

use std::{borrow::Cow, fmt, ops::Range};

use indexmap::IndexSet;
use serde::{
    Deserialize, Deserializer,
    de::{MapAccess, Visitor},
};
use serde_json::value::RawValue;

use super::value::{Text, disguise_non_finite};
use crate::{
    Error, Result,
    formats::{check_width, content::Content},
};

pub struct Records {
    pub content: Content,
    pub chunks: Vec<Range<u64>>,
    /// The names of the values in records that are arrays, from a first record of strings.
    array_header: Vec<String>,
}

type Fields<'a> = Vec<(Cow<'a, str>, &'a RawValue)>;

impl Records {
    pub fn new(content: Content, chunks: Vec<Range<u64>>) -> Self {
        Self { content, chunks, array_header: Vec::new() }
    }

    pub fn text(&self, chunk: &Range<u64>) -> Result<String> {
        let mut bytes = self.content.read(chunk.clone())?;
        disguise_non_finite(&mut bytes);
        self.content.to_text(bytes, chunk.start)
    }

    pub fn take_array_header(&mut self) -> Result<()> {
        let text = self.text(&self.chunks[0])?;
        let mut stream = serde_json::Deserializer::from_str(&text).into_iter::<Vec<String>>();
        if let Some(Ok(names)) = stream.next() {
            self.array_header = crate::cells::header::unique_names(&names);
            self.chunks[0].start += stream.byte_offset() as u64;
        }
        Ok(())
    }

    /// The record at or after `cursor` in a chunk that starts at `base`, with its offset in the file.
    pub fn next<'a>(
        &'a self,
        text: &'a str,
        base: u64,
        cursor: &mut usize,
    ) -> Result<Option<(u64, Fields<'a>)>> {
        let rest = text[*cursor..].trim_start_matches([' ', '\t', '\r', '\n', ',']);
        let start = text.len() - rest.len();
        let parsed = match rest.bytes().next() {
            None => return Ok(None),
            Some(b'{') => first_value::<Object>(rest).map(|(object, length)| (object.0, length)),
            Some(b'[') => first_value::<Vec<&RawValue>>(rest).map(|(values, length)| {
                let name = |index: usize| {
                    self.array_header
                        .get(index)
                        .map_or_else(|| format!("column_{}", index + 1).into(), Cow::from)
                };
                (values.into_iter().enumerate().map(|(index, value)| (name(index), value)).collect(), length)
            }),
            Some(_) => {
                first_value::<&RawValue>(rest).map(|(value, length)| (vec![("value".into(), value)], length))
            }
        };
        let (fields, length) = parsed.map_err(|error| {
            let lines_before: usize =
                rest.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
            self.invalid(base + (start + lines_before) as u64, &error)
        })?;
        *cursor = start + length;
        Ok(Some((base + start as u64, fields)))
    }

    pub fn invalid(&self, offset: u64, error: &serde_json::Error) -> Error {
        let message = error.to_string();
        let cause = message.split(" at line ").next().unwrap_or_default();
        self.content.error_at(offset, format!("this is not valid JSON: {cause}"))
    }

    pub fn keys(&self, chunk: &Range<u64>) -> Result<IndexSet<String>> {
        let (text, mut cursor) = (self.text(chunk)?, 0);
        let mut keys: IndexSet<String> = self.array_header.iter().cloned().collect();
        while let Some((_, fields)) = self.next(&text, chunk.start, &mut cursor)? {
            for (position, (key, _)) in fields.into_iter().enumerate() {
                if find_key(&keys, &key, position).is_none() {
                    keys.insert(key.into_owned());
                }
            }
            check_width(&self.content.path, keys.len())?;
        }
        Ok(keys)
    }
}

/// Records mostly list their keys in the same order, which saves hashing them.
pub fn find_key(keys: &IndexSet<String>, key: &str, position: usize) -> Option<usize> {
    keys.get_index(position)
        .filter(|known| *known == key)
        .map(|_| position)
        .or_else(|| keys.get_index_of(key))
}

fn first_value<'a, T: Deserialize<'a>>(text: &'a str) -> serde_json::Result<(T, usize)> {
    let mut stream = serde_json::Deserializer::from_str(text).into_iter();
    let value = stream.next().unwrap_or_else(|| serde_json::from_str(""))?;
    Ok((value, stream.byte_offset()))
}

/// An object's keys in order, with their values unparsed.
struct Object<'a>(Fields<'a>);

impl<'a> Deserialize<'a> for Object<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_map(Object(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Object<'a> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> std::result::Result<Self, A::Error> {
        while let Some((Text(key), value)) = map.next_entry()? {
            self.0.push((key, value));
        }
        Ok(self)
    }
}
