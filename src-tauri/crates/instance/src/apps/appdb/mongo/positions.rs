//! The positional steps of an update's path.

use serde_json::Value;

use super::Result;
use super::filter::{Condition, Test};
use super::values::{field, reach};

/// Stands for the first element that the query matched.
const MATCHED: &str = "$";
const EVERY: &str = "$[]";

pub fn is_positional(step: &str) -> bool {
    step == MATCHED || step == EVERY
}

/// The paths that `path` stands for in a document that `query` matched, with indexes for its positional steps.
pub fn indexed_paths(path: &str, document: &Value, query: &Condition) -> Result<Vec<String>> {
    let mut steps = path.split('.');
    let mut paths = Vec::from_iter(steps.next().map(str::to_owned));
    for step in steps {
        let mut longer = Vec::new();
        for start in &paths {
            if !is_positional(step) {
                longer.push(format!("{start}.{step}"));
                continue;
            }
            let elements = field(document, start).and_then(Value::as_array);
            let elements = elements.ok_or_else(|| format!("{start} is not an array"))?;
            let indexes = if step == EVERY {
                0..elements.len()
            } else {
                let index = matched_index(elements, &element_tests(query, document, start));
                let index = index.ok_or_else(|| format!("the query picks no element of {start}"))?;
                index..index + 1
            };
            longer.extend(indexes.map(|index| format!("{start}.{index}")));
        }
        paths = longer;
    }
    Ok(paths)
}

/// A test, and the path within an element that it is about, unless it is about the whole element.
type ElementTest<'a> = (Option<&'a str>, &'a Test);

/// The first element that passes every test. Where different elements passed them, the last test decides.
fn matched_index(elements: &[Value], tests: &[ElementTest]) -> Option<usize> {
    let passes = |element: &Value, &(path, test): &ElementTest| {
        let alone = Value::Array(vec![element.clone()]);
        test.holds(&path.map_or_else(|| vec![Some(&alone)], |path| reach(&alone, path)))
    };
    let last = tests.last()?;
    let passing_all = elements.iter().position(|element| tests.iter().all(|test| passes(element, test)));
    passing_all.or_else(|| elements.iter().position(|element| passes(element, last)))
}

/// What the query asks of the elements of the array at `array_path`.
fn element_tests<'a>(query: &'a Condition, document: &Value, array_path: &str) -> Vec<ElementTest<'a>> {
    let of = |condition: &'a Condition| element_tests(condition, document, array_path);
    match query {
        Condition::All(conditions) => conditions.iter().flat_map(of).collect(),
        Condition::Any(conditions) => {
            let met = conditions.iter().filter(|condition| condition.matches(document));
            met.map(of).find(|tests| !tests.is_empty()).unwrap_or_default()
        }
        Condition::Field(path, test) => {
            let is_index =
                |path: &str| path.split('.').next().is_some_and(|step| step.parse::<usize>().is_ok());
            let inner = match path.strip_prefix(array_path).and_then(|rest| rest.strip_prefix('.')) {
                Some(inner) if !is_index(inner) => Some(inner),
                None if path == array_path => None,
                _ => return Vec::new(),
            };
            picking(test, inner.is_some()).into_iter().map(|test| (inner, test)).collect()
        }
        Condition::Not(_) | Condition::Expression(_) => Vec::new(),
    }
}

/// The parts of a test that one element can satisfy. A negation, or the array's own size, is about all of them.
fn picking(test: &Test, is_inner: bool) -> Vec<&Test> {
    match test {
        Test::All(tests) => tests.iter().flat_map(|test| picking(test, is_inner)).collect(),
        Test::Not(_) => Vec::new(),
        Test::Size(_) | Test::Exists if !is_inner => Vec::new(),
        _ => vec![test],
    }
}
