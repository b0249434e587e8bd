use std::path::{Path, PathBuf};

use arrow::array::RecordBatch;
use inlay_files::{ReadOptions, Table, WriteOptions, Writer, json_values};
use serde_json::{Value, json};
use tempfile::TempDir;

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn file(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        std::fs::write(self.path(name), contents).unwrap();
        self.path(name)
    }

    pub fn write(&self, name: &str, batch: &RecordBatch) -> PathBuf {
        write(&self.path(name), batch, &WriteOptions::default()).unwrap();
        self.path(name)
    }

    pub fn names(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).unwrap();
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
    }
}

pub fn write(path: &Path, batch: &RecordBatch, options: &WriteOptions) -> inlay_files::Result<()> {
    let mut writer = Writer::create(path, batch.schema(), options)?;
    writer.write(batch)?;
    writer.finish()?.commit()
}

/// A table in a form that is easy to compare.
#[derive(Debug)]
pub struct Shown {
    /// As in "id LONG, name STRING".
    pub columns: String,
    pub rows: Value,
    pub warnings: String,
}

pub fn options(settings: Value) -> ReadOptions {
    serde_json::from_value(settings).unwrap()
}

pub fn rows_of(batch: &RecordBatch) -> Vec<Value> {
    let columns: Vec<Vec<Value>> = batch.columns().iter().map(|column| json_values(column)).collect();
    (0..batch.num_rows()).map(|row| columns.iter().map(|column| column[row].clone()).collect()).collect()
}

pub fn try_read(path: &Path, options: &ReadOptions) -> Result<Shown, String> {
    let read = |table: &Table| table.read_all().collect::<inlay_files::Result<Vec<_>>>();
    let (batches, table) = Table::open(path, options)
        .and_then(|table| table.with_right_types(read))
        .map_err(|error| error.to_string())?;
    let columns =
        table.detected().columns.into_iter().map(|column| format!("{} {}", column.name, column.ty.name()));
    Ok(Shown {
        columns: columns.collect::<Vec<_>>().join(", "),
        rows: batches.iter().flat_map(rows_of).collect(),
        warnings: table.warnings().join("\n"),
    })
}

#[track_caller]
pub fn read_with(path: &Path, settings: Value) -> Shown {
    try_read(path, &options(settings)).unwrap()
}

#[track_caller]
pub fn read(path: &Path) -> Shown {
    read_with(path, json!({}))
}

#[track_caller]
pub fn refusal(path: &Path) -> String {
    try_read(path, &ReadOptions::default()).map(|shown| shown.columns).unwrap_err()
}

#[track_caller]
pub fn assert_mentions(message: &str, words: &[&str]) {
    assert!(words.iter().all(|word| message.contains(word)), "expected {words:?} in: {message}");
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    std::io::Write::write_all(&mut encoder, bytes).unwrap();
    encoder.finish().unwrap()
}
