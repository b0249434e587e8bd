//! Evaluates one formula outside any flow.

use std::path::Path;

use arrow::array::ArrayRef;
use inlay_formula::syntax::{Expr, Role};

use crate::plan::{Column, Placed, Plan, parts};
use crate::planner::Sources;
use crate::{Engine, Environment, Problem, Result, Site};

/// One value for each row of `input`; one in all for an aggregate, or without input. Any warnings
/// are about the file.
pub fn evaluate(
    formula: &str,
    input: Option<&Path>,
    environment: &Environment,
) -> Result<(ArrayRef, Vec<Problem>)> {
    let (expr, site) = Site::default().with_context(environment.base_context()).parse(formula)?;
    let scratch = environment.workspace.scratch()?;
    let (engine, sources) =
        (Engine::new(environment.memory_limit, scratch.path().to_owned()), Sources::default());
    let options = environment.read_options(Default::default(), site.context());
    let values = sources.with_true_types(|| {
        let rows = match input {
            Some(path) => Plan::scan(sources.open(path, &options, &site)?, &site),
            None => Plan::blank(1, &site),
        };
        let mut values = engine.collect(&values(rows, &[], &expr, &site)?)?;
        Ok(values.remove_column(0))
    })?;
    Ok((values, sources.warnings()))
}

/// A plan of one column that holds a formula's values. It groups by `keys` if the formula aggregates.
pub(crate) fn values(mut plan: Plan, keys: &[Placed], expr: &Expr, site: &Site) -> Result<Plan> {
    let mut result = [(plan.resolve(expr, site)?, site.clone())];
    if !keys.is_empty() || parts(expr).any(|part| part.role() == Role::Aggregate) {
        plan.group(keys, &mut result, site)?;
    }
    plan.window(&mut result, site)?;
    let id = plan.compute(&result[0].0, site)?;
    plan.select(vec![Column::new("value", id)]);
    plan.type_nulls(site)?;
    Ok(plan)
}
