//! What a formula can know besides its row.

use chrono::{DateTime, Utc};

use crate::{Locale, Zone};

#[derive(Debug, Clone, Default)]
pub struct Context {
    pub zone: Zone,
    pub locale: Locale,
    /// The flow's zone, whatever the tile or the formula sets.
    pub system_zone: Zone,
    pub system_locale: Locale,
    /// Read once, when the run starts.
    pub now: DateTime<Utc>,
    pub action_id: Option<String>,
    pub action_name: Option<String>,
    pub flow_id: Option<i64>,
    pub flow_name: Option<String>,
    pub execution_id: Option<i64>,
    pub is_preview: bool,
}
