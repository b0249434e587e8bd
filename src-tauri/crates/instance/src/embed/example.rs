//! The example dashboard: made-up orders of a shop, cards on them, and viewers to compare.

use inlay_flow::Engine;
use inlay_flow::plan::Plan;
use inlay_workspace::{Content, Definition, Target, Viewer};
use serde_json::json;

use crate::{Instance, Result};

const DATASET: &str = "Example orders";
const DASHBOARD: &str = "Outdoor shop sales";
const ORDERS: u64 = 12_000;

const LAYOUT: &str = include_str!("example.json");

/// Seeded, so that every workspace gets the same rows.
const ORDERS_QUERY: &str = include_str!("example.sql");

impl Instance {
    /// Adds the example, or finds the one that is already there. Blocks.
    pub fn example_dashboard(&self, engine: &Engine) -> Result<Content> {
        let workspace = self.workspace();
        let is_example = |content: &Content| {
            content.title == DASHBOARD && matches!(content.definition, Definition::Dashboard(_))
        };
        if let Some(found) = workspace.contents()?.into_iter().find(is_example) {
            return Ok(found);
        }

        self.add_example_orders(engine)?;
        let dashboard = crate::card::import_dashboard(workspace, LAYOUT)?;

        let viewers = [
            (
                "West manager",
                json!({
                    "permissions": ["READ", "FILTER", "EXPORT"],
                    "filters": [{ "column": "Region", "operator": "IN", "values": ["West"] }],
                }),
            ),
            (
                "Wholesale partner",
                json!({
                    "permissions": ["READ"],
                    "filters": [{ "column": "Channel", "operator": "EQUALS", "values": ["Wholesale"] }],
                    "sqlFilters": [{ "sqlFilter": "`Category` IN ('Shelter', 'Sleep') OR `Revenue` > 500" }],
                }),
            ),
        ];
        for (name, limits) in viewers {
            let mut authorization =
                serde_json::Map::from_iter([("token".to_owned(), json!(dashboard.embed_id))]);
            authorization.extend(limits.as_object().cloned().unwrap_or_default());
            let request = format!("{:#}", json!({ "sessionLength": 60, "authorizations": [authorization] }));
            workspace.save_viewer(&Viewer { id: 0, content_id: dashboard.id, name: name.into(), request })?;
        }
        Ok(dashboard)
    }

    /// A dataset that already has the name may hold the user's own changes, so it is left alone.
    fn add_example_orders(&self, engine: &Engine) -> Result<()> {
        let (workspace, site) = (self.workspace(), self.site());
        if workspace.dataset_by_name(DATASET)?.is_some() {
            return Ok(());
        }
        let mut numbers = Plan::blank(ORDERS, &site);
        numbers.define("n", &site.parse("ROW_NUMBER()")?.0, &site)?;
        let orders = engine.collect(&inlay_flow::sql::plan(
            ORDERS_QUERY,
            vec![("numbers".into(), numbers)],
            &site,
        )?)?;
        let mut writer = workspace.stage(Target::replace(DATASET), orders.schema())?;
        writer.write(&orders)?;
        workspace.commit(vec![writer.finish()?], site.context())?;
        Ok(())
    }
}
