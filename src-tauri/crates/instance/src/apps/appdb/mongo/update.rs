//! The update operators. Their paths start at the document, but only what is under `content` can change.

use std::cmp::Ordering;

use chrono::Utc;
use serde_json::{Map, Value};

use super::Result;
use super::filter::{Condition, Element, unsupported};
use super::positions::{indexed_paths, is_positional};
use super::values::{compare, field, iso_time, number, without_dates};

const MAX_PATH_STEPS: usize = 100;
/// Setting an element past an array's end fills the gap with nulls, but not without limit.
const MAX_PADDING: usize = 10_000;

pub struct Update(Vec<(String, Change)>);

enum Change {
    Set(Value),
    Unset,
    Add(Value),
    Multiply(Value),
    /// Replaces a value that stands in this order to the operand.
    Bound(Ordering, Value),
    Rename(String),
    AddToSet(Vec<Value>),
    Push {
        items: Vec<Value>,
        position: Option<i64>,
        sort: Vec<(Option<String>, bool)>,
        slice: Option<i64>,
    },
    Pop {
        is_first: bool,
    },
    Pull(Element),
    PullAll(Vec<Value>),
}

impl Update {
    pub fn parse(operation: &Value) -> Result<Self> {
        let operators = operation.as_object().filter(|operators| !operators.is_empty());
        let mut changes = Vec::new();
        for (name, fields) in operators.ok_or("\"operation\" needs an update operator, such as $set")? {
            let fields = fields.as_object().filter(|_| name.starts_with('$'));
            for (path, operand) in
                fields.ok_or_else(|| format!("\"{name}\" is not an operator with fields"))?
            {
                changes.push((checked_path(path, name != "$rename")?, Change::parse(name, operand)?));
            }
        }
        Ok(Self(changes))
    }

    /// The new content of a document that `query` matched.
    pub fn apply(&self, matched: &Value, query: &Condition) -> Result<Value> {
        let mut document = matched.clone();
        for (path, change) in &self.0 {
            let refusal = |problem| format!("Cannot update {path}: {problem}");
            for path in indexed_paths(path, matched, query).map_err(refusal)? {
                change.apply(&mut document, &path).map_err(refusal)?;
            }
        }
        Ok(document.get_mut("content").map_or_else(|| Map::new().into(), Value::take))
    }
}

fn checked_path(path: &str, may_be_positional: bool) -> Result<String> {
    let steps: Vec<&str> = path.split('.').collect();
    if steps[0] != "content" {
        return Err(format!("Only a document's content can be updated. Did you mean \"content.{path}\"?"));
    }
    let is_plain = |step: &str| !step.is_empty() && !step.starts_with('$');
    match steps.iter().find(|step| !(is_plain(step) || (may_be_positional && is_positional(step)))) {
        Some(step) => {
            Err(format!("The path \"{path}\" has the step \"{step}\", which Inlay does not support"))
        }
        None if steps.len() > MAX_PATH_STEPS => {
            Err(format!("A path may have {MAX_PATH_STEPS} steps at most"))
        }
        None => Ok(path.to_owned()),
    }
}

impl Change {
    fn parse(name: &str, operand: &Value) -> Result<Self> {
        let needs = |what: &str| format!("{name} needs {what}, not {operand}");
        let amount = || Some(operand.clone()).filter(Value::is_number).ok_or_else(|| needs("a number"));
        let each = || match operand.get("$each") {
            Some(items) => items.as_array().cloned().ok_or_else(|| needs("an array in $each")),
            None => Ok(vec![operand.clone()]),
        };
        let whole = |modifier: &str| {
            let value = operand.get(modifier);
            value.map(|value| value.as_i64().ok_or_else(|| needs(&format!("a whole {modifier}")))).transpose()
        };
        Ok(match name {
            "$set" => Self::Set(without_dates(operand.clone())),
            "$currentDate" => Self::Set(iso_time(Utc::now()).into()),
            "$unset" => Self::Unset,
            "$inc" => Self::Add(amount()?),
            "$mul" => Self::Multiply(amount()?),
            "$min" => Self::Bound(Ordering::Greater, operand.clone()),
            "$max" => Self::Bound(Ordering::Less, operand.clone()),
            "$rename" => Self::Rename(checked_path(operand.as_str().ok_or_else(|| needs("a path"))?, false)?),
            "$addToSet" => Self::AddToSet(each()?),
            "$push" => Self::Push {
                items: each()?,
                position: whole("$position")?,
                sort: operand.get("$sort").map(sort_keys).unwrap_or_default(),
                slice: whole("$slice")?,
            },
            "$pop" if operand == 1 || operand == -1 => Self::Pop { is_first: operand == -1 },
            "$pop" => return Err(needs("1 or -1")),
            "$pull" => Self::Pull(Element::parse(operand)?),
            "$pullAll" => Self::PullAll(operand.as_array().cloned().ok_or_else(|| needs("an array"))?),
            _ => return Err(unsupported(name)),
        })
    }

