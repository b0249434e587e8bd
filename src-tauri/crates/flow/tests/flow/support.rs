//! A scratch folder with a workspace, and short ways to write flows.

use std::path::{Path, PathBuf};

use inlay_flow::{Environment, Flow, Grid, Monitor, Result, RunOptions, RunReport};
use inlay_workspace::Workspace;
use serde_json::{Value, json};

pub struct Bench {
    pub folder: tempfile::TempDir,
    pub environment: Environment,
    pub options: RunOptions,
}

impl Bench {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let environment = Environment::new(Workspace::open(&folder.path().join("workspace")).unwrap());
        Self { folder, environment, options: RunOptions::default() }
    }

    /// Writes a CSV file, and gives the Input tile that reads it.
    pub fn input(&self, id: &str, csv: &str) -> Value {
        std::fs::write(self.folder.path().join(format!("{id}.csv")), csv).unwrap();
        json!({"type": "LoadFromVault", "id": id, "dependsOn": [], "inlay": {"file": format!("{id}.csv")}})
    }

    /// A tile without `dependsOn` follows the one before it.
    pub fn flow(&self, tiles: impl IntoIterator<Item = Value>) -> Flow {
        let mut actions: Vec<Value> = Vec::new();
        for mut tile in tiles {
            if tile["dependsOn"].is_null() {
                tile["dependsOn"] = actions.last().map(|before| before["id"].clone()).into_iter().collect();
            }
            actions.push(tile);
        }
        let flow = Flow::parse(&json!({"name": "Test", "actions": actions}).to_string()).unwrap();
        flow.with_path(Some(self.folder.path().join("flow.json")))
    }

    pub fn run(&self, flow: &Flow) -> Result<RunReport> {
        inlay_flow::on_large_stack(|| {
            inlay_flow::run(flow, &self.environment, &self.options, &Monitor::default())
        })
    }

    pub fn dataset(&self, name: &str) -> Grid {
        let workspace = &self.environment.workspace;
        let table = workspace.read(&workspace.find(name).unwrap()).unwrap();
        let batches: Vec<_> = table.read_all().map(|batch| batch.unwrap()).collect();
        Grid::of(&arrow::compute::concat_batches(&table.schema(), &batches).unwrap())
    }
}

pub fn tile(kind: &str, id: &str, mut settings: Value) -> Value {
    settings["type"] = kind.into();
    settings["id"] = id.into();
    settings
}

pub fn formula(id: &str, column: &str, expression: &str) -> Value {
    tile("ExpressionEvaluator", id, json!({"expressions": [{"fieldName": column, "expression": expression}]}))
}

pub fn output(name: &str) -> Value {
    tile("PublishToVault", name, json!({}))
}

/// Each row as its cells between bars.
pub fn lines(grid: &Grid) -> Vec<String> {
    grid.rows
        .iter()
        .map(|row| row.iter().map(|cell| cell.as_deref().unwrap_or("NULL")).collect::<Vec<_>>().join("|"))
        .collect()
}

pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../..").join(path)
}
