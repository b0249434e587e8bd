//! The one way from a dataset to a caller: redirect, row policies, token filters, then the viewer's filters.
//!
//! A plan never moves a formula ahead of a filter, so nothing built on these rows can see or quote any other.

mod authorization;
mod condition;
mod filter;
mod limits;
mod policies;

use std::sync::Arc;

use arrow::array::RecordBatch;
use inlay_flow::Problem;
use inlay_flow::plan::{Column, Plan};
use inlay_formula::Expr;
use inlay_workspace::{Dataset, Policy};
use serde::Serialize;

pub use self::authorization::{Authorization, Permission, SqlFilter, check_keys};
pub use self::filter::{Filter, Operator};
use self::limits::Fitted;
pub use self::limits::TokenLimits;
use self::policies::any_policy;
use crate::{ApiError, Instance, Notes, Result};

/// Starts the message of any fault in the gate's own steps, which run on rows that the caller may not see.
const GATE_SUBJECT: &str = "While limiting the rows";

/// Who is asking for rows, and under which limits.
#[derive(Clone, Debug)]
pub struct Access {
    pub user_id: i64,
    pub limits: Option<Arc<TokenLimits>>,
    pub viewer_filters: Vec<Filter>,
}

impl Access {
    pub fn user(user_id: i64) -> Self {
        Self { user_id, limits: None, viewer_filters: Vec::new() }
    }

    /// Without a token, everything is permitted.
    pub fn may(&self, permission: Permission) -> bool {
        self.limits.as_ref().is_none_or(|limits| limits.authorization.permissions.contains(&permission))
    }

    pub fn require(&self, permission: Permission) -> Result<()> {
        if self.may(permission) {
            return Ok(());
        }
        let name = format!("{permission:?}").to_uppercase();
        Err(ApiError::forbidden(format!("The embed token lacks the {name} permission.")))
    }

    /// The same access, narrowed further.
    pub fn with_filters(&self, filters: Vec<Filter>) -> Result<Self> {
        if !filters.is_empty() {
            self.require(Permission::Filter)?;
        }
        Ok(Self { viewer_filters: [self.viewer_filters.clone(), filters].concat(), ..self.clone() })
    }
}

/// The rows of a dataset that a caller may see.
pub struct Rows {
    pub plan: Plan,
    /// After any redirect.
    pub dataset: Dataset,
    /// The rows after each stage that had something to apply, from before the first.
    pub stages: Vec<(GateStage, Plan)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub enum GateStage {
    Dataset,
    Policies,
    Filters,
    SqlFilters,
    ViewerFilters,
}

impl Instance {
    /// Blocks, and needs the stack that [`Instance::blocking`] gives.
    pub fn rows(&self, access: &Access, dataset_id: &str) -> Result<Rows> {
        let principal = self.workspace().principal(access.user_id)?;
        let principal =
            principal.ok_or_else(|| ApiError::unauthorized("The user is deactivated or deleted."))?;
        access.require(Permission::Read)?;
        if !access.viewer_filters.is_empty() {
            access.require(Permission::Filter)?;
        }
        let fitted = self.fitted(access, dataset_id)?;

        let site = self.site().about(GATE_SUBJECT);
        let mut plan = Plan::scan(self.workspace().read(&fitted.dataset)?, &site);
        let context = site.context();
        let of_filters = |filters: Vec<&Filter>| -> Result<Vec<Expr>> {
            let condition = |filter: &Filter| match exact_column(&plan, &filter.column) {
                Some(column) => filter.condition(column, context),
                None => Err(filter.refusal("The dataset has no such column.")),
            };
            filters.into_iter().map(condition).collect()
        };
        let own_policies = self.policies_of(&principal, &fitted.dataset)?;
        let token_policies = Some(&fitted.policies).filter(|policies| !policies.is_empty());
        let of_policies = |policies: &Vec<Policy>| any_policy(policies, &plan, context);
        let viewer_filters = access.viewer_filters.iter().filter(|filter| fitted.takes(filter));
        let steps = [
            (
                GateStage::Policies,
                own_policies.iter().chain(token_policies).map(of_policies).collect::<Result<_>>()?,
            ),
            (GateStage::Filters, of_filters(fitted.filters.clone())?),
            (GateStage::SqlFilters, fitted.sql_filters.clone()),
            (GateStage::ViewerFilters, of_filters(viewer_filters.collect())?),
        ];

        let mut stages = vec![(GateStage::Dataset, plan.clone())];
        for (stage, conditions) in steps.into_iter().filter(|(_, conditions)| !conditions.is_empty()) {
            conditions.iter().try_for_each(|condition| plan.filter(condition, &site))?;
            stages.push((stage, plan.clone()));
        }
        Ok(Rows { plan, dataset: fitted.dataset, stages })
    }

    fn fitted<'a>(&self, access: &'a Access, dataset_id: &str) -> Result<Fitted<'a>> {
        let Some(limits) = &access.limits else {
            return Ok(Fitted::unlimited(self, self.dataset(dataset_id)?));
        };
        if limits.expires_at <= chrono::Utc::now().timestamp() {
            return Err(ApiError::unauthorized("The embed token has expired."));
        }
        if !limits.dataset_ids.iter().any(|id| id == dataset_id) {
            return Err(ApiError::forbidden("That dataset is not part of the embed."));
        }
        let datasets = limits.fit(self, &Notes::default())?;
        datasets.into_iter().find(|fitted| fitted.original_id == dataset_id).ok_or_else(deleted_dataset)
    }

    fn dataset(&self, id: &str) -> Result<Dataset> {
        self.workspace().dataset_by_id(id)?.ok_or_else(deleted_dataset)
    }

    /// A plan with the dataset's columns and no rows, to check formulas against.
    pub(crate) fn columns_of(&self, dataset: &Dataset) -> Plan {
        Plan::values(&RecordBatch::new_empty(dataset.schema()), &self.site())
    }
}

fn deleted_dataset() -> ApiError {
    ApiError::not_found("The dataset is not in the workspace.")
}

/// A filter names its column exactly, where a formula may ignore case.
fn exact_column<'a>(plan: &'a Plan, name: &str) -> Option<&'a Column> {
    plan.columns().iter().find(|column| &*column.name == name)
}

/// A formula's fault quotes the value that it failed on, so one from inside the gate is replaced.
pub(crate) fn message_for_viewer(problem: &Problem) -> String {
    if !problem.message.contains(GATE_SUBJECT) {
        return problem.headline();
    }
    "A sqlFilter failed on a row, or the rows could not be read. The reason may quote a hidden row, so only the \
     inspector on Inlay's Embeds page shows it."
        .to_owned()
}
