use super::info::{Category, Evidence, TileInfo};
use super::{Tile, settings};
use crate::Result;
use crate::plan::{Column, Plan};
use crate::planner::Planning;

settings! {
    pub struct RestoreColumnsSettings {
        /// Empty to restore all that are stored.
        pub stash_name: String,
    }
}

impl Tile for RestoreColumnsSettings {
    const INFO: TileInfo = TileInfo {
        details: "They come back after the other columns. Without a `stashName`, all stored columns do.",
        evidence: Evidence::Guessed,
        ..TileInfo::new(
            "Restore Columns",
            Category::Columns,
            "Brings back the columns that Store Columns parked.",
        )
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        let mut plan = tile.input();
        let is_wanted = |column: &mut Column| {
            column
                .store
                .as_deref()
                .is_some_and(|store| self.stash_name.is_empty() || store == self.stash_name)
        };
        let restored: Vec<Column> = plan
            .latent
            .extract_if(.., is_wanted)
            .map(|column| Column::new(&column.name, column.id))
            .collect();
        if restored.is_empty() {
            let name = if self.stash_name.is_empty() {
                String::new()
            } else {
                format!(" as \"{}\"", self.stash_name)
            };
            tile.warn(
                &tile.site.field("stashName"),
                format!("No columns stored{name} reach this tile, so none are restored."),
            );
        }
        plan.rearrange([plan.columns(), &restored].concat());
        Ok(vec![plan])
    }
}
