//! Plays the text files in `tests/cases/*.jsonl`. Their expected values are model-labelled.

use serde::Deserialize;
use serde_json::Value;

use crate::support::{Folder, try_read};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Case {
    name: String,
    file: Option<String>,
    text: String,
    #[serde(default)]
    read: inlay_files::ReadOptions,
    columns: Option<String>,
    rows: Option<Value>,
    /// Words that the warnings must hold. Without any, there must be no warning.
    #[serde(default)]
    warns: Vec<String>,
    /// Words that the refusal must hold.
    #[serde(default)]
    fails: Vec<String>,
}

fn fault(case: &Case) -> Option<String> {
    let folder = Folder::new();
    let path = folder.file(case.file.as_deref().unwrap_or("table.csv"), &case.text);
    let mentions = |text: &str, words: &[String]| {
        text.is_empty() == words.is_empty() && words.iter().all(|word| text.contains(word))
    };
    let outcome = try_read(&path, &case.read);
    let is_right = match &outcome {
        Err(message) => mentions(message, &case.fails),
        Ok(shown) => {
            Some(&shown.columns) == case.columns.as_ref()
                && Some(&shown.rows) == case.rows.as_ref()
                && mentions(&shown.warnings, &case.warns)
        }
    };
    (!is_right).then(|| match outcome {
        Ok(shown) => format!("{}: {} {} {}", case.name, shown.columns, shown.rows, shown.warnings),
        Err(message) => format!("{}: {message}", case.name),
    })
}

fn play(cases: &str) {
    let cases = cases.lines().map(|line| serde_json::from_str::<Case>(line).expect(line));
    let faults: Vec<String> = cases.filter_map(|case| fault(&case)).collect();
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn layouts() {
    play(include_str!("../cases/layouts.jsonl"));
}

#[test]
fn types() {
    play(include_str!("../cases/types.jsonl"));
}

#[test]
fn json() {
    play(include_str!("../cases/json.jsonl"));
}
