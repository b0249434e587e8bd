//! The columns that a formula may name.

use std::sync::Arc;

use ahash::AHashMap;

use crate::error::{Result, nearest, shorten};
use crate::syntax::{quote_name, same_name};
use crate::{Error, Span, Type};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ScopeColumn {
    pub table: Option<String>,
    pub name: String,
    pub ty: Type,
}

#[derive(Debug, Clone, Default)]
pub struct Scope(Arc<Columns>);

#[derive(Debug, Clone, Default)]
struct Columns {
    all: Vec<ScopeColumn>,
    by_lower_case_name: AHashMap<String, Vec<usize>>,
}

impl Scope {
    pub fn new(columns: Vec<ScopeColumn>) -> Scope {
        let mut scope = Scope::default();
        columns.into_iter().for_each(|column| scope.push(column));
        scope
    }

    pub fn columns(&self) -> &[ScopeColumn] {
        &self.0.all
    }

    pub fn push(&mut self, column: ScopeColumn) {
        let columns = Arc::make_mut(&mut self.0);
        columns.by_lower_case_name.entry(column.name.to_lowercase()).or_default().push(columns.all.len());
        columns.all.push(column);
    }

    /// The index of the column with exactly this name, else of the only one that matches ignoring case.
    pub fn resolve(&self, table: Option<&str>, name: &str, span: Span) -> Result<usize> {
        let columns = self.columns();
        let alike = self.0.by_lower_case_name.get(&name.to_lowercase()).map_or(&[][..], Vec::as_slice);
        let mut found: Vec<usize> =
            alike.iter().copied().filter(|&index| columns[index].is_in(table)).collect();
        if found.iter().any(|&index| columns[index].name == name) {
            found.retain(|&index| columns[index].name == name);
        }
        match found[..] {
            [index] => Ok(index),
            [] => self.resolve_dotted(table, name, span),
            _ => {
                let choices: Vec<String> = found.iter().map(|&index| columns[index].full_name()).collect();
                let message =
                    format!("Column {} is ambiguous: it could be {}", quote_name(name), choices.join(" or "));
                Err(Error::new(message, span))
            }
        }
    }

    /// A dot is an ordinary character in a column's name, so `a.b` may name one column.
    fn resolve_dotted(&self, table: Option<&str>, name: &str, span: Span) -> Result<usize> {
        if let Some(table) = table
            && !self.columns().iter().any(|column| column.is_in(Some(table)))
        {
            return self.resolve(None, &format!("{table}.{name}"), span).map_err(|error| {
                let tables = self.columns().iter().filter_map(|column| column.table.as_deref());
                match nearest(table, tables.clone()) {
                    _ if tables.count() == 0 => error,
                    suggestion => unknown("table", quote_name(table), suggestion, span),
                }
            });
        }
        let names =
            self.columns().iter().filter(|column| column.is_in(table)).map(|column| column.name.as_str());
        Err(unknown("column", full_name(table, &shorten(name, 200)), nearest(name, names), span))
    }
}

fn unknown(kind: &str, name: String, suggestion: Option<&str>, span: Span) -> Error {
    let hint = suggestion.map(|name| format!(". Did you mean {}?", quote_name(name))).unwrap_or_default();
    Error::new(format!("Unknown {kind} {name}{hint}"), span)
}

fn full_name(table: Option<&str>, name: &str) -> String {
    table.map_or_else(|| quote_name(name), |table| format!("{}.{}", quote_name(table), quote_name(name)))
}

impl ScopeColumn {
    pub(crate) fn is_in(&self, table: Option<&str>) -> bool {
        table.is_none_or(|wanted| self.table.as_ref().is_some_and(|own| same_name(own, wanted)))
    }

    fn full_name(&self) -> String {
        full_name(self.table.as_deref(), &self.name)
    }
}
