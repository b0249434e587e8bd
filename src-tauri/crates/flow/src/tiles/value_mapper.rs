use inlay_formula::Type;
use inlay_formula::syntax::Expr;

use super::info::{Category, Choices, TileInfo, choice};
use super::shared::{TYPE_OPTIONS, constant, constant_text, holds, or_default, parse_type, template};
use super::{Tile, settings};
use crate::plan::Plan;
use crate::planner::Planning;
use crate::{Result, Site};

const KEEP_ORIGINAL: &str = "KEEP_ORIGINAL";

settings! {
    pub struct ValueMapperSettings {
        pub field_to_use: String,
        /// Empty to write over the source column.
        pub target_field: String,
        pub target_type: String,
        pub unmapped_behavior: String,
        pub default_value: String,
        pub mappings: Vec<Mapping>,
    }

    /// Each side is a value, or a formula when the value is blank.
    pub struct Mapping {
        pub from: String,
        pub from_expr: String,
        pub to: String,
        pub to_expr: String,
    }
}

impl Tile for ValueMapperSettings {
    const INFO: TileInfo = TileInfo {
        details: "Whole values match, with case, and the first match wins. A blank `from` matches null and empty text; a \
                  blank `to` gives null. Any `unmappedBehavior` but `KEEP_ORIGINAL` writes `defaultValue`.",
        choices: &[
            Choices {
                field: "unmappedBehavior",
                options: &[
                    choice(KEEP_ORIGINAL, "Keep the original value"),
                    choice("WRITE_DEFAULT", "Write a default value"),
                ],
            },
            Choices { field: "targetType", options: TYPE_OPTIONS },
        ],
        initial: r#"{"targetType": "STRING", "unmappedBehavior": "KEEP_ORIGINAL", "mappings": [{}]}"#,
        columns: &["fieldToUse", "targetField"],
        formulas: &["mappings.fromExpr", "mappings.toExpr"],
        ..TileInfo::new("Value Mapper", Category::Columns, "Replaces listed values of a column with others.")
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        let (mut plan, site) = (tile.input(), &tile.site);
        let source = plan.find(&self.field_to_use, &site.field("fieldToUse"))?;
        let ty = parse_type(&self.target_type, &site.field("targetType"))?.unwrap_or(Type::String);
        let formula = |value: &str, text: &str, site: Site| -> Result<Option<Expr>> {
            let parsed = (value.is_empty() && !text.is_empty()).then(|| site.parse(text)).transpose()?;
            parsed.map(|(expr, site)| plan.resolve(&expr, &site)).transpose()
        };

        let mut branches = Vec::new();
        for (site, mapping) in site.each("mappings", &self.mappings) {
            let from = formula(&mapping.from, &mapping.from_expr, site.field("fromExpr"))?;
            let to = formula(&mapping.to, &mapping.to_expr, site.field("toExpr"))?;
            branches.push((
                from.map_or_else(
                    || holds(&source, &mapping.from),
                    |from| template("@1 <=> @2", &[source.expr(), from]),
                ),
                to.map_or_else(|| constant(&mapping.to, ty), |to| Expr::cast(to, ty)),
            ));
        }
        let otherwise = match or_default(&self.unmapped_behavior, KEEP_ORIGINAL) {
            KEEP_ORIGINAL => Expr::cast(source.expr(), ty),
            _ => constant(&self.default_value, ty),
        };
        let mapped =
            if branches.is_empty() { otherwise } else { Expr::case(None, branches, Some(otherwise)) };
        plan.define(or_default(&self.target_field, &source.name), &mapped, &site.field("mappings"))?;
        Ok(vec![plan])
    }

    fn derive(&mut self) {
        for mapping in &mut self.mappings {
            if !mapping.from.is_empty() {
                mapping.from_expr = constant_text(&mapping.from, "STRING");
            }
            if !mapping.to.is_empty() {
                mapping.to_expr = constant_text(&mapping.to, &self.target_type);
            }
        }
    }
}
