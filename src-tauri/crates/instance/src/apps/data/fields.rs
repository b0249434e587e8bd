//! The names by which an app knows a dataset's columns. Where the manifest lists fields, no other column shows.

use inlay_flow::Site;
use inlay_flow::plan::{Column, Plan};
use inlay_formula::{Expr, Node, Role};
use inlay_workspace::Dataset;
use itertools::Itertools;

use crate::apps::Configured;
use crate::apps::manifest::{DatasetMapping, FieldMapping};
use crate::server::suggestion;
use crate::{ApiError, Filter, Result};

pub(in crate::apps) struct Fields(Vec<Field>);

pub(super) struct Field {
    pub name: String,
    /// A field that is wired wrongly fails only the queries that use it.
    value: Result<Expr>,
    is_beast_mode: bool,
}

impl Field {
    pub fn value(&self) -> Result<Expr> {
        self.value.clone().map_err(|error| error.about(format_args!("The field \"{}\"", self.name)))
    }

    pub fn is_aggregate(&self) -> bool {
        fn has_aggregate(expr: &Expr) -> bool {
            expr.role() == Role::Aggregate || expr.children().into_iter().any(has_aggregate)
        }
        self.value.as_ref().is_ok_and(has_aggregate)
    }
}

impl Fields {
    pub fn new(app: &Configured, mapping: &DatasetMapping, plan: &Plan, site: &Site) -> Self {
        let of_column = |column: &Column| Field {
            name: column.name.to_string(),
            value: Ok(column.expr()),
            is_beast_mode: false,
        };
        let of_mapping = |field: &FieldMapping| {
            let source = source(app, mapping, field);
            Field {
                name: field.alias.clone(),
                is_beast_mode: !source
                    .as_ref()
                    .is_ok_and(|source| matches!(source.node, Node::Column { .. })),
                value: source.and_then(|source| Ok(plan.resolve(&source, site)?)),
            }
        };
        match &mapping.fields[..] {
            [] => Self(plan.columns().iter().map(of_column).collect()),
            fields => Self(fields.iter().map(of_mapping).collect()),
        }
    }

    pub fn fault(&self, name: &str) -> Option<String> {
        self.0.iter().find(|field| field.name == name)?.value.as_ref().err().map(ToString::to_string)
    }

    pub(super) fn all(&self, has_beast_modes: bool) -> Vec<&Field> {
        self.0.iter().filter(|field| has_beast_modes || !field.is_beast_mode).collect()
    }

    /// An exact match, else the only match ignoring case.
    pub(super) fn find(&self, name: &str, has_beast_modes: bool) -> Result<&Field> {
        let lower = name.to_lowercase();
        let similar = self.0.iter().filter(|field| field.name.to_lowercase() == lower);
        let exact = self.0.iter().find(|field| field.name == name);
        match exact.or_else(|| similar.exactly_one().ok()) {
            Some(field) if field.is_beast_mode && !has_beast_modes => Err(ApiError::bad_request(format!(
                "\"{name}\" is a Beast Mode, so the query needs useBeastMode=true."
            ))),
            Some(field) => Ok(field),
            None => {
                let hint = suggestion(name, self.0.iter().map(|field| field.name.as_str()));
                Err(ApiError::bad_request(format!("There is no field \"{name}\".{hint}")))
            }
        }
    }

    /// Makes the fields that are plain columns the plan's only columns.
    pub(super) fn select_plain(&self, plan: &mut Plan, site: &Site) -> Result<()> {
        let column = |field: &Field| Ok(Column::new(&field.name, plan.compute(&field.value()?, site)?));
        let columns = self.all(false).into_iter().map(column).collect::<Result<_>>()?;
        plan.select(columns);
        Ok(())
    }
}

/// The formula that the field is wired to, else the manifest's column.
fn source(app: &Configured, mapping: &DatasetMapping, field: &FieldMapping) -> Result<Expr> {
    let wired = app.settings.wiring.get(&mapping.alias).and_then(|wiring| wiring.formulas.get(&field.alias));
    match wired.filter(|formula| !formula.trim().is_empty()) {
        Some(formula) => inlay_formula::parse(formula).map_err(|error| ApiError::bad_request(error.message)),
        None => Ok(Expr::column(field.column())),
    }
}

/// An app may name a page filter's dataset and column as its manifest does. The gate knows them by their local names.
pub(super) fn translate(filter: &mut Filter, app: &Configured, mapping: &DatasetMapping, dataset: &Dataset) {
    if filter.dataset_id.is_some() && filter.dataset_id == mapping.dataset_id {
        filter.dataset_id = None;
    }
    if dataset.columns.iter().any(|column| column.name == filter.column) {
        return;
    }
    let field =
        mapping.fields.iter().find(|field| field.alias == filter.column || field.column() == filter.column);
    if let Some(Ok(source)) = field.map(|field| source(app, mapping, field))
        && let Node::Column { name, .. } = &source.node
    {
        let spelled = dataset.columns.iter().find(|column| column.name.to_lowercase() == name.to_lowercase());
        let is_exact = dataset.columns.iter().any(|column| &column.name == name);
        filter.column.clone_from(spelled.filter(|_| !is_exact).map_or(name, |column| &column.name));
    }
}
