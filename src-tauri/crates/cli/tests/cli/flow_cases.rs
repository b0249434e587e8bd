//! Plays `tests/cases/flows.jsonl` through the command line.

use serde_json::Value;

use crate::support::{Sandbox, in_repository};

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

/// Cases write every number plainly, where a DECIMAL arrives as text and a DOUBLE may have a fraction.
fn comparable_rows(table: &Value, columns: &[Value], is_ordered: bool) -> Vec<String> {
    let cell = |(value, column): (&Value, &Value)| match column[1].as_str() {
        Some("DECIMAL" | "DOUBLE") => {
            format!("{:?}", value.as_f64().or_else(|| value.as_str()?.parse().ok()))
        }
        _ => value.to_string(),
    };
    let row = |row: &Value| list(row).iter().zip(columns).map(cell).collect::<Vec<_>>().join(",");
    let mut rows: Vec<String> = list(&table["rows"]).iter().map(row).collect();
    if !is_ordered {
        rows.sort();
    }
    rows
}

fn play(case: &Value, more_flags: &[&str]) {
    let sandbox = Sandbox::new();
    sandbox.write("flow.json", case["flow"].to_string());
    let runs = list(&case["runs"]);
    for (number, inputs) in (1..).zip(runs) {
        let mut flags: Vec<String> = more_flags.iter().map(ToString::to_string).collect();
        for (index, (tile, csv)) in inputs.as_object().unwrap().iter().enumerate() {
            sandbox.write(&format!("{index}.csv"), csv.as_str().unwrap());
            flags.push(format!("--input={tile}={index}.csv"));
        }
        let arguments: Vec<&str> =
            ["run", "flow.json"].into_iter().chain(flags.iter().map(String::as_str)).collect();
        match case["error"].as_array().filter(|_| number == runs.len()) {
            Some(words) => {
                drop(sandbox.refusal(&arguments, &words.iter().filter_map(Value::as_str).collect::<Vec<_>>()))
            }
            None => drop(sandbox.json(&arguments)),
        }
    }
    for (name, expected) in case["expect"].as_object().into_iter().flatten() {
        let (actual, columns) = (sandbox.json(&["data", "show", name]), list(&expected["columns"]));
        let pair = |column: &Value| Value::from(vec![column["name"].clone(), column["type"].clone()]);
        assert_eq!(
            list(&actual["columns"]).iter().map(pair).collect::<Vec<_>>(),
            columns,
            "{}",
            case["name"]
        );
        let [actual, expected] =
            [&actual, expected].map(|table| comparable_rows(table, columns, expected["ordered"] == true));
        assert_eq!(actual, expected, "{}", case["name"]);
    }
}

pub fn play_all(flags: &[&str]) {
    let cases = std::fs::read_to_string(in_repository("tests/cases/flows.jsonl")).unwrap();
    cases.lines().for_each(|line| play(&serde_json::from_str(line).unwrap(), flags));
}
