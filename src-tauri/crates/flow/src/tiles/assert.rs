use inlay_formula::syntax::Expr;
use itertools::Itertools;

use super::info::{Category, Choices, Evidence, TileInfo, choice};
use super::shared::{find_names, keep_repeated, template};
use super::{Tile, settings};
use crate::plan::Plan;
use crate::planner::Planning;
use crate::{Grid, Result, Site};

const KINDS: Choices = Choices {
    field: "kind",
    options: &[
        choice("NOT_NULL", "Columns are not null"),
        choice("UNIQUE", "Columns are unique together"),
        choice("ROW_COUNT", "Row count is in a range"),
        choice("FORMULA", "A formula is true for every row"),
    ],
};

settings! {
    pub struct AssertSettings {
        pub checks: Vec<Assertion>,
    }

    pub struct Assertion {
        pub kind: String,
        pub columns: Vec<String>,
        pub min: Option<u32>,
        pub max: Option<u32>,
        pub expression: String,
        /// Shown when the check fails.
        pub message: String,
    }
}

impl Tile for AssertSettings {
    const INFO: TileInfo = TileInfo {
        details: "Rows pass through unchanged. It runs whether or not an Output follows it. A formula that gives null fails.",
        evidence: Evidence::InlayOnly,
        choices: &[KINDS],
        initial: r#"{"checks": [{"kind": "NOT_NULL"}]}"#,
        columns: &["checks.columns"],
        formulas: &["checks.expression"],
        ..TileInfo::new(
            "Assert",
            Category::Rows,
            "Fails the run, and shows the offending rows, unless its checks hold.",
        )
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        let mut plan = tile.input();
        for (site, check) in tile.site.each("checks", &self.checks) {
            let Some((offenders, fault)) = tile.attempt(check.offenders(tile.input(), &site)) else {
                continue;
            };
            let is_count = check.kind.eq_ignore_ascii_case("ROW_COUNT");
            // A sample has fewer rows than the data, which says nothing about their number.
            if is_count && tile.planner.row_limit.is_some() {
                continue;
            }
            let site = if check.message.is_empty() { site } else { site.about(&check.message) };
            let report = move |count: u64, first: &_| match (Grid::of(first), count) {
                (counted, _) if is_count => site.fault(format!(
                    "The row count is {}, but {fault}.",
                    counted.rows[0].iter().flatten().join("")
                )),
                (rows, 1) => site.fault(format!("1 row fails the check that {fault}.")).with_rows(rows),
                (rows, _) => site.fault(format!("{count} rows fail the check that {fault}.")).with_rows(rows),
            };
            plan.guard(offenders, Box::new(report), &tile.site);
        }
        Ok(vec![plan])
    }
}

impl Assertion {
    /// The rows that break the check, and the check in words.
    fn offenders(&self, mut plan: Plan, site: &Site) -> Result<(Plan, String)> {
        let kind = KINDS.get(&self.kind, site)?.value;
        let rule = match kind {
            "ROW_COUNT" => self.count_offenders(&mut plan, site)?,
            "FORMULA" => {
                let (formula, site) = site.field("expression").parse(&self.expression)?;
                plan.filter(&template("BOOLEAN(@1) IS NOT TRUE", &[formula]), &site)?;
                self.expression.trim().to_owned()
            }
            _ => {
                let columns = find_names(&plan, "columns", &self.columns, site)?;
                if columns.is_empty() {
                    return Err(site.field("columns").fault("Choose the columns to check."));
                }
                let names = columns.iter().map(|column| format!("\"{}\"", column.name)).join(" and ");
                let verb = if columns.len() == 1 { "is" } else { "are" };
                if kind == "UNIQUE" {
                    keep_repeated(&mut plan, &columns, site)?;
                    format!("{names} {verb} unique")
                } else {
                    plan.filter(
                        &Expr::any(columns.iter().map(|column| Expr::is_null(column.expr())).collect()),
                        site,
                    )?;
                    format!("{names} {verb} not null")
                }
            }
        };
        Ok((plan, rule))
    }

    fn count_offenders(&self, plan: &mut Plan, site: &Site) -> Result<String> {
        let rule = match (self.min, self.max) {
            (Some(min), Some(max)) if min == max => format!("exactly {min}"),
            (Some(min), Some(max)) => format!("from {min} to {max}"),
            (Some(min), None) => format!("at least {min}"),
            (None, Some(max)) => format!("at most {max}"),
            (None, None) => {
                return Err(site.field("min").fault("Enter the least or the greatest number of rows."));
            }
        };
        let mut count = [(Expr::count_all(), site.clone())];
        plan.group(&[], &mut count, site)?;
        plan.define("rows", &count[0].0, site)?;
        let bounds = [self.min.map_or(0, i64::from), self.max.map_or(i64::MAX, i64::from)].map(Expr::long);
        plan.filter(&template("`rows` NOT BETWEEN @1 AND @2", &bounds), site)?;
        Ok(format!("it must be {rule}"))
    }
}
