use super::info::{Category, Choices, TileInfo, choice};
use super::{Tile, settings};
use crate::plan::{Plan, direction};
use crate::planner::Planning;
use crate::{Result, Site};

const DESCENDING: &str = "DESCENDING";

const DIRECTIONS: Choices = Choices {
    field: "orderType",
    options: &[choice("ASCENDING", "Ascending").or(&["ASC"]), choice(DESCENDING, "Descending").or(&["DESC"])],
};

settings! {
    pub struct OrderSettings {
        pub order_by: Vec<OrderEntry>,
    }

    pub struct OrderEntry {
        pub expression: OrderColumn,
        pub order_type: String,
        /// Repeats `orderType`, and decides when that is empty.
        pub invert: bool,
    }

    pub struct OrderColumn {
        /// Always `Field`.
        #[serde(rename = "type")]
        pub ty: String,
        pub name: String,
    }
}

impl Tile for OrderSettings {
    const INFO: TileInfo = TileInfo {
        details: "Ties keep their order. Text sorts by code point, and null is the lowest value.",
        choices: &[DIRECTIONS],
        initial: r#"{"orderBy": [{"orderType": "ASCENDING"}]}"#,
        columns: &["orderBy.expression.name"],
        ..TileInfo::new("Order", Category::Rows, "Sorts the rows.")
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        let (mut plan, mut keys) = (tile.input(), Vec::new());
        for (site, entry) in tile.site.each("orderBy", &self.order_by) {
            let column = plan.find(&entry.expression.name, &site.field("expression").field("name"))?;
            keys.push((column.id, direction(entry.is_descending(&site)?)));
        }
        plan.sort(keys, &tile.site);
        Ok(vec![plan])
    }

    fn derive(&mut self) {
        for entry in &mut self.order_by {
            entry.expression.ty = "Field".into();
            entry.invert = entry.is_descending(&Site::default()).unwrap_or(entry.invert);
        }
    }
}

impl OrderEntry {
    fn is_descending(&self, site: &Site) -> Result<bool> {
        match self.order_type.as_str() {
            "" => Ok(self.invert),
            given => Ok(DIRECTIONS.get(given, site)?.value == DESCENDING),
        }
    }
}
