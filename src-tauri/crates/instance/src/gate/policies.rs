//! Row policies: a row must pass every filter of at least one.

use inlay_flow::plan::Plan;
use inlay_formula::{Context, Expr};
use inlay_workspace::{Dataset, Grant, Policy, PolicyFilter, PolicyOperator, Principal};

use super::condition::{Test, condition};
use super::exact_column;
use crate::{ApiError, Instance, Result};

impl Instance {
    /// Saves a policy whose filters fit the dataset's columns.
    pub fn save_policy(&self, dataset_id: &str, policy: &Policy) -> Result<Policy> {
        let plan = self.columns_of(&self.dataset(dataset_id)?);
        for filter in &policy.filters {
            filter_condition(filter, &plan, self.site().context())
                .map_err(|error| error.about(format_args!("The filter on \"{}\"", filter.column)))?;
        }
        Ok(self.workspace().save_policy(dataset_id, policy)?)
    }

    /// The policies that give this user rows, or `None` if the user sees them all.
    pub(crate) fn policies_of(
        &self,
        principal: &Principal,
        dataset: &Dataset,
    ) -> Result<Option<Vec<Policy>>> {
        let (workspace, user) = (self.workspace(), &principal.user);
        if !workspace.is_pdp_enabled(&dataset.id)?
            || principal.is_admin()
            || principal.has(Grant::ManageDatasets)
            || workspace.dataset_owner(&dataset.id)? == user.id
        {
            return Ok(None);
        }
        let mut policies = workspace.policies(&dataset.id)?;
        policies.retain(|policy| {
            policy.users.contains(&user.id) || user.group_ids().iter().any(|id| policy.groups.contains(id))
        });
        Ok(Some(policies))
    }
}

pub(super) fn any_policy(policies: &[Policy], plan: &Plan, context: &Context) -> Result<Expr> {
    let passes = |policy: &Policy| {
        let conditions = policy.filters.iter().map(|filter| filter_condition(filter, plan, context));
        // The reason would quote the policy's values, which are not the viewer's to see.
        conditions.collect::<Result<_>>().map(Expr::all).map_err(|_| {
            ApiError::forbidden(format!("The row policy {} no longer fits its dataset's columns.", policy.id))
        })
    };
    policies.iter().map(passes).collect::<Result<_>>().map(Expr::any)
}

fn filter_condition(filter: &PolicyFilter, plan: &Plan, context: &Context) -> Result<Expr> {
    let column = exact_column(plan, &filter.column)
        .ok_or_else(|| ApiError::bad_request("The dataset has no such column."))?;
    let test = match filter.operator {
        PolicyOperator::Equals => Test::Equal,
        PolicyOperator::Like => Test::Like,
        PolicyOperator::GreaterThan => Test::Above,
        PolicyOperator::LessThan => Test::Below,
        PolicyOperator::GreaterThanEqual => Test::AtLeast,
        PolicyOperator::LessThanEqual => Test::AtMost,
        PolicyOperator::Between => Test::Between,
        PolicyOperator::BeginsWith => Test::StartsWith,
        PolicyOperator::EndsWith => Test::EndsWith,
        PolicyOperator::Contains => Test::Contains,
    };
    let values: Vec<Option<String>> = filter.values.iter().cloned().map(Some).collect();
    let passes = match test {
        Test::Above | Test::AtLeast | Test::Below | Test::AtMost if values.len() > 1 => {
            let each = values.chunks(1).map(|value| condition(column, test, false, value, context));
            Expr::any(each.collect::<Result<_>>()?)
        }
        _ => condition(column, test, false, &values, context)?,
    };
    Ok(if filter.not { Expr::negation(passes) } else { passes })
}
