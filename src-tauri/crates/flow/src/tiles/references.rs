//! Where a tile's settings name columns and hold formulas. Search, renaming and checks that have
//! no columns to go on all work from this.

use inlay_formula::Error;
use inlay_formula::syntax::{Expr, Role, parse, parse_query};
use serde_json::Value;

use super::{TileInfo, TileSettings};
use crate::plan::parts;
use crate::{Action, Problem, Site};

#[derive(Debug, Clone)]
pub struct Reference<'a> {
    /// A JSON pointer into the tile, such as `/fields/2/name`.
    pub pointer: String,
    pub text: &'a str,
    pub kind: ReferenceKind,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ReferenceKind {
    /// A column of the only input, or of the left or data input.
    Column,
    /// A column of the right or configuration input.
    SecondInputColumn,
    Formula,
    /// Formula text that need not parse alone, such as the list of an "is one of" rule.
    Fragment,
    Query,
}

impl ReferenceKind {
    pub fn is_code(self) -> bool {
        matches!(self, Self::Formula | Self::Fragment | Self::Query)
    }
}

pub fn references<'a>(action: &Action<'a>) -> Vec<Reference<'a>> {
    let Some(info) = super::info(action.kind()) else { return Vec::new() };
    let mut found = Vec::new();
    let mut pending = vec![(action.raw(), String::new(), String::new())];
    while let Some((value, pointer, path)) = pending.pop() {
        match value {
            Value::Array(items) => {
                let entries = items.iter().enumerate().rev();
                pending
                    .extend(entries.map(|(index, item)| (item, format!("{pointer}/{index}"), path.clone())));
            }
            Value::Object(fields) => {
                let entries = fields.iter().rev().filter(|(key, _)| *key != "gui");
                pending.extend(
                    entries.map(|(key, field)| (field, format!("{pointer}/{key}"), format!("{path}.{key}"))),
                );
            }
            Value::String(text) if !text.trim().is_empty() => {
                found.extend(kind_at(info, &path).map(|kind| Reference { pointer, text, kind }));
            }
            _ => {}
        }
    }
    found
}

/// `path` starts with a dot.
fn kind_at(info: &TileInfo, path: &str) -> Option<ReferenceKind> {
    let is_listed = |patterns: &[&str]| {
        patterns.iter().any(|pattern| {
            pattern.strip_prefix('*').map_or(path[1..] == **pattern, |end| path.ends_with(end))
        })
    };
    match () {
        () if is_listed(info.columns) => Some(ReferenceKind::Column),
        () if is_listed(info.second_input_columns) => Some(ReferenceKind::SecondInputColumn),
        () if is_listed(info.formulas) => {
            Some(if info.kind == "SQL" { ReferenceKind::Query } else { ReferenceKind::Formula })
        }
        () if is_listed(info.fragments) => Some(ReferenceKind::Fragment),
        () => None,
    }
}

/// The faults that show without knowing the incoming columns.
pub(crate) fn faults_without_columns(action: &Action, site: &Site) -> Vec<Problem> {
    match TileSettings::of(action) {
        Ok(Some(_)) => references(action)
            .iter()
            .filter_map(|reference| syntax_fault(reference, action.kind() == "GroupBy", site))
            .collect(),
        Ok(None) => vec![super::cannot_run(action)],
        Err(misfit) => vec![misfit],
    }
}

fn syntax_fault(reference: &Reference, may_aggregate: bool, site: &Site) -> Option<Problem> {
    let site = site.field(reference.pointer[1..].replace('/', ".")).with_text(reference.text);
    let fault = match reference.kind {
        ReferenceKind::Formula => {
            parse(reference.text).map_or_else(Some, |expr| misplaced_call(&expr, may_aggregate))
        }
        ReferenceKind::Query => parse_query(reference.text).err(),
        ReferenceKind::Column | ReferenceKind::SecondInputColumn | ReferenceKind::Fragment => None,
    };
    fault.map(|error| site.fault_at(error))
}

fn misplaced_call(expr: &Expr, may_aggregate: bool) -> Option<Error> {
    parts(expr).find_map(|call| match call.role() {
        Role::Aggregate if !may_aggregate => {
            Some(Error::new("An aggregate needs a Group By or SQL tile.", call.span))
        }
        Role::Window => Some(Error::new("A window function with OVER needs a SQL tile.", call.span)),
        _ => None,
    })
}
