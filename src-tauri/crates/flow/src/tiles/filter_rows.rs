use inlay_formula::Type;
use inlay_formula::syntax::Expr;

use super::info::{Category, Choices, Evidence, TileInfo, choice};
use super::shared::{checked_constant, constant_text, parse_type, template};
use super::{Tile, settings};
use crate::plan::{Placed, Plan};
use crate::planner::Planning;
use crate::{Result, Site};

const ALONE: &[&str] = &["Column"];
const COMPARED: &[&str] = &["Column", "Value"];
const LISTED: &[&str] = &["Column", "Values, with commas between"];

const OPERATORS: Choices = Choices {
    field: "operator",
    options: &[
        choice("EQ", "equals").computing("@1 = @2", COMPARED),
        choice("NE", "does not equal").computing("@1 <> @2", COMPARED),
        choice("LT", "is less than").computing("@1 < @2", COMPARED),
        choice("LE", "is at most").computing("@1 <= @2", COMPARED).or(&["LTE"]),
        choice("GT", "is greater than").computing("@1 > @2", COMPARED),
        choice("GE", "is at least").computing("@1 >= @2", COMPARED).or(&["GTE"]),
        choice("NL", "is null").computing("@1 IS NULL", ALONE),
        choice("NN", "is not null").computing("@1 IS NOT NULL", ALONE),
        choice("IN", "is one of").computing("@1", LISTED),
        choice("NIN", "is none of").computing("NOT @1", LISTED).or(&["NOT_IN"]),
        choice("CONTAINS", "contains").computing("STR_CONTAINS(@1, @2)", COMPARED),
        choice("NOT_CONTAINS", "does not contain").computing("NOT STR_CONTAINS(@1, @2)", COMPARED),
        choice("STARTS_WITH", "starts with").computing("STR_STARTS_WITH(@1, @2)", COMPARED),
        choice("ENDS_WITH", "ends with").computing("STR_ENDS_WITH(@1, @2)", COMPARED),
    ],
};

settings! {
    pub struct FilterRowsSettings {
        /// A row stays if it passes any of these.
        pub filter_list: Vec<FilterRule>,
    }

    /// A formula in `expression`, else a column compared with a column, a value or a formula.
    pub struct FilterRule {
        pub expression: String,
        pub left_field: String,
        pub operator: String,
        pub right_field: String,
        pub right_value: Option<FilterValue>,
        pub right_expr: String,
        /// Rules that must hold too. Domo nests each in the one before.
        pub and_filter_list: Vec<FilterRule>,
    }

    pub struct FilterValue {
        pub value: String,
        /// Empty to take the column's type.
        #[serde(rename = "type")]
        pub ty: String,
    }
}

impl Tile for FilterRowsSettings {
    const INFO: TileInfo = TileInfo {
        details: "A row stays if any entry of `filterList` is true, together with every rule in its `andFilterList`. A \
                  comparison with null is not true, so `x <> 5` drops the rows where `x` is null.",
        evidence: Evidence::Confirmed,
        choices: &[OPERATORS],
        initial: r#"{"filterList": [{"operator": "EQ"}]}"#,
        columns: &["*.leftField", "*.rightField"],
        formulas: &["*.expression"],
        fragments: &["*.rightExpr"],
        ..TileInfo::new("Filter Rows", Category::Rows, "Keeps the rows that pass its rules.")
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        let mut plan = tile.input();
        let mut alternatives: Vec<Vec<Placed>> = Vec::new();
        for first in tile.site.each("filterList", &self.filter_list) {
            let (mut pending, mut conditions) = (vec![first], Vec::new());
            while let Some((site, rule)) = pending.pop() {
                conditions.extend(tile.attempt(rule.condition(&plan, &site)));
                pending.extend(
                    site.each("andFilterList", &rule.and_filter_list).collect::<Vec<_>>().into_iter().rev(),
                );
            }
            alternatives.push(conditions);
        }

        match &alternatives[..] {
            [] => tile.warn(&tile.site.field("filterList"), "It has no rules, so every row passes."),
            [conditions] => {
                for (condition, site) in conditions {
                    tile.attempt(plan.filter(condition, site));
                }
            }
            _ => keep_any(&mut plan, &alternatives, tile)?,
        }
        Ok(vec![plan])
    }

