use inlay_formula::syntax::Expr;
use itertools::Itertools;

use super::info::{Category, TileInfo};
use super::shared::{NamedColumn, find_all, new_name, template};
use super::{Tile, settings};
use crate::Result;
use crate::plan::Plan;
use crate::planner::Planning;

settings! {
    pub struct CombineColumnsSettings {
        pub target_field_name: String,
        pub separator: String,
        pub fields: Vec<NamedColumn>,
        pub remove_selected_fields: bool,
    }
}

impl Tile for CombineColumnsSettings {
    const INFO: TileInfo = TileInfo {
        details: "Nulls count as empty text.",
        initial: r#"{"targetFieldName": "Combined", "separator": " "}"#,
        columns: &["fields.name", "targetFieldName"],
        ..TileInfo::new("Combine Columns", Category::Text, "Joins several columns into one text.")
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        let (mut plan, site) = (tile.input(), &tile.site);
        let sources = find_all(&plan, "fields", &self.fields, site)?;
        if sources.is_empty() {
            return Err(site.field("fields").fault("Choose the columns to combine."));
        }
        let name = new_name(&self.target_field_name, &site.field("targetFieldName"))?;
        let texts = sources.iter().map(|column| template("IFNULL(STRING(@1), '')", &[column.expr()]));
        let combined = plan.compute(
            &Expr::call("CONCAT", Itertools::intersperse(texts, Expr::text(&self.separator)).collect()),
            site,
        )?;
        if self.remove_selected_fields {
            plan.drop_columns(&sources);
        }
        plan.put(name, combined);
        Ok(vec![plan])
    }
}
