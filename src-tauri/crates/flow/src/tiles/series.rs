use super::info::{Category, Evidence, Inputs, TileInfo};
use super::shared::{NamedFormula, add_formulas, or_default};
use super::{Tile, settings};
use crate::Result;
use crate::plan::Plan;
use crate::planner::Planning;

const NUMBER: &str = "ROW_NUMBER()";

settings! {
    pub struct SeriesSettings {
        pub row_count: Option<u32>,
        pub expressions: Vec<NamedFormula>,
    }
}

impl Tile for SeriesSettings {
    const INFO: TileInfo = TileInfo {
        details: "Each column is a formula, in which `ROW_NUMBER()` counts from 1.",
        inputs: Inputs::NONE,
        evidence: Evidence::Guessed,
        initial: r#"{"rowCount": 10, "expressions": [{"fieldName": "Number", "expression": "ROW_NUMBER()"}]}"#,
        formulas: &["expressions.expression"],
        ..TileInfo::new("Series", Category::Data, "Generates numbered rows.")
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        let count =
            self.row_count.ok_or_else(|| tile.site.field("rowCount").fault("Enter the number of rows."))?;
        let mut formulas = self.expressions.clone();
        if formulas.is_empty() {
            formulas.push(NamedFormula {
                field_name: "Number".into(),
                expression: String::new(),
                settings: None,
            });
        }
        formulas
            .iter_mut()
            .for_each(|formula| formula.expression = or_default(&formula.expression, NUMBER).to_owned());
        let mut plan = Plan::blank(count.into(), &tile.site);
        add_formulas(&mut plan, &formulas, tile)?;
        Ok(vec![plan])
    }
}