    fn derive(&mut self) {
        let mut pending: Vec<&mut FilterRule> = self.filter_list.iter_mut().collect();
        while let Some(rule) = pending.pop() {
            if let Some(FilterValue { value, ty }) = &rule.right_value {
                rule.right_expr = match OPERATORS.get(&rule.operator, &Site::default()) {
                    Ok(operator) if operator.operands == LISTED => String::new(),
                    _ if value.is_empty() => Expr::text("").to_string(),
                    _ => constant_text(value, ty),
                };
            }
            pending.extend(&mut rule.and_filter_list);
        }
    }
}

/// Each rule is evaluated only for the rows that it could still decide, and keeps its own site.
fn keep_any(plan: &mut Plan, alternatives: &[Vec<Placed>], tile: &mut Planning) -> Result<()> {
    let mut is_kept = Expr::boolean(false);
    for conditions in alternatives {
        let mut passes = Expr::negation(is_kept.clone());
        for (condition, site) in conditions {
            let next = plan.compute(
                &template("IF(@1, BOOLEAN(@2) IS TRUE, FALSE)", &[passes.clone(), condition.clone()]),
                site,
            );
            passes = tile.attempt(next).map_or(passes, |id| id.expr());
        }
        is_kept = plan.compute(&Expr::any(vec![is_kept, passes]), &tile.site)?.expr();
    }
    plan.filter(&is_kept, &tile.site)
}

impl FilterRule {
    fn condition(&self, plan: &Plan, site: &Site) -> Result<Placed> {
        if !self.expression.trim().is_empty() || (self.left_field.is_empty() && self.operator.is_empty()) {
            return site.field("expression").parse(&self.expression);
        }
        let column = plan.find(&self.left_field, &site.field("leftField"))?;
        let operator = OPERATORS.get(&self.operator, site)?;
        let site = site.about_column(&column.name);
        let operands = match operator.operands {
            ALONE => vec![column.expr()],
            LISTED => vec![self.membership(column.expr(), plan, &site)?],
            _ => vec![column.expr(), self.right(plan, &site)?],
        };
        Ok((template(operator.formula, &operands), site.field("rightValue")))
    }

    fn right(&self, plan: &Plan, site: &Site) -> Result<Expr> {
        match &self.right_value {
            _ if !self.right_field.is_empty() => {
                Ok(plan.find(&self.right_field, &site.field("rightField"))?.expr())
            }
            Some(given) if !given.value.is_empty() || self.right_expr.is_empty() => {
                given.read(&given.value, site)
            }
            _ if self.right_expr.is_empty() => {
                Err(site.field("rightValue").fault("Enter a value to compare with."))
            }
            _ => site
                .field("rightExpr")
                .parse(&self.right_expr)
                .and_then(|(expr, site)| plan.resolve(&expr, &site)),
        }
    }

    fn membership(&self, column: Expr, plan: &Plan, site: &Site) -> Result<Expr> {
        let values = match &self.right_value {
            Some(given) if self.right_field.is_empty() && !self.right_expr.starts_with('(') => {
                given.value.split(',').map(|value| given.read(value.trim(), site)).collect::<Result<_>>()?
            }
            _ if self.right_expr.is_empty() => vec![self.right(plan, site)?],
            // Only the list of this formula is used, so the text cannot change the test around it.
            _ => {
                let list = self.right_expr.trim().strip_prefix('(').and_then(|list| list.strip_suffix(')'));
                let (test, site) = site
                    .field("rightExpr")
                    .parse(&format!("NULL IN ({})", list.unwrap_or(&self.right_expr)))?;
                plan.resolve(&test, &site)?.children().into_iter().skip(1).cloned().collect()
            }
        };
        Ok(Expr::in_list(column, values))
    }
}

impl FilterValue {
    fn read(&self, value: &str, site: &Site) -> Result<Expr> {
        Ok(match parse_type(&self.ty, &site.field("rightValue").field("type"))? {
            None | Some(Type::String) => Expr::text(value),
            // Casting to LONG would round: `> 2.5` is not `> 3`.
            Some(Type::Long) if value.trim().parse::<i64>().is_err() => {
                checked_constant(value, Type::Double, &site.field("rightValue"))?
            }
            Some(ty) => checked_constant(value, ty, &site.field("rightValue"))?,
        })
    }
}
