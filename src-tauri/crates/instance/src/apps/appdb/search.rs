//! Listing and querying documents, with the parameters that group, aggregate, sort and page them.

use std::cmp::Ordering;
use std::ops::ControlFlow;

use indexmap::IndexMap;
use inlay_workspace::DocumentAction;
use serde_json::{Map, Value};

use super::Call;
use super::documents::{Scope, present};
use super::mongo::{Condition, compare, field, number, without_dates};
use crate::{ApiError, Result};

const MAX_DOCUMENTS: usize = 10_000;
const FUNCTIONS: [&str; 4] = ["sum", "avg", "min", "max"];

pub fn refusal(problem: String) -> ApiError {
    ApiError::bad_request(format!("{problem}."))
}

pub fn find(call: &Call) -> Result<Value> {
    let scope = Scope::of(call, DocumentAction::Read)?;
    let query = Condition::parse(&call.json()?).map_err(refusal)?;
    let count = |name| {
        let count = call.listed(name).next().map(|text| text.parse::<usize>().map_err(|_| text));
        count.transpose().map_err(|text| refusal(format!("{name}: \"{text}\" is not a count of documents")))
    };
    let offset = count("offset")?.unwrap_or(0);
    let limit = count("limit")?.unwrap_or(MAX_DOCUMENTS).min(MAX_DOCUMENTS);
    let order: Vec<(&str, bool)> = call.listed("orderby").map(sort_key).collect();
    let mut grouping = Grouping::of(call);
    if grouping.is_none() && call.listed("unwind").next().is_some() {
        return Err(refusal("unwind works only with an aggregation".to_owned()));
    }

    let (mut rows, wanted) = (Vec::new(), offset.saturating_add(limit));
    call.workspace().read_documents(&scope.collection, |documents| {
        documents.scan(|document| {
            match (scope.see(document).filter(|view| query.matches(view)), &mut grouping) {
                (Some(view), Some(grouping)) => grouping.add(view, 0),
                (view, _) => rows.extend(view),
            }
            // Only the first rows are answered, so the rest need not be held.
            if rows.len() > wanted.saturating_mul(2).max(MAX_DOCUMENTS) {
                sort(&mut rows, &order);
                rows.truncate(wanted);
            }
            Ok(if order.is_empty() && rows.len() > wanted {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            })
        })
    })?;

    let Some(grouping) = grouping else {
        sort(&mut rows, &order);
        return Ok(rows.into_iter().skip(offset).take(limit).map(|view| present(call, view)).collect());
    };
    let order: Vec<(String, bool)> = order
        .iter()
        .map(|&(name, is_descending)| (grouping.place_of(name, call.is_v2), is_descending))
        .collect();
    let mut rows = grouping.finish(call.is_v2);
    sort(&mut rows, &order);
    Ok(rows.into_iter().skip(offset).take(limit).collect())
}

fn sort_key(item: &str) -> (&str, bool) {
    match item.rsplit_once(' ').map(|(path, way)| (path.trim(), way.to_ascii_lowercase())) {
        Some((path, way)) if way == "descending" || way == "desc" => (path, true),
        Some((path, way)) if way == "ascending" || way == "asc" => (path, false),
        _ => (item, false),
    }
}

fn sort(rows: &mut [Value], order: &[(impl AsRef<str>, bool)]) {
    rows.sort_by(|left, right| {
        let orders = order.iter().map(|(path, is_descending)| {
            let [left, right] = [left, right].map(|row| field(row, path.as_ref()).unwrap_or(&Value::Null));
            if *is_descending { compare(right, left) } else { compare(left, right) }
        });
        orders.fold(Ordering::Equal, Ordering::then)
    });
}

struct Grouping<'a> {
    keys: Vec<&'a str>,
    unwound: Vec<&'a str>,
    count_name: Option<&'a str>,
    measures: Vec<Measure<'a>>,
    /// By the keys' values, in the order in which they were first seen.
    groups: IndexMap<Vec<Value>, (u64, Vec<Tally>)>,
}

struct Measure<'a> {
    function: &'static str,
    path: &'a str,
    name: &'a str,
}

#[derive(Clone, Default)]
struct Tally {
    sum: f64,
    numbers: u64,
    extreme: Option<Value>,
}

