use super::info::{Category, Evidence, TileInfo};
use super::shared::folded;
use super::{Tile, settings};
use crate::Result;
use crate::plan::Plan;
use crate::planner::Planning;

settings! {
    pub struct RemoveDuplicatesSettings {
        pub fields: Vec<DuplicateKey>,
    }

    pub struct DuplicateKey {
        pub name: String,
        pub case_insensitive: bool,
    }
}

impl Tile for RemoveDuplicatesSettings {
    const INFO: TileInfo = TileInfo {
        details: "Each entry of `fields` has a `name` and may be `caseInsensitive`. With none, whole rows are compared. \
                  Nulls equal each other.",
        evidence: Evidence::Confirmed,
        columns: &["fields.name"],
        ..TileInfo::new(
            "Remove Duplicates",
            Category::Rows,
            "Keeps the first of the rows that agree in the listed columns.",
        )
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        let mut plan = tile.input();
        let mut keys = if self.fields.is_empty() { plan.ids() } else { Vec::new() };
        for (site, key) in tile.site.each("fields", &self.fields) {
            let column = plan.find(&key.name, &site.field("name"));
            keys.extend(tile.attempt(
                column.and_then(|column| plan.compute(&folded(&column, key.case_insensitive), &site)),
            ));
        }
        plan.distinct(&keys, &tile.site);
        Ok(vec![plan])
    }
}
