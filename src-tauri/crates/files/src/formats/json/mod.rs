//! JSON records: one to a line, in an array, or in an array within an object.

mod outline;
mod records;
mod value;

use std::{path::Path, sync::Arc};

use indexmap::IndexSet;
use rayon::prelude::*;

use self::{
    outline::{Outline, Run},
    records::{Records, find_key},
    value::to_cell,
};
use super::{Blocks, CellSource, Depth, Layout, check_width, content::Content};
use crate::{
    Detected, Error, FileFormat, ReadOptions, Result,
    cells::{Block, BlockBuilder},
    error::{listed, quoted},
    limits, paths,
};

/// How many chunks, from the first to the last, lend their first rows to a guess at the types.
const SAMPLED_CHUNKS: usize = 5;

pub struct JsonFile {
    layout: Layout,
    records: Records,
    keys: IndexSet<String>,
}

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
        let mut records = Records::new(content, run.chunks);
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

    /// The next block of a chunk's text, which starts at `base` in the file.
    fn block(&self, text: &str, base: u64, cursor: &mut usize) -> Result<Block> {
        let (mut builder, mut cells) = (BlockBuilder::new(self.keys.len()), Vec::new());
        while !builder.is_full() {
            let Some((offset, fields)) = self.records.next(text, base, cursor)? else {
                *cursor = text.len();
                break;
            };
            for (position, (key, value)) in fields.into_iter().enumerate() {
                let cell = to_cell(value).map_err(|error| self.records.invalid(offset, &error))?;
                cells.extend(find_key(&self.keys, &key, position).map(|column| (column, cell)));
            }
            cells.sort_by_key(|(column, _)| *column);
            if let Some(pair) = cells.windows(2).find(|pair| pair[0].0 == pair[1].0) {
                let problem = format!("this record has the key {} twice", quoted(&self.keys[pair[0].0]));
                return Err(self.records.content.error_at(offset, problem));
            }
            builder.push_row(offset, cells.drain(..));
        }
        Ok(builder.finish())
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
    let listed = listed(&detected.sheets);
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
            "the records at {} were read, of {listed}. Set the sheet (--sheet) to read others",
            quoted(&chosen.0)
        ));
    }
    detected.sheet = Some(chosen.0);
    Ok(chosen.1)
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
            (cursor < text.len()).then(|| self.block(&text, range.start, &mut cursor))
        })))
    }

    fn place(&self, position: u64) -> String {
        self.records.content.place(position)
    }

    fn is_large(&self) -> bool {
        self.records.chunks.len() > 1
    }

    fn samples(&self) -> Result<Vec<Block>> {
        let chunks = &self.records.chunks;
        let mut spread: Vec<_> = (0..SAMPLED_CHUNKS)
            .map(|step| &chunks[step * (chunks.len() - 1) / (SAMPLED_CHUNKS - 1)])
            .collect();
        spread.dedup();
        spread.into_iter().map(|chunk| self.block(&self.records.text(chunk)?, chunk.start, &mut 0)).collect()
    }
}
