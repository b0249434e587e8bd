use inlay_formula::syntax::{Expr, Frame, OrderKey, WindowSpec};

use super::info::{Category, Choices, Evidence, TileInfo, choice};
use super::shared::{constant, new_name, template};
use super::{Tile, settings};
use crate::plan::{Placed, Plan};
use crate::planner::Planning;
use crate::{Result, Site};

const RANKING: &[&str] = &[];
const OFFSET: &[&str] = &["Column", "Rows away", "Default"];
const FRAMED: &[&str] = &["Column", "Rows before", "Rows after"];

const OPERATIONS: Choices = Choices {
    field: "operationType",
    options: &[
        choice("ROW_NUMBER", "Row number").computing("ROW_NUMBER()", RANKING),
        choice("RANK", "Rank").computing("RANK()", RANKING),
        choice("DENSE_RANK", "Dense rank").computing("DENSE_RANK()", RANKING),
        choice("LAG", "Lag: an earlier row's value").computing("LAG(@1, @2, @3)", OFFSET),
        choice("LEAD", "Lead: a later row's value").computing("LEAD(@1, @2, @3)", OFFSET),
        choice("SUM", "Sum").computing("SUM(@1)", FRAMED),
        choice("AVERAGE", "Average").computing("AVG(@1)", FRAMED).or(&["AVG"]),
        choice("COUNT", "Count").computing("COUNT(@1)", FRAMED),
        choice("MIN", "Minimum").computing("MIN(@1)", FRAMED),
        choice("MAX", "Maximum").computing("MAX(@1)", FRAMED),
    ],
};

settings! {
    pub struct RankAndWindowSettings {
        pub group_rules: Vec<WindowPartition>,
        pub order_rules: Vec<WindowOrder>,
        pub additions: Vec<WindowAddition>,
    }

    pub struct WindowPartition {
        pub column: String,
    }

    pub struct WindowOrder {
        pub column: String,
        /// True unless set.
        pub ascending: Option<bool>,
    }

    pub struct WindowAddition {
        pub name: String,
        pub operation: WindowOperation,
    }

    pub struct WindowOperation {
        /// `RANKING`, `OFFSET` or `FRAMED`, which follows from `operationType`.
        #[serde(rename = "type")]
        pub ty: String,
        pub operation_type: String,
        pub column: String,
        pub amount: Option<u32>,
        pub default_value: String,
        /// None is unbounded.
        pub preceding: Option<u32>,
        pub following: Option<u32>,
    }
}

impl Tile for RankAndWindowSettings {
    const INFO: TileInfo = TileInfo {
        details: "Rows keep their order, which also settles ties. Lag and lead take a `column`, an `amount` and a \
                  `defaultValue`. Sums and the like cover `preceding` rows before and `following` rows after, where blank \
                  means all: a running total has `following` 0. `caseSensitive` has no effect.",
        evidence: Evidence::Confirmed,
        choices: &[OPERATIONS],
        initial: r#"{"additions": [{"name": "Row number", "operation": {"operationType": "ROW_NUMBER"}}]}"#,
        columns: &["groupRules.column", "orderRules.column", "additions.operation.column", "additions.name"],
        ..TileInfo::new(
            "Rank & Window",
            Category::Aggregate,
            "Adds ranks, neighbouring rows' values and running totals.",
        )
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        let (mut plan, site) = (tile.input(), tile.site.clone());
        let column =
            |name: &str, site: Site| plan.find(name, &site.field("column")).map(|column| column.expr());
        let mut window = WindowSpec::default();
        for (site, rule) in site.each("groupRules", &self.group_rules) {
            window.partition_by.push(column(&rule.column, site)?);
        }
        for (site, rule) in site.each("orderRules", &self.order_rules) {
            let descending = rule.ascending == Some(false);
            window.order_by.push(OrderKey {
                expr: column(&rule.column, site)?,
                descending,
                nulls_first: None,
            });
        }

        let (mut names, mut results) = (Vec::new(), Vec::new());
        for (site, addition) in site.each("additions", &self.additions) {
            let result = new_name(&addition.name, &site.field("name")).and_then(|name| {
                addition.operation.call(&plan, &window, &site.field("operation").about_column(name))
            });
            if let Some(result) = tile.attempt(result) {
                names.push(&addition.name);
                results.push(result);
            }
        }
        plan.window(&mut results, &site)?;
        for (name, (result, site)) in names.into_iter().zip(&results) {
            plan.define(name, result, site)?;
        }
        Ok(vec![plan])
    }

    fn derive(&mut self) {
        for WindowAddition { operation, .. } in &mut self.additions {
            operation.ty = match OPERATIONS
                .get(&operation.operation_type, &Site::default())
                .map(|choice| choice.operands)
            {
                Ok(OFFSET) => "OFFSET".into(),
                Ok(FRAMED) => "FRAMED".into(),
                _ => "RANKING".into(),
            };
        }
    }
}

impl WindowOperation {
    fn call(&self, plan: &Plan, window: &WindowSpec, site: &Site) -> Result<Placed> {
        let operation = OPERATIONS.get(&self.operation_type, site)?;
        let (mut window, mut operands) = (window.clone(), Vec::new());
        if operation.operands != RANKING {
            let column = plan.find(&self.column, &site.field("column"))?;
            let amount = Expr::long(self.amount.map_or(1, i64::from));
            operands = vec![column.expr(), amount, constant(&self.default_value, column.shown_type())];
        }
        if operation.operands == FRAMED {
            window.frame = Some(Frame::rows(self.preceding.map(u64::from), self.following.map(u64::from)));
        }
        Ok((Expr::over(template(operation.formula, &operands), window), site.clone()))
    }
}
