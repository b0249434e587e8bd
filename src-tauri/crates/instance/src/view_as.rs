//! What one user or one policy gets of a dataset.

use inlay_flow::{Engine, Grid};
use inlay_workspace::OWNER_ID;
use serde::Serialize;

use crate::gate::Authorization;
use crate::{Access, ApiError, Instance, Permission, Result, TokenLimits};

#[derive(Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct SeenRows {
    pub rows: u64,
    /// The rows that the dataset has.
    pub all_rows: u64,
    /// The names of the policies that give the user rows. None if no policy limits the user.
    pub policies: Option<Vec<String>>,
    pub is_pdp_enabled: bool,
    pub first_rows: Grid,
}

impl Instance {
    /// How many rows one policy gives. Blocks.
    pub fn policy_rows(&self, engine: &Engine, dataset_id: &str, policy_id: i64) -> Result<u64> {
        let authorization = Authorization {
            permissions: vec![Permission::Read],
            policies: vec![policy_id],
            ..Authorization::default()
        };
        let limits =
            TokenLimits { authorization, dataset_ids: vec![dataset_id.to_owned()], expires_at: i64::MAX };
        let access = Access { limits: Some(limits.into()), ..Access::user(OWNER_ID) };
        Ok(engine.count(&self.rows(&access, dataset_id)?.plan)?)
    }

    /// Blocks, and needs the stack that [`Instance::compute`] gives.
    pub fn seen_rows(
        &self,
        engine: &Engine,
        user_id: i64,
        dataset_id: &str,
        shown_rows: u64,
    ) -> Result<SeenRows> {
        let principal = self.workspace().principal(user_id)?;
        let principal = principal.ok_or_else(|| ApiError::forbidden("A deactivated user sees nothing."))?;
        let crate::Rows { mut plan, dataset, .. } = self.rows(&Access::user(user_id), dataset_id)?;
        let policies = self.policies_of(&principal, &dataset)?;
        let rows = if policies.is_some() { engine.count(&plan)? } else { dataset.rows };
        plan.limit(0, Some(shown_rows), &self.site());
        Ok(SeenRows {
            rows,
            all_rows: dataset.rows,
            policies: policies.map(|policies| policies.into_iter().map(|policy| policy.name).collect()),
            is_pdp_enabled: self.workspace().is_pdp_enabled(dataset_id)?,
            first_rows: Grid::of(&engine.collect(&plan)?),
        })
    }
}
