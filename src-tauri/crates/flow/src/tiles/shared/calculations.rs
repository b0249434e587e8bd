//! Calculator, Date Operations and String Operations: a list of operations, each adding a column.

use inlay_formula::syntax::{Expr, Node, parse};

use super::{new_name, template};
use crate::plan::Plan;
use crate::planner::Planning;
use crate::tiles::info::Choices;
use crate::tiles::settings;
use crate::{Result, Site};

pub const COLUMNS: &[&str] =
    &["calculations.fieldA", "calculations.fieldB", "calculations.fieldC", "calculations.fieldName"];
pub const FORMULAS: &[&str] = &["calculations.exprA", "calculations.exprB", "calculations.exprC"];

settings! {
    /// Each operand is a column, else a formula, else a constant.
    pub struct Calculation {
        pub field_name: String,
        pub calc_type: String,
        pub field_a: String,
        pub field_b: String,
        pub field_c: String,
        pub constant_a: String,
        pub constant_b: String,
        pub constant_c: String,
        pub expr_a: String,
        pub expr_b: String,
        pub expr_c: String,
    }
}

pub fn plan(calculations: &[Calculation], operations: &Choices, tile: &mut Planning) -> Result<Vec<Plan>> {
    let mut plan = tile.input();
    for (site, calculation) in tile.site.each("calculations", calculations) {
        let added = calculation.add_to(&mut plan, operations, &site);
        tile.attempt(added);
    }
    Ok(vec![plan])
}

impl Calculation {
    fn add_to(&self, plan: &mut Plan, operations: &Choices, site: &Site) -> Result<()> {
        let operation = operations.get(&self.calc_type, site)?;
        let given = [
            ('A', &self.field_a, &self.expr_a, &self.constant_a),
            ('B', &self.field_b, &self.expr_b, &self.constant_b),
            ('C', &self.field_c, &self.expr_c, &self.constant_c),
        ];
        let mut operands = Vec::new();
        for (label, (letter, column, formula, constant)) in operation.operands.iter().zip(given) {
            let at = |field: &str| site.field(format!("{field}{letter}"));
            operands.push(match () {
                () if !column.is_empty() => plan.find(column, &at("field"))?.expr(),
                () if !formula.is_empty() => {
                    let (expr, site) = at("expr").parse(formula)?;
                    plan.compute(&expr, &site)?.expr()
                }
                () if !constant.is_empty() => literal(constant),
                () if label.ends_with("(optional)") => Expr::null(),
                () => {
                    return Err(
                        at("field").fault(format!("Choose a column or enter a value for \"{label}\"."))
                    );
                }
            });
        }
        let name = new_name(&self.field_name, &site.field("fieldName"))?;
        plan.define(name, &template(operation.formula, &operands), site)
    }
}

/// A number where the text is plainly one, so that LONG plus 1 stays LONG.
fn literal(constant: &str) -> Expr {
    let is_number = |expr: &Expr| {
        let magnitude = if let Node::Negative(inner) = &expr.node { inner } else { expr };
        matches!(magnitude.node, Node::Long(_) | Node::Double(_) | Node::Decimal(_))
            && expr.to_string() == constant.trim()
    };
    parse(constant).ok().filter(is_number).unwrap_or_else(|| Expr::text(constant))
}
