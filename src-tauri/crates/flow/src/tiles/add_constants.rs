use inlay_formula::Type;

use super::info::{Category, TileInfo};
use super::shared::{TYPES, checked_constant, constant_text, new_name, parse_type};
use super::{Tile, settings};
use crate::plan::Plan;
use crate::planner::Planning;
use crate::{Result, Site};

settings! {
    pub struct AddConstantsSettings {
        pub fields: Vec<Constant>,
    }

    pub struct Constant {
        pub name: String,
        #[serde(rename = "type")]
        pub ty: String,
        pub value: String,
        /// Used when `value` is blank, for example `CURRENT_TIMESTAMP()`.
        pub expr: String,
    }
}

impl Tile for AddConstantsSettings {
    const INFO: TileInfo = TileInfo {
        details: "A blank value is null, unless `expr` holds a formula such as `CURRENT_TIMESTAMP()`.",
        choices: &[TYPES],
        initial: r#"{"fields": [{"type": "STRING"}]}"#,
        columns: &["fields.name"],
        formulas: &["fields.expr"],
        ..TileInfo::new("Add Constants", Category::Columns, "Adds columns that hold one value in every row.")
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        let mut plan = tile.input();
        for (site, field) in tile.site.each("fields", &self.fields) {
            let added = field.add_to(&mut plan, &site);
            tile.attempt(added);
        }
        Ok(vec![plan])
    }

    fn derive(&mut self) {
        for field in self.fields.iter_mut().filter(|field| !field.value.is_empty()) {
            field.expr = constant_text(&field.value, &field.ty);
        }
    }
}

impl Constant {
    fn add_to(&self, plan: &mut Plan, site: &Site) -> Result<()> {
        let name = new_name(&self.name, &site.field("name"))?;
        let (ty, site) = (parse_type(&self.ty, &site.field("type"))?, site.about_column(name));
        let id = if self.value.is_empty() && !self.expr.is_empty() {
            let (expr, site) = site.field("expr").parse(&self.expr)?;
            let id = plan.compute(&expr, &site)?;
            plan.cast(id, ty.unwrap_or(id.ty()), &site)?
        } else {
            plan.compute(
                &checked_constant(&self.value, ty.unwrap_or(Type::String), &site.field("value"))?,
                &site,
            )?
        };
        plan.put(name, id);
        Ok(())
    }
}
