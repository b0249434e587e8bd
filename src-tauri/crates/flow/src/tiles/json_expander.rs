use std::sync::Arc;

use arrow::array::{ArrayRef, AsArray, StringViewBuilder};
use indexmap::IndexMap;
use inlay_formula::Type;
use serde_json::value::RawValue;

use super::info::{Category, Evidence, TileInfo};
use super::shared::{TYPES, new_name, parse_type};
use super::{Tile, settings};
use crate::plan::{ColumnId, Expanded, Expansion, Operator, Plan};
use crate::planner::Planning;
use crate::{Problem, Result, Site};

settings! {
    pub struct JsonExpanderSettings {
        pub operations: Vec<JsonOperation>,
    }

    pub struct JsonOperation {
        pub source_column: String,
        /// Such as `customer.phones[0]` or `["odd.key"]`. Empty for the whole value.
        pub path: String,
        pub name: String,
        #[serde(rename = "type")]
        pub ty: String,
        /// Gives a row for each item of the list at `path`.
        pub to_rows: bool,
    }
}

impl Tile for JsonExpanderSettings {
    const INFO: TileInfo = TileInfo {
        details: "Operations run in order, so a later one can read an earlier one's column. A `path` looks like \
                  `customer.phones[0]` or `[\"odd.key\"]`. A missing value is null, an object or list stays JSON text, and \
                  text that is not JSON fails the run. With `toRows`, each item of a list gets a row.",
        evidence: Evidence::Guessed,
        choices: &[TYPES],
        initial: r#"{"operations": [{"type": "STRING"}]}"#,
        columns: &["operations.sourceColumn", "operations.name"],
        ..TileInfo::new(
            "JSON Expander",
            Category::Reshape,
            "Takes values out of JSON text, into columns or rows.",
        )
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        let mut plan = tile.input();
        for (site, operation) in tile.site.each("operations", &self.operations) {
            let added = operation.add_to(&mut plan, &site);
            tile.attempt(added);
        }
        Ok(vec![plan])
    }
}

enum Step {
    Key(String),
    Item(usize),
}

impl JsonOperation {
    fn add_to(&self, plan: &mut Plan, site: &Site) -> Result<()> {
        let source = plan.find(&self.source_column, &site.field("sourceColumn"))?;
        let bad_path = || {
            site.field("path").fault(format!("\"{}\" is not a path such as customer.phones[0].", self.path))
        };
        let (path, to_rows) = (parse_path(&self.path).ok_or_else(bad_path)?, self.to_rows);
        let name = new_name(&self.name, &site.field("name"))?;
        let ty = parse_type(&self.ty, &site.field("type"))?.unwrap_or(Type::String);

        let (text, value) = (plan.cast(source.id, Type::String, site)?, ColumnId::fresh(Type::String));
        let body = Arc::new(move |texts: &[ArrayRef]| extract(&texts[0], &path, to_rows));
        let expansion = Expansion {
            arguments: vec![text],
            columns: vec![value],
            growth: if to_rows { 4 } else { 1 },
            body,
        };
        plan.push(Operator::Expand(expansion), &site.field("sourceColumn").about_column(&source.name));
        let typed = plan.cast(value, ty, &site.field("type").about_column(name))?;
        plan.put(name, typed);
        Ok(())
    }
}

fn parse_path(path: &str) -> Option<Vec<Step>> {
    let (mut rest, mut steps) = (path.trim().trim_start_matches('$'), Vec::new());
    while !rest.is_empty() {
        let step;
        (step, rest) = if rest.starts_with("[\"") {
            let mut keys = serde_json::Deserializer::from_str(&rest[1..]).into_iter();
            (Step::Key(keys.next()?.ok()?), rest[1 + keys.byte_offset()..].strip_prefix(']')?)
        } else if let Some(inside) = rest.strip_prefix('[') {
            let (index, after) = inside.split_once(']')?;
            (Step::Item(index.trim().parse().ok()?), after)
        } else {
            let key = rest.strip_prefix('.').unwrap_or(rest);
            let (key, after) = key.split_at(key.find(['.', '[']).unwrap_or(key.len()));
            (Step::Key(Some(key).filter(|key| !key.is_empty())?.to_owned()), after)
        };
        steps.push(step);
    }
    Some(steps)
}

/// Values stay raw text throughout, so a long number keeps every digit.
fn extract(texts: &ArrayRef, path: &[Step], to_rows: bool) -> Result<Expanded> {
    let (mut origins, mut column) = (Vec::new(), StringViewBuilder::new());
    for (text, row) in texts.as_string_view().iter().zip(0_u32..) {
        let document = text.filter(|text| !text.trim().is_empty()).map(parse).transpose()?;
        let found = document.and_then(|document| path.iter().try_fold(document, follow));
        let values = found.filter(|_| to_rows).and_then(items).unwrap_or_else(|| found.into_iter().collect());
        if values.is_empty() {
            column.append_null();
        }
        for value in &values {
            match serde_json::from_str::<Option<String>>(value.get()) {
                Ok(text) => column.append_option(text),
                Err(_) => column.append_value(value.get()),
            }
        }
        origins.extend(std::iter::repeat_n(row, values.len().max(1)));
    }
    Ok(Expanded { origins: to_rows.then(|| origins.into()), columns: vec![Arc::new(column.finish())] })
}

fn parse(text: &str) -> Result<&RawValue> {
    let start = || text.chars().take(60).collect::<String>();
    serde_json::from_str(text).map_err(|error| Problem::new(format!("'{}' is not JSON: {error}.", start())))
}

fn follow<'a>(value: &'a RawValue, step: &Step) -> Option<&'a RawValue> {
    match step {
        Step::Key(key) => {
            serde_json::from_str::<IndexMap<String, &RawValue>>(value.get()).ok()?.get(key).copied()
        }
        Step::Item(index) => items(value)?.get(*index).copied(),
    }
}

fn items(value: &RawValue) -> Option<Vec<&RawValue>> {
    serde_json::from_str(value.get()).ok()
}
