//! Writes a change of typed settings into the stored JSON, and leaves the rest of it alone.

use serde_json::{Map, Value};

/// Changes `stored` where `before` and `after` differ. `before` is what `stored` reads as.
pub(crate) fn apply(stored: &mut Value, before: &Value, after: &Value) {
    if before == after {
        return;
    }
    match (before, after) {
        (Value::Object(before), Value::Object(after)) if stored.is_object() || stored.is_null() => {
            let mut fields = stored.as_object_mut().map(std::mem::take).unwrap_or_default();
            for (key, value) in after.iter().filter(|(key, value)| before.get(*key) != Some(value)) {
                apply(
                    fields.entry(key).or_insert(Value::Null),
                    before.get(key).unwrap_or(&Value::Null),
                    value,
                );
            }
            fields.retain(|key, _| after.contains_key(key) || !before.contains_key(key));
            *stored = fields.into();
        }
        (Value::Array(before), Value::Array(after)) if super::list(stored).len() == before.len() => {
            *stored = merge_lists(super::list(stored), before, after).into();
        }
        _ => *stored = fresh(after),
    }
}

/// Entries keep their unknown fields when they move, and when they are edited in place.
fn merge_lists(stored: &[Value], before: &[Value], after: &[Value]) -> Vec<Value> {
    let mut is_claimed = vec![false; before.len()];
    let mut claim = |entry: &Value, start: usize| {
        let mut places = (start..before.len()).chain(0..start.min(before.len()));
        let place = places.find(|&place| !is_claimed[place] && before[place] == *entry)?;
        is_claimed[place] = true;
        Some(place)
    };
    let unchanged: Vec<Option<usize>> =
        after.iter().enumerate().map(|(index, entry)| claim(entry, index)).collect();
    let merged = after.iter().enumerate().map(|(index, entry)| match unchanged[index] {
        Some(place) => stored[place].clone(),
        None if is_claimed.get(index) == Some(&false) => {
            let mut edited = stored[index].clone();
            apply(&mut edited, &before[index], entry);
            edited
        }
        None => fresh(entry),
    });
    merged.collect()
}

/// A new value as Domo's editor would write it: empty fields are null, and Inlay's own stay out until used.
pub(crate) fn fresh(value: &Value) -> Value {
    match value {
        Value::Array(items) => {
            items.iter().map(|item| if item.is_string() { item.clone() } else { fresh(item) }).collect()
        }
        Value::Object(fields) => {
            let used = fields.iter().filter(|(key, value)| *key != "inlay" || !is_unset(value));
            used.map(|(key, value)| (key.clone(), fresh(value))).collect::<Map<_, _>>().into()
        }
        Value::String(text) if text.is_empty() => Value::Null,
        other => other.clone(),
    }
}

pub(crate) fn is_unset(value: &Value) -> bool {
    match value {
        Value::Null => true,
        Value::Bool(flag) => !flag,
        Value::Number(_) => false,
        Value::String(text) => text.is_empty(),
        Value::Array(items) => items.is_empty(),
        Value::Object(fields) => fields.values().all(is_unset),
    }
}
