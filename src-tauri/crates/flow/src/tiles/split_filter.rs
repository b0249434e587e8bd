use inlay_formula::syntax::Expr;
use itertools::Itertools;

use super::info::{Category, Evidence, TileInfo};
use super::shared::template;
use super::{Tile, settings};
use crate::Result;
use crate::plan::Plan;
use crate::planner::Planning;

settings! {
    pub struct SplitFilterSettings {
        pub branches: Vec<FilterBranch>,
        /// Names the output for rows that no branch takes. Empty for none.
        pub else_table: String,
    }

    pub struct FilterBranch {
        pub predicate: String,
        /// The output's name.
        pub table: String,
    }
}

impl Tile for SplitFilterSettings {
    const INFO: TileInfo = TileInfo {
        details: "A row goes to every branch that it matches, and to `elseTable` if it matches none.",
        evidence: Evidence::Guessed,
        initial: r#"{"branches": [{"table": "Matching"}], "elseTable": "Other"}"#,
        formulas: &["branches.predicate"],
        ..TileInfo::new("Split Filter", Category::Rows, "Sends rows to different outputs by formula.")
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        if self.branches.is_empty() {
            return Err(tile.site.field("branches").fault("Add a branch."));
        }
        if let Some(name) = self.branches().into_iter().duplicates().next() {
            return Err(tile.site.field("branches").fault(format!("Two outputs are named \"{name}\".")));
        }
        let (mut plan, mut tests) = (tile.input(), Vec::new());
        for (site, branch) in tile.site.each("branches", &self.branches) {
            let parsed = site.field("predicate").parse(&branch.predicate);
            let test = parsed
                .and_then(|(expr, site)| plan.compute(&template("BOOLEAN(@1) IS TRUE", &[expr]), &site));
            tests.push(tile.attempt(test).map_or(Expr::boolean(false), |id| id.expr()));
        }
        if !self.else_table.is_empty() {
            tests.push(Expr::negation(Expr::any(tests.clone())));
        }
        let branch = |test| {
            let mut branch = plan.clone();
            branch.filter(test, &tile.site).map(|()| branch)
        };
        tests.iter().map(branch).collect()
    }

    fn branches(&self) -> Vec<String> {
        let name = |(branch, number): (&FilterBranch, u32)| match branch.table.as_str() {
            "" => format!("Branch {number}"),
            name => name.to_owned(),
        };
        let otherwise = Some(self.else_table.clone()).filter(|name| !name.is_empty());
        self.branches.iter().zip(1..).map(name).chain(otherwise).collect()
    }
}
