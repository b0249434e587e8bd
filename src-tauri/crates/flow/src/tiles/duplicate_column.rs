use inlay_formula::Type;

use super::info::{Category, TileInfo};
use super::shared::new_name;
use super::{Tile, settings};
use crate::Result;
use crate::plan::Plan;
use crate::planner::Planning;

settings! {
    pub struct DuplicateColumnSettings {
        pub fields: Vec<ColumnCopy>,
    }

    pub struct ColumnCopy {
        /// The column that takes the values.
        pub name: String,
        pub replaceby: String,
    }
}

impl Tile for DuplicateColumnSettings {
    const INFO: TileInfo = TileInfo {
        details: "`name` takes the values of `replaceby`. If it exists already, the two must have one type.",
        initial: r#"{"fields": [{}]}"#,
        columns: &["fields.replaceby", "fields.name"],
        ..TileInfo::new("Duplicate Column", Category::Columns, "Copies a column into a new or existing one.")
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        let mut plan = tile.input();
        for (site, copy) in tile.site.each("fields", &self.fields) {
            let source = plan.find(&copy.replaceby, &site.field("replaceby"))?;
            let name = new_name(&copy.name, &site.field("name"))?;
            let existing = plan.position(name).map(|index| plan.columns()[index].ty());
            if let Some(ty) = existing.filter(|&ty| ty != source.ty() && ty != Type::Null) {
                let message = format!(
                    "\"{name}\" is {ty} but \"{}\" is {}. They must have one type.",
                    source.name,
                    source.shown_type()
                );
                return Err(site.field("name").fault(message));
            }
            plan.put(name, source.id);
        }
        Ok(vec![plan])
    }
}
