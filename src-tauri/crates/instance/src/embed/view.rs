//! What the viewer's page needs to lay an embed out. It holds no rows.

use std::hash::{DefaultHasher, Hash, Hasher};

use inlay_flow::ColumnInfo;
use inlay_workspace::{Chart, Content, Definition};
use serde::Serialize;

use super::Visit;
use crate::{Instance, Permission, Result};

#[derive(Debug, Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct EmbedView {
    pub title: String,
    pub description: String,
    pub is_dashboard: bool,
    pub cards: Vec<ViewCard>,
    /// What the viewer may filter on.
    pub columns: Vec<ColumnInfo>,
    /// Those that the filter bar always offers.
    pub filter_columns: Vec<String>,
    pub may_filter: bool,
    pub may_export: bool,
    /// Changes whenever anything that the viewer sees may have.
    pub revision: String,
}

#[derive(Debug, Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct ViewCard {
    pub id: i64,
    pub title: String,
    pub width: u8,
    pub height: u8,
    /// An app has none.
    pub chart: Option<Chart>,
    pub is_stacked: bool,
    pub is_horizontal: bool,
}

impl ViewCard {
    fn of(content: &Content, (width, height): (u8, u8)) -> Self {
        let card = if let Definition::Card(card) = &content.definition { Some(card) } else { None };
        Self {
            id: content.id,
            title: content.title.clone(),
            width,
            height,
            chart: card.map(|card| card.chart),
            is_stacked: card.is_some_and(|card| card.is_stacked),
            is_horizontal: card.is_some_and(|card| card.is_horizontal),
        }
    }
}

impl Instance {
    /// Blocks.
    pub fn view(&self, visit: &Visit) -> Result<EmbedView> {
        let Visit { content, members, access, .. } = visit;
        let workspace = self.workspace();
        let mut revision = DefaultHasher::new();
        let standing =
            workspace.principal(access.user_id)?.map(|principal| (principal.role, principal.user.groups));
        format!("{content:?}{members:?}{standing:?}").hash(&mut revision);

        let mut columns: Vec<ColumnInfo> = Vec::new();
        for id in self.present_datasets(visit)? {
            let dataset = self.rows(access, id)?.dataset;
            let policies = (workspace.policies(id)?, workspace.policies(&dataset.id)?);
            format!("{:?}", (dataset.version, policies, workspace.is_pdp_enabled(&dataset.id)?))
                .hash(&mut revision);
            for column in ColumnInfo::of(&dataset.schema()) {
                if access.may(Permission::Filter) && !columns.iter().any(|known| known.name == column.name) {
                    columns.push(column);
                }
            }
        }

        let dashboard =
            if let Definition::Dashboard(dashboard) = &content.definition { Some(dashboard) } else { None };
        let size = |index: usize| {
            dashboard
                .map_or((12, 12), |dashboard| (dashboard.cards[index].width, dashboard.cards[index].height))
        };
        let mut filter_columns =
            dashboard.map(|dashboard| dashboard.filter_columns.clone()).unwrap_or_default();
        filter_columns.retain(|name| columns.iter().any(|column| column.name == *name));
        Ok(EmbedView {
            title: content.title.clone(),
            description: dashboard.map(|dashboard| dashboard.description.clone()).unwrap_or_default(),
            is_dashboard: dashboard.is_some(),
            cards: members
                .iter()
                .enumerate()
                .map(|(index, member)| ViewCard::of(member, size(index)))
                .collect(),
            columns,
            filter_columns,
            may_filter: access.may(Permission::Filter),
            may_export: access.may(Permission::Export),
            revision: format!("{:x}", revision.finish()),
        })
    }

    /// A deleted dataset breaks its own cards and nothing else.
    pub(super) fn present_datasets<'a>(&self, visit: &'a Visit) -> Result<Vec<&'a str>> {
        let mut present = Vec::new();
        for id in visit.dataset_ids() {
            present.extend(self.workspace().dataset_by_id(id)?.map(|_| id.as_str()));
        }
        Ok(present)
    }
}
