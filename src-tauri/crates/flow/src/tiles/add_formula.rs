use super::info::{Category, Evidence, TileInfo};
use super::shared::{NamedFormula, add_formulas};
use super::{Tile, settings};
use crate::Result;
use crate::plan::Plan;
use crate::planner::Planning;

settings! {
    pub struct AddFormulaSettings {
        pub expressions: Vec<NamedFormula>,
    }
}

impl Tile for AddFormulaSettings {
    const INFO: TileInfo = TileInfo {
        details: "Formulas run top to bottom and each sees those above it. A column of that name, in any case, is replaced where it \
                  stands and takes the new spelling.",
        evidence: Evidence::Confirmed,
        initial: r#"{"expressions": [{}]}"#,
        columns: &["expressions.fieldName"],
        formulas: &["expressions.expression"],
        ..TileInfo::new("Add Formula", Category::Columns, "Computes new columns, or replaces existing ones.")
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        let mut plan = tile.input();
        add_formulas(&mut plan, &self.expressions, tile)?;
        Ok(vec![plan])
    }
}
