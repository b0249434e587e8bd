use super::info::{Category, Evidence, TileInfo};
use super::shared::TYPES;
use super::shared::column_changes::{Changes, ColumnChange, changed, find_listed};
use super::{Tile, settings};
use crate::Result;
use crate::plan::Plan;
use crate::planner::Planning;

settings! {
    pub struct AlterColumnsSettings {
        pub fields: Vec<ColumnChange>,
    }
}

impl Tile for AlterColumnsSettings {
    const INFO: TileInfo = TileInfo {
        details: "Other columns pass through. `dateFormat` is a Java pattern such as `dd/MM/yyyy`. A value that does not \
                  convert fails the run.",
        evidence: Evidence::Confirmed,
        choices: &[TYPES],
        initial: r#"{"fields": [{}]}"#,
        columns: &["fields.name"],
        ..TileInfo::new(
            "Alter Columns",
            Category::Columns,
            "Renames columns, changes their types or removes them.",
        )
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        let (mut plan, mut changes) = (tile.input(), Changes::new());
        for (site, change) in tile.site.each("fields", &self.fields) {
            let Some(Some(column)) = tile.attempt(find_listed(&plan, &change.name, &site)) else { continue };
            // A column listed twice takes both changes.
            let Some(current) = changes.get(&column.name).cloned().unwrap_or(Some(column.clone())) else {
                continue;
            };
            if let Some(result) = tile.attempt(change.apply(&mut plan, &current, &site)) {
                changes.insert(column.name, result);
            }
        }
        plan.latent = changed(&plan.latent, &changes);
        plan.rearrange(changed(plan.columns(), &changes));
        Ok(vec![plan])
    }
}
