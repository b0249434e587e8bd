use super::info::{Category, TileInfo};
use super::shared::stacking::{Cell, unpivot};
use super::shared::{new_name, or_default};
use super::{Tile, settings};
use crate::Result;
use crate::plan::Plan;
use crate::planner::Planning;

settings! {
    pub struct UnpivotSettings {
        /// The name of the label column.
        pub typefield: String,
        pub fields: Vec<UnpivotField>,
    }

    pub struct UnpivotField {
        pub source_field: String,
        /// The label. Empty for the source column's name.
        pub typefield_value: String,
        /// The name of the value column.
        pub dest_field: String,
    }
}

impl Tile for UnpivotSettings {
    const INFO: TileInfo = TileInfo {
        details: "Each entry of `fields` gives a row that has `typefieldValue` in the column `typefield` and the value of \
                  `sourceField` in the column `destField`. Other columns repeat, nulls keep their row, and types widen as \
                  in Append Rows. Entries with one label and different value columns share a row.",
        initial: r#"{"typefield": "Label"}"#,
        columns: &["fields.sourceField", "fields.destField", "typefield"],
        ..TileInfo::new("Unpivot", Category::Reshape, "Turns the listed columns into rows.")
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        let (plan, site) = (tile.input(), &tile.site);
        let first = self
            .fields
            .first()
            .ok_or_else(|| site.field("fields").fault("Choose the columns to turn into rows."))?;
        let mut cells = Vec::new();
        for (site, field) in site.each("fields", &self.fields) {
            let source = plan.find(&field.source_field, &site.field("sourceField"))?;
            let destination =
                new_name(or_default(&field.dest_field, &first.dest_field), &site.field("destField"))?;
            cells.push(Cell {
                label: or_default(&field.typefield_value, &source.name).to_owned(),
                destination,
                source,
            });
        }
        Ok(vec![unpivot(plan, new_name(&self.typefield, &site.field("typefield"))?, &cells, site)?])
    }
}
