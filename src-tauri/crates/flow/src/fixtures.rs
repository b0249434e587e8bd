//! Tests a flow: runs it on its inputs, and compares each output with the rows recorded for it.

use std::path::{Path, PathBuf};

use hashbrown::HashMap;
use itertools::Itertools;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::planner::Sources;
use crate::run::Job;
use crate::{ColumnInfo, Environment, Flow, Grid, Monitor, Problem, Result};

const SHOWN_ROWS: usize = 20;

#[derive(Debug, Serialize)]
pub struct OutputVerdict {
    pub name: String,
    pub rows: usize,
    pub verdict: Verdict,
    /// Where the expected rows are kept.
    pub file: PathBuf,
    /// What differs, for people to read.
    pub difference: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Verdict {
    Passed,
    Failed,
    Recorded,
}

/// The shape of `inlay data show --json`.
#[derive(Deserialize)]
struct Recording {
    columns: Vec<ColumnInfo>,
    rows: Vec<Vec<Value>>,
}

/// No dataset changes. With `update`, the results become what is expected.
pub fn test_flow(
    flow: &Flow,
    environment: &Environment,
    update: bool,
    monitor: &Monitor,
) -> Result<Vec<OutputVerdict>> {
    let folder = flow
        .path()
        .ok_or_else(|| Problem::new("Save the flow before testing it."))?
        .with_extension("expected");
    let job = Job { flow, environment, sources: &Sources::default(), only: &[], execution_id: None };
    let computed = job.compute(monitor, |output, execution| {
        let mut rows = Vec::new();
        execution.stream(&output.plan, |batch| {
            rows.extend(crate::grid::json_rows(&batch));
            Ok(())
        })?;
        Ok((output.target.name.clone(), Recording { columns: output.plan.column_infos(), rows }))
    })?;

    let judge = |(name, actual): (String, Recording)| {
        let file = folder.join(file_name(&name));
        let difference =
            if update { record(&file, &actual).map(|()| None)? } else { compare(&file, &actual)? };
        let verdict = match difference {
            _ if update => Verdict::Recorded,
            None => Verdict::Passed,
            Some(_) => Verdict::Failed,
        };
        Ok(OutputVerdict { name, rows: actual.rows.len(), verdict, file, difference })
    };
    let mut verdicts: Vec<OutputVerdict> = computed.results.into_iter().map(judge).collect::<Result<_>>()?;

    let recorded = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).sorted();
    let is_orphan = |file: &PathBuf| {
        file.extension().is_some_and(|end| end == "json")
            && verdicts.iter().all(|verdict| verdict.file != *file)
    };
    for file in recorded.filter(is_orphan).collect_vec() {
        let name = file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        if update {
            std::fs::remove_file(&file).map_err(|error| {
                Problem::new(format!("\"{}\" cannot be removed. {error}", file.display()))
            })?;
        } else {
            let difference =
                Some("Rows are recorded for it, but the flow no longer gives this output.".to_owned());
            verdicts.push(OutputVerdict { name, rows: 0, verdict: Verdict::Failed, file, difference });
        }
    }
    Ok(verdicts)
}

/// Escapes what a file system could take for a path, so that different names stay different.
fn file_name(output: &str) -> String {
    let escape = |character: char| match character {
        _ if character.is_alphanumeric() || " -_()".contains(character) => character.to_string(),
        _ => format!("%{:02X}", u32::from(character)),
    };
    output.chars().map(escape).chain([".json".to_owned()]).collect()
}

/// One row on each line, so that a change is a small diff.
fn record(file: &Path, recording: &Recording) -> Result<()> {
    let columns = recording.columns.iter().map(|column| serde_json::json!(column)).join(",\n    ");
    let rows = recording.rows.iter().map(|row| serde_json::json!(row)).join(",\n    ");
    let text = format!("{{\n  \"columns\": [\n    {columns}\n  ],\n  \"rows\": [\n    {rows}\n  ]\n}}\n");
    let written =
        file.parent().map_or(Ok(()), std::fs::create_dir_all).and_then(|()| std::fs::write(file, text));
    written.map_err(|error| Problem::new(format!("\"{}\" cannot be written. {error}", file.display())))
}

fn compare(file: &Path, actual: &Recording) -> Result<Option<String>> {
    let unreadable = |error: &dyn std::fmt::Display| {
        Problem::new(format!("\"{}\" cannot be read. {error}", file.display()))
    };
    let expected: Recording = match std::fs::read(file) {
        Ok(bytes) => serde_json::from_slice(&bytes).map_err(|error| unreadable(&error))?,
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => {
            return Ok(Some("No rows are recorded for it yet. Run with --update to record them.".to_owned()));
        }
        Err(error) => return Err(unreadable(&error)),
    };
    if expected.columns != actual.columns {
        let describe = |columns: &[ColumnInfo]| {
            columns.iter().map(|column| format!("{} {}", column.name, column.ty)).join(", ")
        };
        return Ok(Some(format!(
            "The columns differ.\n  - {}\n  + {}",
            describe(&expected.columns),
            describe(&actual.columns)
        )));
    }
    Ok(row_difference(&expected, actual))
}

fn row_difference(expected: &Recording, actual: &Recording) -> Option<String> {
    let [wanted, given] =
        [expected, actual].map(|side| side.rows.iter().map(|row| comparable(row)).collect_vec());
    let first = wanted.iter().zip_longest(&given).position(|pair| pair.both().is_none_or(|(a, b)| a != b))?;
    let (missing, surplus) = (unmatched(&wanted, &given), unmatched(&given, &wanted));
    let (summary, missing, surplus) = match (missing.len(), surplus.len()) {
        (0, 0) => (
            format!("The rows are the same, but their order differs from row {}.", first + 1),
            vec![first],
            vec![first],
        ),
        (lost, gained) => {
            (format!("Expected but missing (-): {lost}. Unexpected (+): {gained}."), missing, surplus)
        }
    };

    let lines = [("-", missing, expected), ("+", surplus, actual)]
        .into_iter()
        .flat_map(|(sign, rows, side)| rows.into_iter().map(move |row| (row, sign, &side.rows[row])));
    let cell = |value: &Value| {
        (!value.is_null()).then(|| value.as_str().map_or_else(|| value.to_string(), str::to_owned))
    };
    let line = |(row, sign, values): (usize, &str, &Vec<Value>)| {
        let cells = (0..actual.columns.len()).map(|column| values.get(column).and_then(cell));
        [Some(format!("{sign} {}", row + 1))].into_iter().chain(cells).collect()
    };
    let header = ColumnInfo { name: "row".into(), ty: inlay_formula::Type::String };
    let rows = lines.sorted_by_key(|&(row, ..)| row).take(SHOWN_ROWS).map(line).collect();
    Some(format!("{summary}\n{}", Grid { columns: [&[header], &*actual.columns].concat(), rows }))
}

/// Fractions count to twelve digits, as the last few differ between systems' maths libraries.
fn comparable(row: &[Value]) -> String {
    let mut cells = row.iter().map(|value| {
        value
            .as_f64()
            .filter(|_| value.is_f64())
            .map_or_else(|| value.to_string(), |number| format!("{number:.11e}"))
    });
    cells.join(",")
}

/// The positions of the rows that `others` has no copy left for.
fn unmatched(rows: &[String], others: &[String]) -> Vec<usize> {
    let mut spare: HashMap<&String, usize> = others.iter().counts().into_iter().collect();
    let is_unmatched =
        |row| spare.get_mut(&row).and_then(|count| count.checked_sub(1).map(|left| *count = left)).is_none();
    rows.iter().positions(is_unmatched).collect()
}
