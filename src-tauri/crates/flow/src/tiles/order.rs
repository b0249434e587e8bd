use super::info::{Category, Choices, TileInfo, choice};
use super::{Tile, settings};
use crate::Result;
use crate::plan::{Plan, direction};
use crate::planner::Planning;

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
            let descending = match entry.order_type.as_str() {
                "" => entry.invert,
                given => DIRECTIONS.get(given, &site)?.value == DESCENDING,
            };
            keys.push((column.id, direction(descending)));
        }
        plan.sort(keys, &tile.site);
        Ok(vec![plan])
    }

    fn derive(&mut self) {
        for entry in &mut self.order_by {
            entry.expression.ty = "Field".into();
            if !entry.order_type.is_empty() {
                entry.invert = entry.order_type == DESCENDING;
            }
        }
    }
}
