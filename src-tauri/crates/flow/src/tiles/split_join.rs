use inlay_formula::syntax::JoinKind;

use super::info::{Category, Evidence, Inputs, TileInfo};
use super::join_data::{JoinDataSettings, JoinExtras, JoinedColumn};
use super::{Tile, settings};
use crate::Result;
use crate::plan::Plan;
use crate::planner::Planning;

const DEFAULT_NAMES: [&str; 3] = ["Matched", "Left only", "Right only"];

settings! {
    /// An output without a name is switched off. Join Data's fields are repeated, because serde reads
    /// flattened ones strictly.
    pub struct SplitJoinSettings {
        pub step1: String,
        pub step2: String,
        pub keys1: Vec<String>,
        pub keys2: Vec<String>,
        pub on: String,
        pub schema_modification1: Vec<JoinedColumn>,
        pub schema_modification2: Vec<JoinedColumn>,
        pub inner_table: String,
        pub left_anti_table: String,
        pub right_anti_table: String,
        pub inlay: JoinExtras,
    }
}

impl Tile for SplitJoinSettings {
    const INFO: TileInfo = TileInfo {
        details: "It matches as Join Data does. The unmatched outputs have their own side's columns, unchanged.",
        inputs: Inputs::two(&["Left", "Right"]),
        evidence: Evidence::Guessed,
        initial: r#"{"innerTable": "Matched", "leftAntiTable": "Left only", "rightAntiTable": "Right only"}"#,
        columns: JoinDataSettings::INFO.columns,
        second_input_columns: JoinDataSettings::INFO.second_input_columns,
        formulas: JoinDataSettings::INFO.formulas,
        ..TileInfo::new(
            "Split Join",
            Category::Combine,
            "Gives the matched rows and each side's unmatched rows apart.",
        )
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        let join = self.as_join();
        let sides = join.sides(tile.pair(&self.step1, &self.step2), &tile.site)?;
        let [inner, left_only, right_only] = self.names().map(|name| !name.is_empty());
        let mut plans = Vec::new();
        if inner {
            plans.push(join.join(sides.clone(), JoinKind::Inner, tile)?);
        }
        for (is_wanted, own, other) in
            [(left_only, &sides.left, &sides.right), (right_only, &sides.right, &sides.left)]
        {
            if is_wanted {
                let mut unmatched = own.clone().unmatched(other.clone(), &sides.condition, &sides.site)?;
                unmatched.qualify(None);
                plans.push(unmatched);
            }
        }
        Ok(plans)
    }

    fn branches(&self) -> Vec<String> {
        self.names().into_iter().filter(|name| !name.is_empty()).map(str::to_owned).collect()
    }
}

impl SplitJoinSettings {
    fn names(&self) -> [&str; 3] {
        let names = [&self.inner_table, &self.left_anti_table, &self.right_anti_table].map(String::as_str);
        if names == [""; 3] { DEFAULT_NAMES } else { names }
    }

    pub(crate) fn as_join(&self) -> JoinDataSettings {
        let Self {
            step1, step2, keys1, keys2, on, schema_modification1, schema_modification2, inlay, ..
        } = self.clone();
        let (join_type, relationship_type) = Default::default();
        JoinDataSettings {
            join_type,
            relationship_type,
            step1,
            step2,
            keys1,
            keys2,
            on,
            schema_modification1,
            schema_modification2,
            inlay,
        }
    }
}