    fn apply(&self, document: &mut Value, path: &str) -> Result<()> {
        let old = field(document, path).cloned();
        let new = match (self, old) {
            (Self::Unset | Self::Rename(_) | Self::Pop { .. } | Self::Pull(_) | Self::PullAll(_), None) => {
                return Ok(());
            }
            (Self::Unset, _) => return remove(document, path),
            (Self::Rename(target), Some(old)) => {
                return remove(document, path).and_then(|()| put(document, target, old));
            }
            (Self::Bound(order, bound), Some(old)) if compare(&old, bound) != *order => return Ok(()),
            (Self::Set(value) | Self::Bound(_, value), _) => value.clone(),
            (Self::Add(amount), old) => calculate(old, amount, i64::checked_add, |left, right| left + right)?,
            (Self::Multiply(factor), old) => {
                calculate(old, factor, i64::checked_mul, |left, right| left * right)?
            }
            (_, Some(Value::Array(items))) => self.rearrange(items).into(),
            (_, None) => self.rearrange(Vec::new()).into(),
            (_, Some(_)) => return Err("it is not an array".to_owned()),
        };
        put(document, path, new)
    }

    fn rearrange(&self, mut array: Vec<Value>) -> Vec<Value> {
        let holds =
            |values: &[Value], value: &Value| values.iter().any(|other| compare(other, value).is_eq());
        match self {
            Self::AddToSet(items) => {
                for item in items {
                    array.extend((!holds(&array, item)).then(|| item.clone()));
                }
            }
            Self::Push { items, position, sort, slice } => {
                let position =
                    position.map_or(array.len(), |position| from_either_end(position, array.len()));
                array.splice(position..position, items.iter().cloned());
                for (path, is_descending) in sort.iter().rev() {
                    let key =
                        |item: &Value| path.as_ref().map_or(Some(item), |path| field(item, path)).cloned();
                    let order = |left: &Value, right: &Value| {
                        compare(&key(left).unwrap_or_default(), &key(right).unwrap_or_default())
                    };
                    array.sort_by(
                        |left, right| if *is_descending { order(right, left) } else { order(left, right) },
                    );
                }
                match *slice {
                    Some(count @ 0..) => array.truncate(from_either_end(count, array.len())),
                    Some(count) => drop(array.drain(..from_either_end(count, array.len()))),
                    None => {}
                }
            }
            Self::Pop { is_first: true } if !array.is_empty() => drop(array.remove(0)),
            Self::Pop { .. } => drop(array.pop()),
            Self::Pull(element) => array.retain(|item| !element.matches(item)),
            Self::PullAll(values) => array.retain(|item| !holds(values, item)),
            _ => {}
        }
        array
    }
}

/// `1` or `-1` sorts whole elements, and an object sorts by its paths.
fn sort_keys(sort: &Value) -> Vec<(Option<String>, bool)> {
    match sort.as_object() {
        Some(paths) => paths.iter().map(|(path, direction)| (Some(path.clone()), direction == -1)).collect(),
        None => vec![(None, sort == -1)],
    }
}

fn from_either_end(index: i64, length: usize) -> usize {
    let distance = usize::try_from(index.unsigned_abs()).unwrap_or(usize::MAX).min(length);
    if index < 0 { length - distance } else { distance }
}

fn calculate(
    old: Option<Value>,
    operand: &Value,
    whole: fn(i64, i64) -> Option<i64>,
    fractional: fn(f64, f64) -> f64,
) -> Result<Value> {
    let old = old.unwrap_or(0.into());
    if let Some(result) = old.as_i64().zip(operand.as_i64()).and_then(|(left, right)| whole(left, right)) {
        return Ok(result.into());
    }
    let (left, right) = old.as_f64().zip(operand.as_f64()).ok_or("it is not a number")?;
    Some(number(fractional(left, right)))
        .filter(Value::is_number)
        .ok_or_else(|| "the result is too large".to_owned())
}

/// Creates the objects on the way.
fn put(document: &mut Value, path: &str, value: Value) -> Result<()> {
    *place(document, path)? = value;
    Ok(())
}

fn place<'a>(document: &'a mut Value, path: &str) -> Result<&'a mut Value> {
    path.split('.').try_fold(document, |value, step| match (value, step.parse::<usize>()) {
        (Value::Object(fields), _) => Ok(fields.entry(step).or_insert_with(|| Map::new().into())),
        (Value::Array(items), Ok(index)) if index <= items.len() + MAX_PADDING => {
            if index >= items.len() {
                items.resize(index, Value::Null);
                items.push(Map::new().into());
            }
            Ok(&mut items[index])
        }
        _ => Err(format!("what stands before \"{step}\" cannot hold it")),
    })
}

/// An element of an array becomes null, so that the others keep their places.
fn remove(document: &mut Value, path: &str) -> Result<()> {
    let Some((parent, name)) = path.rsplit_once('.') else { return put(document, path, Map::new().into()) };
    match place(document, parent)? {
        Value::Object(fields) => drop(fields.shift_remove(name)),
        _ => put(document, path, Value::Null)?,
    }
    Ok(())
}
