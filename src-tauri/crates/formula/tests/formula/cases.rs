//! Plays the formula cases in `tests/cases`.

use inlay_formula::{Context, Locale, Type, Zone};
use serde_json::{Value, json};

use crate::harness::{Table, context, repository, texts};

#[test]
fn general_cases() {
    play("formulas.jsonl");
}

#[test]
fn edge_cases() {
    play("formulas-edges.jsonl");
}

fn play(file: &str) {
    let lines = std::fs::read_to_string(repository().join("tests/cases").join(file)).unwrap();
    let cases: Vec<Value> =
        lines.split_terminator('\n').map(|line| serde_json::from_str(line).unwrap()).collect();
    let faults: Vec<String> =
        cases.iter().filter_map(|case| Some(format!("{}: {}", case["formula"], fault(case)?))).collect();
    assert!(
        !cases.is_empty() && faults.is_empty(),
        "{} of {} failed:\n{}",
        faults.len(),
        cases.len(),
        faults.join("\n")
    );
}

fn fault(case: &Value) -> Option<String> {
    let zone = Zone::parse(case["tz"].as_str().unwrap_or("UTC")).unwrap();
    let locale = Locale::parse(case["locale"].as_str().unwrap_or("en-US")).unwrap();
    let context = Context { zone, system_zone: zone, system_locale: locale.clone(), locale, ..context() };
    let table = case["input"].as_str().map_or(Table::empty(1), |csv| Table::from_csv(csv, &context));
    let array = match (table.evaluate(case["formula"].as_str().unwrap(), &context), case["error"] == true) {
        (Ok(array), false) => array,
        (Ok(array), true) => return Some(format!("expected an error, got {:?}", texts(&array))),
        (Err(error), false) => return Some(error.to_string()),
        (Err(_), true) => return None,
    };
    let ty = Type::from_arrow(array.data_type()).unwrap();
    if case["type"].as_str().is_some_and(|expected| expected != ty.name()) {
        return Some(format!("the type is {ty}, expected {}", case["type"]));
    }
    let found: Vec<Value> =
        texts(&array).into_iter().map(|text| text.map_or(Value::Null, |text| as_json(ty, text))).collect();
    let (expected, tolerance) = (case["values"].as_array().unwrap(), case["tol"].as_f64().unwrap_or(1e-9));
    let is_right =
        found.len() == expected.len() && found.iter().zip(expected).all(|(a, b)| is_same(a, b, tolerance));
    (!is_right).then(|| format!("got {}, expected {}", json!(found), json!(expected)))
}

fn as_json(ty: Type, text: String) -> Value {
    match ty {
        Type::Long | Type::Double | Type::Boolean => {
            serde_json::from_str(&text).unwrap_or(Value::String(text))
        }
        Type::DateTime => json!(text.replace(' ', "T") + "Z"),
        _ => json!(text),
    }
}

fn is_same(found: &Value, expected: &Value, tolerance: f64) -> bool {
    // A case that names no type gives a DECIMAL as a number.
    let number = found.as_f64().or_else(|| found.as_str()?.parse().ok());
    match (number, expected.as_f64()) {
        (Some(a), Some(b)) if !(found.is_i64() && expected.is_i64()) => {
            (a - b).abs() <= (tolerance * a.abs().max(b.abs())).max(1e-12)
        }
        _ => found == expected,
    }
}
