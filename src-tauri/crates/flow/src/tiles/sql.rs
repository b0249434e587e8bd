use super::info::{Category, Evidence, Inputs, TileInfo};
use super::{Tile, settings};
use crate::Result;
use crate::plan::Plan;
use crate::planner::Planning;

settings! {
    pub struct SqlSettings {
        pub statements: Vec<String>,
    }
}

impl Tile for SqlSettings {
    const INFO: TileInfo = TileInfo {
        details: "Tables are the upstream tiles, by name. It takes joins, `WITH`, subqueries, `UNION`, `INTERSECT`, `EXCEPT` \
                  and windows, and its expressions are [formulas](formulas.md). It cannot reach files.",
        inputs: Inputs::at_least(0),
        evidence: Evidence::Confirmed,
        initial: r#"{"statements": [""]}"#,
        formulas: &["statements"],
        ..TileInfo::new("SQL", Category::Advanced, "Runs one SELECT over its inputs.")
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        let mut statements =
            tile.site.each("statements", &self.statements).filter(|(_, text)| !text.trim().is_empty());
        let missing = || tile.site.field("statements").field(0).fault("Enter a SELECT statement.");
        let (site, statement) = statements.next().ok_or_else(missing)?;
        if let Some((site, _)) = statements.next() {
            return Err(site.fault("Only one SELECT statement is allowed."));
        }
        let mut tables = Vec::new();
        for input in &tile.inputs {
            let names = [input.branch.as_str(), input.source.name()];
            tables.extend(
                names
                    .into_iter()
                    .filter(|name| !name.is_empty())
                    .map(|name| (name.to_owned(), input.plan.clone())),
            );
        }
        Ok(vec![crate::sql::plan(statement, tables, &site)?])
    }
}
