use super::info::{Category, TileInfo};
use super::shared::{find_names, new_name};
use super::shared::stacking::{Cell, unpivot};
use super::{Tile, settings};
use crate::Result;
use crate::plan::Plan;
use crate::planner::Planning;

settings! {
    pub struct DynamicUnpivotSettings {
        /// The columns that stay columns.
        pub id_fields: Vec<String>,
        pub key_field: String,
        pub value_field: String,
    }
}

impl Tile for DynamicUnpivotSettings {
    const INFO: TileInfo = TileInfo {
        details: "Columns that the input gains later become rows too. Nulls keep their row, and types widen as in Append Rows.",
        initial: r#"{"keyField": "Label", "valueField": "Value"}"#,
        columns: &["idFields", "keyField", "valueField"],
        ..TileInfo::new(
            "Dynamic Unpivot",
            Category::Reshape,
            "Turns every column but the listed ones into rows.",
        )
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        let (plan, site) = (tile.input(), &tile.site);
        let kept = find_names(&plan, "idFields", &self.id_fields, site)?;
        let destination = new_name(&self.value_field, &site.field("valueField"))?;
        let sources =
            plan.columns().iter().filter(|column| !kept.iter().any(|kept| kept.name == column.name));
        let cells: Vec<Cell> = sources
            .map(|source| Cell { label: source.name.to_string(), source: source.clone(), destination })
            .collect();
        if cells.is_empty() {
            return Err(site
                .field("idFields")
                .fault("Every column is kept, so none is left to turn into rows."));
        }
        Ok(vec![unpivot(plan, new_name(&self.key_field, &site.field("keyField"))?, &cells, site)?])
    }
}
