//! The values that a viewer's filter can choose from.

use inlay_flow::plan::{Column, direction};
use inlay_flow::tiles::template;
use inlay_flow::{Engine, Grid};
use inlay_formula::Expr;
use serde::Serialize;

use super::Visit;
use crate::{Access, Instance, Permission, Result};

/// A longer pick-list is searched instead.
const MAX_PICK_LIST: usize = 200;

#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct PickList {
    values: Vec<Option<String>>,
    has_more: bool,
}

impl Instance {
    /// The values that a column has in the viewer's own rows, in every dataset of the embed.
    pub(super) fn pick_list(
        &self,
        engine: &Engine,
        visit: &Visit,
        access: &Access,
        name: &str,
        search: &str,
    ) -> Result<PickList> {
        access.require(Permission::Filter)?;
        let (site, mut values, mut sources) = (self.site(), Vec::new(), 0);
        for id in self.present_datasets(visit)? {
            let mut plan = self.rows(access, id)?.plan;
            let Some(id) = plan.columns().iter().find(|column| &*column.name == name).map(|column| column.id)
            else {
                continue;
            };
            plan.distinct(&[id], &site);
            if !search.is_empty() {
                let holds =
                    template("STR_CONTAINS(LOWER(STRING(@1)), LOWER(@2))", &[id.expr(), Expr::text(search)]);
                plan.filter(&holds, &site)?;
            }
            plan.select(vec![Column::new(name, id)]);
            plan.sort(vec![(id, direction(false))], &site);
            plan.limit(0, Some(MAX_PICK_LIST as u64 + 1), &site);
            values.extend(Grid::of(&engine.collect(&plan)?).rows.into_iter().flatten());
            sources += 1;
        }
        if sources > 1 {
            values.sort();
            values.dedup();
        }
        let has_more = values.len() > MAX_PICK_LIST;
        values.truncate(MAX_PICK_LIST);
        Ok(PickList { values, has_more })
    }
}
