//! Plans one `SELECT` over named tables. It becomes the same operators as tiles do, with the formula
//! language's functions and rules, and can reach nothing but those tables.

mod from;
mod select;
mod sets;
mod subquery;

use inlay_formula::Span;
use inlay_formula::syntax::{Query, QueryBody, parse_query};
use itertools::Itertools;

use crate::document::suggestion;
use crate::plan::{Column, Plan, same_name};
use crate::{Problem, Result, Site};

pub fn plan(statement: &str, tables: Vec<(String, Plan)>, site: &Site) -> Result<Plan> {
    let site = site.with_text(statement);
    let query = parse_query(statement).map_err(|error| site.fault_at(error))?;
    let mut compiler =
        Compiler { given: tables.len(), tables, site, enclosing: Vec::new(), needs_outer_row: false };
    compiler.query(&query)
}

struct Compiler {
    /// The tables given, then the `WITH` queries in reach.
    tables: Vec<(String, Plan)>,
    given: usize,
    site: Site,
    /// The rows of the queries that the current subquery stands in.
    enclosing: Vec<Plan>,
    /// Set when a name was unknown in a subquery but belongs to a query around it.
    needs_outer_row: bool,
}

impl Compiler {
    fn query(&mut self, query: &Query) -> Result<Plan> {
        self.with_named_queries(query, |compiler| match &query.body {
            QueryBody::Select(select) => compiler.select(select, Some(query), None),
            body => {
                let plan = compiler.body(body)?;
                compiler.order_result(plan, query)
            }
        })
    }

    fn with_named_queries(
        &mut self,
        query: &Query,
        plan: impl FnOnce(&mut Self) -> Result<Plan>,
    ) -> Result<Plan> {
        let outside = self.tables.len();
        let named = query.with.iter().try_for_each(|named| {
            let mut plan = self.query(&named.query)?;
            if !named.columns.is_empty() {
                let (given, actual) = (named.columns.len(), plan.columns().len());
                if given != actual {
                    return Err(self.fault(
                        format!("\"{}\" names {given} columns but its query gives {actual}.", named.name),
                        named.span,
                    ));
                }
                plan.select(
                    named.columns.iter().zip(plan.ids()).map(|(name, id)| Column::new(name, id)).collect(),
                );
            }
            self.tables.push((named.name.clone(), plan));
            Ok(())
        });
        let plan = named.and_then(|()| plan(self));
        self.tables.truncate(outside);
        plan
    }

    fn table(&self, name: &str, span: Span) -> Result<&Plan> {
        let (given, named) = self.tables.split_at(self.given);
        if let Some((_, plan)) = named.iter().rfind(|(known, _)| same_name(known, name)) {
            return Ok(plan);
        }
        let mut matches = given.iter().filter(|(known, _)| known == name).collect_vec();
        if matches.is_empty() {
            matches.extend(given.iter().filter(|(known, _)| same_name(known, name)));
        }
        let names = || self.tables.iter().map(|(name, _)| name.as_str());
        let message = match (&matches[..], suggestion(name, names())) {
            ([(_, only)], _) => return Ok(only),
            ([], _) if self.tables.is_empty() => {
                format!("Unknown table \"{name}\". Connect a tile of that name.")
            }
            ([], nearest) if nearest.is_empty() => {
                format!("Unknown table \"{name}\". The tables are \"{}\".", names().join("\", \""))
            }
            ([], nearest) => format!("Unknown table \"{name}\".{nearest}"),
            _ => format!("Several inputs are named \"{name}\". Rename one of them."),
        };
        Err(self.fault(message, span))
    }

    fn fault(&self, message: impl Into<String>, span: Span) -> Problem {
        self.site.fault_at(inlay_formula::Error::new(message.into(), span))
    }
}
