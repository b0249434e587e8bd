//! The formats without a schema. Each splits a file into blocks of cells.

mod content;
mod csv;
mod encoding;
mod excel;
mod json;

use std::{
    collections::HashMap,
    path::{Path, PathBuf},
    sync::Arc,
};

pub use content::raw_lines;

use crate::{Detected, Error, FileFormat, ReadOptions, Result, cells::Block, error::quoted, limits};

pub type Blocks = Box<dyn Iterator<Item = Result<Block>> + Send>;

/// How much of a large file is examined before it is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Depth {
    Sampled,
    Whole,
}

pub struct Layout {
    pub path: PathBuf,
    pub bytes: u64,
    /// As in the file, so perhaps blank or repeated. Empty if the file is.
    pub names: Vec<String>,
    pub detected: Detected,
    pub warnings: Vec<String>,
}

pub trait CellSource: Send + Sync {
    fn layout(&self) -> &Layout;

    /// At least 1.
    fn chunk_count(&self) -> usize;

    fn blocks(self: Arc<Self>, chunk: usize) -> Result<Blocks>;

    /// Names the place of a row from [`Block::position`], as in "line 12".
    fn place(&self, position: u64) -> String;

    /// Whether types are first guessed from [`Self::samples`].
    fn is_large(&self) -> bool {
        false
    }

    fn samples(&self) -> Result<Vec<Block>> {
        Ok(Vec::new())
    }
}

pub fn open(path: &Path, options: &ReadOptions, depth: Depth) -> Result<Arc<dyn CellSource>> {
    Ok(match FileFormat::of(path)? {
        FileFormat::Csv => Arc::new(csv::CsvFile::open(path, options, depth)?),
        FileFormat::Json => Arc::new(json::JsonFile::open(path, options)?),
        FileFormat::Excel => Arc::new(excel::Sheet::open(path, options)?),
        FileFormat::Parquet => return Err(Error::in_file(path, "a Parquet file has no cells of text")),
    })
}

pub fn check_width(path: &Path, columns: usize) -> Result<()> {
    match columns > limits::COLUMNS {
        true => {
            Err(Error::in_file(path, format!("it has more than the limit of {} columns", limits::COLUMNS)))
        }
        false => Ok(()),
    }
}

/// Where each of the first file's columns is in another file of the same table.
pub fn match_columns(first: (&Path, &[String]), other: (&Path, &[String])) -> Result<Vec<usize>> {
    let lacks = |lacking: &Path, name: &str, having: &Path| {
        let problem = format!(
            "it has no column {}, which {} has. Files that are read together need the same columns",
            quoted(name),
            having.display()
        );
        Error::in_file(lacking, problem)
    };
    let positions: HashMap<&String, usize> = other.1.iter().zip(0..).collect();
    let position = |name: &String| positions.get(name).copied().ok_or_else(|| lacks(other.0, name, first.0));
    let columns = first.1.iter().map(position).collect::<Result<Vec<_>>>()?;
    match other.1.iter().filter(|_| other.1.len() > columns.len()).find(|name| !first.1.contains(name)) {
        Some(extra) => Err(lacks(first.0, extra, other.0)),
        None => Ok(columns),
    }
}
