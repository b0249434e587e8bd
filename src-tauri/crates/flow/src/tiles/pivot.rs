use arrow::array::AsArray;
use inlay_formula::Type;
use inlay_formula::syntax::Expr;
use itertools::Itertools;

use super::info::{Category, Choices, TileInfo};
use super::shared::{NamedColumn, TYPE_OPTIONS, find_all, holds, or_default, parse_type, template};
use super::{Tile, settings};
use crate::plan::{Column, Placed, Plan, direction};
use crate::planner::{MAX_COLUMNS, Planning};
use crate::{Result, Site};

/// Names the column for rows whose key is null or empty.
const BLANK_KEY: &str = "(blank)";

settings! {
    pub struct PivotSettings {
        pub key_field: String,
        pub group: Vec<NamedColumn>,
        pub fields: Vec<PivotField>,
        pub inlay: PivotExtras,
    }

    pub struct PivotField {
        /// The column that gives the value.
        pub field_name: String,
        pub key_value: String,
        pub target_name: String,
        pub target_type: String,
    }

    pub struct PivotExtras {
        /// When set, every key that `fields` does not list gets a column of this column's values.
        pub discover_values_from: String,
    }
}

impl Tile for PivotSettings {
    const INFO: TileInfo = TileInfo {
        details: "Each entry of `fields` makes the column `targetName` from `fieldName`, in the row whose `keyField` is \
                  `keyValue`. Of several such rows the last wins. With a column named in `inlay.discoverValuesFrom`, every \
                  other key in the data gets a column too, in sorted order.",
        choices: &[Choices { field: "targetType", options: TYPE_OPTIONS }],
        columns: &["keyField", "group.name", "fields.fieldName", "inlay.discoverValuesFrom"],
        ..TileInfo::new("Pivot", Category::Reshape, "Turns the values of one column into columns.")
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        let (mut plan, site) = (tile.input(), &tile.site);
        let key = plan.find(&self.key_field, &site.field("keyField"))?;
        let groups = find_all(&plan, "group", &self.group, site)?;
        let mut fields: Vec<(Site, PivotField)> =
            site.each("fields", &self.fields).map(|(site, field)| (site, field.clone())).collect();
        if !self.inlay.discover_values_from.is_empty() {
            fields.extend(self.discover(&key, tile)?);
        } else if fields.is_empty() {
            return Err(site
                .field("fields")
                .fault("Add a column to make, or let the tile find them in the data."));
        }

        // First one row for each group and key, so that a last value of null wins too.
        let placed = |expr: Expr| (expr, site.clone());
        let mut values = Vec::new();
        for (site, field) in &fields {
            let source = plan.find(&field.field_name, &site.field("fieldName"))?;
            values.push(placed(template("LAST_VALUE(@1)", &[source.expr()])));
        }
        let mut keys: Vec<Placed> = groups.iter().chain([&key]).map(|column| placed(column.expr())).collect();
        let mut key_ids = plan.group(&keys, &mut values, site)?;
        let key = key_ids.pop().map_or(key, |id| Column::new("", id));

        keys = key_ids.iter().map(|id| placed(id.expr())).collect();
        for ((value, _), (_, field)) in values.iter_mut().zip(&fields) {
            *value = template(
                "LAST_NON_NULL_VALUE(IF(@1, @2, NULL))",
                &[holds(&key, &field.key_value), value.clone()],
            );
        }
        let key_ids = plan.group(&keys, &mut values, site)?;

        let mut columns: Vec<Column> =
            groups.iter().zip(key_ids).map(|(group, id)| Column::new(&group.name, id)).collect();
        for ((value, _), (site, field)) in values.iter().zip(&fields) {
            let name = or_default(&field.target_name, or_default(&field.key_value, BLANK_KEY));
            let (id, site) = (plan.compute(value, site)?, site.field("targetType").about_column(name));
            columns.push(Column::new(
                name,
                plan.cast(id, parse_type(&field.target_type, &site)?.unwrap_or(id.ty()), &site)?,
            ));
        }
        plan.select(columns);
        Ok(vec![plan])
    }
}

impl PivotSettings {
    fn discover(&self, key: &Column, tile: &Planning) -> Result<Vec<(Site, PivotField)>> {
        let site = tile.site.field("inlay").field("discoverValuesFrom");
        let mut keys = tile.input();
        keys.find(&self.inlay.discover_values_from, &site)?;
        keys.distinct(&[key.id], &site);
        keys.limit(0, Some(MAX_COLUMNS as u64 + 1), &site);
        keys.sort(vec![(key.id, direction(false))], &site);
        let text = keys.compute_as(&key.expr(), Type::String, &site)?;
        keys.select(vec![Column::new("key", text)]);
        let keys = tile.rows(keys, MAX_COLUMNS)?;
        if keys.num_rows() > MAX_COLUMNS {
            let message = format!(
                "\"{}\" has more than {MAX_COLUMNS} different values, and each would be a column.",
                key.name
            );
            return Err(tile.site.field("keyField").fault(message));
        }

        let found = keys.column(0).as_string_view().iter().map(Option::unwrap_or_default).dedup();
        let unlisted = found.filter(|key| !self.fields.iter().any(|field| field.key_value == *key));
        let field = |key: &str| PivotField {
            field_name: self.inlay.discover_values_from.clone(),
            key_value: key.to_owned(),
            target_name: String::new(),
            target_type: String::new(),
        };
        Ok(unlisted.map(|key| (site.clone(), field(key))).collect())
    }
}
