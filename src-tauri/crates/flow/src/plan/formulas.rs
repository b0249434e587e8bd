//! Puts formulas into a plan: names become column identities, and each formula is bound to just
//! the columns it uses.

use std::sync::Arc;

use indexmap::IndexSet;
use inlay_formula::syntax::{Expr, Node as Syntax, Role};
use inlay_formula::{Formula, Scope, ScopeColumn, Type};

use super::{ColumnId, Operator, Plan, Term};
use crate::{Result, Site};

impl Plan {
    /// Replaces each column name with that column's identity.
    pub fn resolve(&self, expr: &Expr, site: &Site) -> Result<Expr> {
        let mut resolved = expr.clone();
        visit(&mut resolved, &mut |part| {
            if let Syntax::Column { table, name } = &part.node {
                let column = self
                    .look_up(table.as_deref(), name, part.span)
                    .map_err(|error| site.unresolved(error))?;
                part.node = column.expr().node;
            }
            Ok(true)
        })?;
        Ok(resolved)
    }

    /// Computes a formula for each row. The result has no name until it is `put` or selected.
    pub fn compute(&mut self, expr: &Expr, site: &Site) -> Result<ColumnId> {
        let resolved = self.with_row_values(self.resolve(expr, site)?, site)?;
        let term = Self::bind(&resolved, site)?;
        Ok(self.add_formula(&term.formula, &term.inputs, site))
    }

    pub fn compute_as(&mut self, expr: &Expr, ty: Type, site: &Site) -> Result<ColumnId> {
        let id = self.compute(expr, site)?;
        self.cast(id, ty, site)
    }

    pub fn cast(&mut self, id: ColumnId, ty: Type, site: &Site) -> Result<ColumnId> {
        if id.ty() == ty { Ok(id) } else { self.compute(&Expr::cast(id.expr(), ty), site) }
    }

    /// The column itself, or as text when it holds bare NULLs.
    pub(crate) fn typed(&mut self, id: ColumnId, site: &Site) -> Result<ColumnId> {
        if id.ty() == Type::Null { self.cast(id, Type::String, site) } else { Ok(id) }
    }

    /// Computes a formula and gives it a name.
    pub fn define(&mut self, name: &str, expr: &Expr, site: &Site) -> Result<()> {
        let id = self.compute(expr, &site.about_column(name))?;
        self.put(name, id);
        Ok(())
    }

    /// Supplies what depends on a row's place. `RAND()` gets a seed, so that a row draws the same
    /// number however often it is computed.
    pub(super) fn with_row_values(&mut self, mut expr: Expr, site: &Site) -> Result<Expr> {
        visit(&mut expr, &mut |part| {
            if part.role() == Role::RowNumber {
                part.node = self.number(site).expr().node;
            } else if let Syntax::Call(call) = &mut part.node
                && call.name == "RAND"
                && call.arguments.is_empty()
            {
                call.arguments.push(Expr::long(site.seed(part.span)));
            }
            Ok(true)
        })?;
        Ok(expr)
    }

    pub(super) fn bind(resolved: &Expr, site: &Site) -> Result<Term> {
        let (expr, scope, inputs) = localise(resolved)?;
        let formula = Formula::bind(&expr, &scope, site.context()).map_err(|error| site.fault_at(error))?;
        Ok(Term { formula, inputs, site: site.clone() })
    }

    /// `formula` is bound to `inputs`.
    pub(super) fn add_formula(&mut self, formula: &Formula, inputs: &[ColumnId], site: &Site) -> ColumnId {
        if let Some(index) = formula.as_column() {
            return inputs[index];
        }
        let mut term = Term { formula: formula.clone(), inputs: inputs.to_vec(), site: site.clone() };
        if formula.needs_row_number() {
            term.formula = term.formula.with_row_number(inputs.len());
            term.inputs.push(self.number(site));
        }
        let id = ColumnId::fresh(formula.ty());
        match Arc::get_mut(&mut self.node).map(|node| &mut node.operator) {
            Some(Operator::Compute { terms, .. }) => terms.push((id, term)),
            _ => self.push(Operator::Compute { terms: vec![(id, term)], names: self.columns.clone() }, site),
        }
        id
    }
}

/// Renumbers a resolved formula's slots from 0, and gives the scope and the columns that they stand for.
pub(super) fn localise(resolved: &Expr) -> Result<(Expr, Scope, Vec<ColumnId>)> {
    let (mut expr, mut inputs) = (resolved.clone(), IndexSet::new());
    visit(&mut expr, &mut |part| {
        if let Syntax::Slot(slot) = &mut part.node {
            *slot = inputs.insert_full(ColumnId::from_slot(*slot)).0;
        }
        Ok(true)
    })?;
    let columns = inputs.iter().map(|id| ScopeColumn { table: None, name: String::new(), ty: id.ty() });
    Ok((expr, Scope::new(columns.collect()), inputs.into_iter().collect()))
}

/// Shows `visitor` each node, parents first. It returns whether to go on into the node's operands.
pub(crate) fn visit(expr: &mut Expr, visitor: &mut dyn FnMut(&mut Expr) -> Result<bool>) -> Result<()> {
    let mut pending = vec![expr];
    while let Some(part) = pending.pop() {
        if visitor(part)? {
            pending.extend(part.children_mut().into_iter().rev());
        }
    }
    Ok(())
}

/// Every node of a formula, parents first.
pub(crate) fn parts(expr: &Expr) -> impl Iterator<Item = &Expr> {
    let mut pending = vec![expr];
    std::iter::from_fn(move || {
        pending.pop().inspect(|part| pending.extend(part.children().into_iter().rev()))
    })
}

/// The columns that a resolved formula uses.
pub(crate) fn slots(expr: &Expr) -> impl Iterator<Item = ColumnId> {
    parts(expr).filter_map(|part| match part.node {
        Syntax::Slot(slot) => Some(ColumnId::from_slot(slot)),
        _ => None,
    })
}
