use super::info::{Category, TileInfo};
use super::{Tile, settings};
use crate::Result;
use crate::plan::Plan;
use crate::planner::Planning;

settings! {
    pub struct LimitSettings {
        pub limit: Option<u32>,
        pub offset: Option<u32>,
    }
}

impl Tile for LimitSettings {
    const INFO: TileInfo = TileInfo {
        details: "`offset` is the number of rows to skip first. Without a `limit`, all the rest pass. It stops \
                  reading once it has its rows, so a formula before it may never meet a later row that would fail.",
        initial: r#"{"limit": 100}"#,
        ..TileInfo::new("Limit", Category::Rows, "Keeps the first so many rows.")
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        let mut plan = tile.input();
        plan.limit(self.offset.unwrap_or(0).into(), self.limit.map(u64::from), &tile.site);
        Ok(vec![plan])
    }
}
