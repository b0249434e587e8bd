//! JSON records: one to a line, in an array, or in an array within an object.

mod outline;
mod value;

use std::{borrow::Cow, fmt, ops::Range, path::Path, sync::Arc};

use indexmap::IndexSet;

use rayon::prelude::*;
use serde::{
    Deserialize, Deserializer,
    de::{MapAccess, Visitor},
};
use serde_json::value::RawValue;

use self::{
    outline::{Outline, Run},
    value::{Text, disguise_non_finite, to_cell},
};
use super::{Blocks, CellSource, Depth, Layout, check_width, content::Content};
use crate::{
    Detected, Error, FileFormat, ReadOptions, Result, cells::BlockBuilder, error::quoted, limits, paths,
};

pub struct JsonFile {
    layout: Layout,
    records: Records,
    keys: IndexSet<String>,
}

struct Records {
    content: Content,
    chunks: Vec<Range<u64>>,
    /// The names of the values in records that are arrays, from a first record of strings.
    array_header: Vec<String>,
}

type Fields<'a> = Vec<(Cow<'a, str>, &'a RawValue)>;

impl JsonFile {
    pub fn open(path: &Path, options: &ReadOptions) -> Result<Self> {
        let content = Content::open(path, options, Depth::Whole)?;
        let mut warnings: Vec<String> = content.warning.iter().cloned().collect();
        let mut detected = Detected {
            format: FileFormat::Json,
            encoding: Some(content.encoding.name().to_owned()),
            header: true,
            ..Detected::default()
        };
        let run = choose_run(path, Outline::of(&content)?, options, &mut detected, &mut warnings)?;
        if let Some(offset) = run.oversized {
            return Err(content.error_at(
                offset,
                format!("this record is longer than the limit of {} MB", limits::ROW_BYTES >> 20),
            ));
        }
        let mut records = Records { content, chunks: run.chunks, array_header: Vec::new() };
        if run.opener == b'[' && options.header != Some(false) {
            records.take_array_header()?;
        }

        let mut keys = IndexSet::new();
        for found in records.chunks.par_iter().map(|chunk| records.keys(chunk)).collect::<Vec<_>>() {
            keys.extend(found?);
            check_width(path, keys.len())?;
        }
        let names = keys.iter().cloned().collect();
        Ok(Self {
            layout: Layout {
                path: path.to_owned(),
                bytes: records.content.length,
                names,
                detected,
                warnings,
            },
            records,
            keys,
        })
    }
}

fn choose_run(
    path: &Path,
    outline: Outline,
    options: &ReadOptions,
    detected: &mut Detected,
    warnings: &mut Vec<String>,
) -> Result<Run> {
    let Outline { top, mut arrays } = outline;
    let is_lines = matches!(paths::extension(path).as_str(), "jsonl" | "ndjson");
    if top.values != 1 || (is_lines && top.opener == b'{' && options.sheet.is_none()) {
        return Ok(top);
    }
    if top.opener == b'[' {
        return Ok(arrays.swap_remove(0).1);
    }
    arrays.retain(|(key, run)| run.opener == b'{' || options.sheet.as_ref() == Some(key));
    detected.sheets = arrays.iter().map(|(key, _)| key.clone()).collect();
    let listed = detected.sheets.iter().map(|key| quoted(key)).collect::<Vec<_>>().join(", ");
    let chosen = match &options.sheet {
        Some(wanted) => arrays.into_iter().find(|(key, _)| key == wanted).ok_or_else(|| {
            Error::in_file(
                path,
                format!("it has no array at the key {}. Its arrays of records are: {listed}", quoted(wanted)),
            )
        })?,
        None => match arrays.into_iter().rev().max_by_key(|(_, run)| run.values) {
            Some(longest) => longest,
            None => return Ok(top),
        },
    };
    if options.sheet.is_none() && detected.sheets.len() > 1 {
        warnings.push(format!(
            "read the records at {} out of {listed}. Set the sheet (--sheet) to choose",
            quoted(&chosen.0)
        ));
    }
    detected.sheet = Some(chosen.0);
    Ok(chosen.1)
}

impl Records {
    fn text(&self, chunk: &Range<u64>) -> Result<String> {
        let mut bytes = self.content.read(chunk.clone())?;
        disguise_non_finite(&mut bytes);
        self.content.to_text(bytes, chunk.start)
    }

    fn take_array_header(&mut self) -> Result<()> {
        let text = self.text(&self.chunks[0])?;
        let mut stream = serde_json::Deserializer::from_str(&text).into_iter::<Vec<String>>();
        if let Some(Ok(names)) = stream.next() {
            self.array_header = crate::cells::header::unique_names(&names);
            self.chunks[0].start += stream.byte_offset() as u64;
        }
        Ok(())
    }

    /// The record at or after `cursor` in a chunk that starts at `base`, with its offset in the file.
    fn next<'a>(&'a self, text: &'a str, base: u64, cursor: &mut usize) -> Result<Option<(u64, Fields<'a>)>> {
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

    fn invalid(&self, offset: u64, error: &serde_json::Error) -> Error {
        let message = error.to_string();
        let cause = message.split(" at line ").next().unwrap_or_default();
        self.content.error_at(offset, format!("this is not valid JSON: {cause}"))
    }

    fn keys(&self, chunk: &Range<u64>) -> Result<IndexSet<String>> {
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
fn find_key(keys: &IndexSet<String>, key: &str, position: usize) -> Option<usize> {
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

impl JsonFile {
    fn fill(&self, builder: &mut BlockBuilder, text: &str, base: u64, cursor: &mut usize) -> Result<()> {
        while !builder.is_full() {
            let Some((offset, fields)) = self.records.next(text, base, cursor)? else {
                *cursor = text.len();
                break;
            };
            let mut cells = Vec::with_capacity(fields.len());
            for (position, (key, value)) in fields.iter().enumerate() {
                let cell = to_cell(value).map_err(|error| self.records.invalid(offset, &error))?;
                cells.extend(find_key(&self.keys, key, position).map(|column| (column, cell)));
            }
            cells.sort_by_key(|(column, _)| *column);
            if let Some(pair) = cells.windows(2).find(|pair| pair[0].0 == pair[1].0) {
                let problem = format!("this record has the key {} twice", quoted(&self.keys[pair[0].0]));
                return Err(self.records.content.error_at(offset, problem));
            }
            builder.push_row(offset, cells);
        }
        Ok(())
    }
}

impl CellSource for JsonFile {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn chunk_count(&self) -> usize {
        self.records.chunks.len().max(1)
    }

    fn blocks(self: Arc<Self>, chunk: usize) -> Result<Blocks> {
        let range = self.records.chunks.get(chunk).cloned().unwrap_or_default();
        let (text, mut cursor) = (self.records.text(&range)?, 0);
        Ok(Box::new(std::iter::from_fn(move || {
            let mut builder = (cursor < text.len()).then(|| BlockBuilder::new(self.keys.len()))?;
            Some(self.fill(&mut builder, &text, range.start, &mut cursor).map(|()| builder.finish()))
        })))
    }

    fn place(&self, position: u64) -> String {
        self.records.content.place(position)
    }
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