fn last_step(path: &str) -> &str {
    path.rsplit('.').next().unwrap_or(path)
}

impl<'a> Grouping<'a> {
    fn of(call: &'a Call) -> Option<Self> {
        let measures = FUNCTIONS.into_iter().flat_map(|function| {
            call.listed(function).map(move |item| {
                let (path, name) = item.rsplit_once(' ').unwrap_or((item, last_step(item)));
                Measure { function, path: path.trim(), name }
            })
        });
        let grouping = Self {
            keys: call.listed("groupby").collect(),
            unwound: call.listed("unwind").collect(),
            count_name: call.listed("count").next(),
            measures: measures.collect(),
            groups: IndexMap::new(),
        };
        (!grouping.keys.is_empty() || grouping.count_name.is_some() || !grouping.measures.is_empty())
            .then_some(grouping)
    }

    /// Counts a document once for each element of the arrays still to be unwound, from the one at `depth`.
    fn add(&mut self, mut view: Value, depth: usize) {
        let Some(path) = self.unwound.get(depth) else { return self.tally(&view) };
        let pointer = format!("/{}", path.replace('~', "~0").replace('/', "~1").replace('.', "/"));
        let elements = match view.pointer_mut(&pointer).map(Value::take) {
            None | Some(Value::Null) => Vec::new(),
            Some(Value::Array(elements)) => elements,
            Some(single) => vec![single],
        };
        for element in elements {
            let mut copy = view.clone();
            if let Some(place) = copy.pointer_mut(&pointer) {
                *place = element;
            }
            self.add(copy, depth + 1);
        }
    }

    fn tally(&mut self, view: &Value) {
        let key = |path: &&str| match field(view, path).cloned().unwrap_or_default() {
            // So that 1 and 1.0 are one group.
            value if value.is_f64() => number(value.as_f64().unwrap_or_default()),
            value => without_dates(value),
        };
        let group = self.groups.entry(self.keys.iter().map(key).collect());
        let (count, tallies) = group.or_insert_with(|| (0, vec![Tally::default(); self.measures.len()]));
        *count += 1;
        for (measure, tally) in self.measures.iter().zip(tallies) {
            let Some(value) = field(view, measure.path).filter(|value| !value.is_null()) else { continue };
            if let Some(amount) = value.as_f64() {
                tally.sum += amount;
                tally.numbers += 1;
            }
            let better = if measure.function == "min" { Ordering::Less } else { Ordering::Greater };
            if tally.extreme.as_ref().is_none_or(|extreme| compare(value, extreme) == better) {
                tally.extreme = Some(value.clone());
            }
        }
    }

    /// Where a row of the answer holds what `orderby` names, which may be a key's path.
    fn place_of(&self, name: &str, is_v2: bool) -> String {
        let is_result =
            self.count_name == Some(name) || self.measures.iter().any(|measure| measure.name == name);
        match self.keys.iter().find(|&&key| !is_result && (key == name || last_step(key) == name)) {
            Some(key) if !is_v2 => last_step(key).to_owned(),
            Some(key) if self.keys.len() > 1 => format!("_id.{}", last_step(key)),
            Some(_) => "_id".to_owned(),
            None => name.to_owned(),
        }
    }

    /// v1 puts the keys beside the results, and v2 under `_id`.
    fn finish(self, is_v2: bool) -> Vec<Value> {
        let rows = self.groups.into_iter().map(|(mut keys, (count, tallies))| {
            let named = |keys: Vec<Value>| -> Map<_, _> {
                self.keys.iter().map(|path| last_step(path).to_owned()).zip(keys).collect()
            };
            let mut row = match keys.len() {
                _ if !is_v2 => named(keys),
                0 | 1 => Map::from_iter([("_id".to_owned(), keys.pop().unwrap_or_default())]),
                _ => Map::from_iter([("_id".to_owned(), named(keys).into())]),
            };
            row.extend(self.count_name.map(|name| (name.to_owned(), count.into())));
            for (measure, Tally { sum, numbers, extreme }) in self.measures.iter().zip(tallies) {
                let result = match measure.function {
                    "sum" => number(sum),
                    "avg" => number(sum / numbers as f64),
                    _ => without_dates(extreme.unwrap_or_default()),
                };
                row.insert(measure.name.to_owned(), result);
            }
            row.into()
        });
        rows.collect()
    }
}
