//! Shows the workspace's owner what a request for a token would give. None of this is served over HTTP.

use base64::Engine as _;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use chrono::{DateTime, Utc};
use inlay_flow::Engine;
use inlay_workspace::{Content, OWNER_ID};
use serde::Serialize;
use serde_json::Value;

use super::Visit;
use super::issue::{MAX_TOKEN_BYTES, check_size, parse_request};
use crate::gate::GateStage;
use crate::{ApiError, Instance, Notes, Result};

#[derive(Debug, Default, Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct EmbedInspection {
    /// Why the request or its token would be refused.
    pub refusal: Option<String>,
    pub token: Option<TokenFacts>,
    pub datasets: Vec<DatasetReport>,
    pub warnings: Vec<String>,
    pub domo_notes: Vec<String>,
}

#[derive(Debug, Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct TokenFacts {
    /// Its header and claims as indented JSON, with each entry of `emb` unpacked.
    pub decoded: String,
    pub bytes: u32,
    pub limit: u32,
    pub expires_at: Option<DateTime<Utc>>,
}

#[derive(Debug, Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct DatasetReport {
    pub name: String,
    pub rows: u64,
    pub redirected_to: Option<String>,
    /// The first is the dataset after any redirect. A stage with nothing to apply is left out.
    pub stages: Vec<StageReport>,
    /// No policy, filter or sqlFilter applies to it.
    pub is_untouched: bool,
    /// Why the stage after the last one failed.
    pub fault: Option<String>,
}

#[derive(Debug, Serialize, specta::Type)]
pub struct StageReport {
    pub stage: GateStage,
    pub rows: u64,
}

impl TokenFacts {
    /// Reads any JWT, without checking its signature.
    pub fn of(token: &str) -> Self {
        let part = |index: usize| {
            let bytes =
                BASE64_URL_SAFE_NO_PAD.decode(token.split('.').nth(index)?.trim_end_matches('=')).ok()?;
            serde_json::from_slice::<Value>(&bytes).ok()
        };
        let mut claims = part(1).unwrap_or_default();
        for entry in claims.get_mut("emb").and_then(Value::as_array_mut).into_iter().flatten() {
            if let Some(unpacked) = entry.as_str().and_then(|text| serde_json::from_str(text).ok()) {
                *entry = unpacked;
            }
        }
        Self {
            expires_at: claims["exp"].as_i64().and_then(|seconds| DateTime::from_timestamp(seconds, 0)),
            decoded: format!("{:#}", serde_json::json!({ "header": part(0), "claims": claims })),
            bytes: token.len() as u32,
            limit: MAX_TOKEN_BYTES as u32,
        }
    }
}

impl Instance {
    /// Blocks.
    pub fn inspect(&self, engine: &Engine, content: &Content, request: &str) -> EmbedInspection {
        let (notes, mut inspection) = (Notes::default(), EmbedInspection::default());
        let mut follow = || {
            let owner =
                self.workspace().user(OWNER_ID)?.ok_or_else(|| ApiError::internal("There is no owner."))?;
            let token = self.token_of_any_size(&owner, &parse_request(request.as_bytes())?, &notes)?;
            inspection.token = Some(TokenFacts::of(&token));
            check_size(&token)?;
            let visit = self.visit(&content.embed_id, Some(&token))?;
            for id in self.present_datasets(&visit)? {
                inspection.datasets.push(self.report(engine, &visit, id)?);
            }
            Ok(())
        };
        let refusal = follow().err().map(|error: ApiError| error.message);
        let noted = notes.entry();
        EmbedInspection { refusal, warnings: noted.warnings, domo_notes: noted.domo_notes, ..inspection }
    }

    fn report(&self, engine: &Engine, visit: &Visit, dataset_id: &str) -> Result<DatasetReport> {
        let (original, rows) = (self.workspace().find(dataset_id)?, self.rows(&visit.access, dataset_id)?);
        let mut report = DatasetReport {
            name: original.name,
            rows: original.rows,
            redirected_to: (rows.dataset.id != original.id).then_some(rows.dataset.name),
            stages: Vec::new(),
            is_untouched: rows.stages.len() == 1,
            fault: None,
        };
        for (stage, plan) in &rows.stages {
            match engine.count(plan) {
                Ok(rows) => report.stages.push(StageReport { stage: *stage, rows }),
                Err(problem) => return Ok(DatasetReport { fault: Some(problem.headline()), ..report }),
            }
        }
        Ok(report)
    }
}
