use super::info::{Category, Evidence, TileInfo};
use super::shared::TYPES;
use super::shared::column_changes::ColumnChange;
use super::{Tile, settings};
use crate::Result;
use crate::plan::Plan;
use crate::planner::Planning;

settings! {
    pub struct SelectColumnsSettings {
        pub fields: Vec<ColumnChange>,
    }
}

impl Tile for SelectColumnsSettings {
    const INFO: TileInfo = TileInfo {
        details: "Each entry has a `name`, and may have the `rename`, `type` and `dateFormat` of Alter Columns.",
        evidence: Evidence::Confirmed,
        choices: &[TYPES],
        columns: &["fields.name"],
        ..TileInfo::new(
            "Select Columns",
            Category::Columns,
            "Keeps the listed columns, in that order, and renames them.",
        )
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        if self.fields.is_empty() {
            return Err(tile.site.field("fields").fault("Choose the columns to keep."));
        }
        let (mut plan, mut columns) = (tile.input(), Vec::new());
        for (site, change) in tile.site.each("fields", &self.fields).filter(|(_, change)| !change.remove) {
            let column = plan
                .find(&change.name, &site.field("name"))
                .and_then(|column| change.apply(&mut plan, &column, &site));
            columns.extend(tile.attempt(column).flatten());
        }
        plan.select(columns);
        Ok(vec![plan])
    }
}
