use std::{fs, path::Path};

use inlay_files::{ReadOptions, Table, json_values};
use inlay_formula::Context;
use inlay_workspace::{Dataset, Result, Staged, Target, UpdateMethod, Workspace};
use serde_json::Value;
use tempfile::TempDir;

pub struct Fixture {
    pub workspace: Workspace,
    _folder: TempDir,
}

impl Fixture {
    pub fn new() -> Self {
        let folder = TempDir::new().unwrap();
        Self { workspace: Workspace::open(folder.path()).unwrap(), _folder: folder }
    }

    /// A handle with its own connection and locks, as another process would have.
    pub fn reopen(&self) -> Workspace {
        Workspace::open(self.workspace.folder()).unwrap()
    }
}

pub fn stage(workspace: &Workspace, name: &str, method: UpdateMethod, csv: &str) -> Result<Staged> {
    let file = tempfile::Builder::new().suffix(".csv").tempfile().unwrap();
    fs::write(&file, csv).unwrap();
    let table = Table::open(file.path(), &ReadOptions::default())?;
    let mut writer = workspace.stage(Target { id: None, name: name.to_owned(), method }, table.schema())?;
    table.read_all().try_for_each(|batch| writer.write(&batch?))?;
    writer.finish()
}

pub fn write(workspace: &Workspace, name: &str, method: UpdateMethod, csv: &str) -> Result<Dataset> {
    Ok(workspace.commit(vec![stage(workspace, name, method, csv)?], &Context::default())?.remove(0))
}

pub fn replace(workspace: &Workspace, name: &str, csv: &str) -> Dataset {
    write(workspace, name, UpdateMethod::Replace, csv).unwrap()
}

pub fn upsert(keys: &[&str]) -> UpdateMethod {
    UpdateMethod::Upsert { keys: keys.iter().map(|key| key.to_string()).collect() }
}

pub fn partition(column: &str, retain: Option<&str>) -> UpdateMethod {
    UpdateMethod::Partition { column: column.to_owned(), retain: retain.map(str::to_owned) }
}

pub fn table_rows(table: &Table) -> Value {
    let mut rows = Vec::new();
    for batch in table.read_all().map(|batch| batch.unwrap()) {
        let columns: Vec<Vec<Value>> = batch.columns().iter().map(|column| json_values(column)).collect();
        rows.extend(
            (0..batch.num_rows())
                .map(|row| columns.iter().map(|column| column[row].clone()).collect::<Value>()),
        );
    }
    rows.into()
}

pub fn rows(workspace: &Workspace, name: &str) -> Value {
    table_rows(&workspace.read(&workspace.find(name).unwrap()).unwrap())
}

/// As in "id LONG, name STRING".
pub fn columns(dataset: &Dataset) -> String {
    dataset
        .columns
        .iter()
        .map(|column| format!("{} {}", column.name, column.ty))
        .collect::<Vec<_>>()
        .join(", ")
}

pub fn entries(workspace: &Workspace, folder: impl AsRef<Path>) -> usize {
    fs::read_dir(workspace.folder().join(folder)).unwrap().count()
}

#[track_caller]
pub fn assert_refused<T>(outcome: Result<T>, words: &[&str]) {
    let message = outcome.map(drop).unwrap_err().to_string();
    assert!(words.iter().all(|word| message.contains(word)), "expected {words:?} in: {message}");
}
