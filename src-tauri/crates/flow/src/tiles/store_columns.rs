use super::info::{Category, Evidence, TileInfo};
use super::shared::{find_names, or_default};
use super::{Tile, settings};
use crate::Result;
use crate::plan::{Column, Plan};
use crate::planner::Planning;

settings! {
    pub struct StoreColumnsSettings {
        /// The columns that go on. The rest are stored.
        pub selection: Vec<String>,
        pub stash_name: String,
    }
}

impl Tile for StoreColumnsSettings {
    const INFO: TileInfo = TileInfo {
        details: "Stored columns follow their rows through every tile but Group By, Pivot and SQL.",
        evidence: Evidence::Guessed,
        columns: &["selection"],
        ..TileInfo::new(
            "Store Columns",
            Category::Columns,
            "Passes the selected columns on and parks the rest.",
        )
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        let mut plan = tile.input();
        let selected = find_names(&plan, "selection", &self.selection, &tile.site)?;
        if selected.is_empty() {
            return Err(tile.site.field("selection").fault("Choose the columns to pass on."));
        }
        let store = Some(or_default(&self.stash_name, tile.action.name()).into());
        let rest =
            plan.columns().iter().filter(|column| !selected.iter().any(|kept| kept.name == column.name));
        let stored: Vec<Column> =
            rest.map(|column| Column { store: Option::clone(&store), ..column.clone() }).collect();
        plan.latent.extend(stored);
        plan.rearrange(selected);
        Ok(vec![plan])
    }
}
