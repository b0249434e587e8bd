use super::info::{Category, Choices, Evidence, TileInfo, choice};
use super::shared::calculations::{self, Calculation};
use super::{Tile, settings};
use crate::Result;
use crate::plan::Plan;
use crate::planner::Planning;

const TEXT: &[&str] = &["Text"];
const PADDED: &[&str] = &["Text", "Length"];

const OPERATIONS: Choices = Choices {
    field: "calcType",
    options: &[
        choice("SUBSTRING", "Substring").computing(
            "SUBSTRING(@1, @2, IFNULL(LONG(@3), CHAR_LENGTH(@1)) - LONG(@2) + 1)",
            &["Text", "Start", "End (optional)"],
        ),
        choice("TRIM", "Trim both ends").computing("TRIM(@1)", TEXT).or(&["TRIM_BOTH"]),
        choice("TRIM_LEFT", "Trim the start").computing("LTRIM(@1)", TEXT).or(&["LTRIM"]),
        choice("TRIM_RIGHT", "Trim the end").computing("RTRIM(@1)", TEXT).or(&["RTRIM"]),
        choice("PAD_LEFT", "Pad the start with spaces")
            .computing("LPAD(@1, GREATEST(LONG(@2), CHAR_LENGTH(@1)), ' ')", PADDED)
            .or(&["LPAD"]),
        choice("PAD_RIGHT", "Pad the end with spaces")
            .computing("RPAD(@1, GREATEST(LONG(@2), CHAR_LENGTH(@1)), ' ')", PADDED)
            .or(&["RPAD"]),
    ],
};

settings! {
    pub struct StringOperationsSettings {
        pub calculations: Vec<Calculation>,
    }
}

impl Tile for StringOperationsSettings {
    const INFO: TileInfo = TileInfo {
        details: "Operands are given as in Calculator. Positions count from 1 and include both ends. Padding never shortens a text.",
        evidence: Evidence::Guessed,
        initial: r#"{"calculations": [{"calcType": "TRIM"}]}"#,
        choices: &[OPERATIONS],
        columns: calculations::COLUMNS,
        formulas: calculations::FORMULAS,
        ..TileInfo::new("String Operations", Category::Text, "Adds columns that cut, trim or pad text.")
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        calculations::plan(&self.calculations, &OPERATIONS, tile)
    }
}
