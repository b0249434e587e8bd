use super::info::{Category, Choices, TileInfo, choice};
use super::shared::calculations::{self, Calculation};
use super::{Tile, settings};
use crate::Result;
use crate::plan::Plan;
use crate::planner::Planning;

const TWO: &[&str] = &["First number", "Second number"];

const OPERATIONS: Choices = Choices {
    field: "calcType",
    options: &[
        choice("ADD", "Add").computing("@1 + @2", TWO),
        choice("SUBTRACT", "Subtract").computing("@1 - @2", TWO),
        choice("MULTIPLY", "Multiply").computing("@1 * @2", TWO),
        choice("DIVIDE", "Divide").computing("@1 / @2", TWO),
        choice("CEIL", "Round up").computing("CEILING(@1)", &["Number"]).or(&["CEILING"]),
        choice("FLOOR", "Round down").computing("FLOOR(@1)", &["Number"]),
    ],
};

settings! {
    pub struct CalculatorSettings {
        pub calculations: Vec<Calculation>,
    }
}

impl Tile for CalculatorSettings {
    const INFO: TileInfo = TileInfo {
        details: "Each operand is a column (`fieldA`), else a formula (`exprA`), else a value (`constantA`). Dividing by zero gives null.",
        initial: r#"{"calculations": [{"calcType": "ADD"}]}"#,
        choices: &[OPERATIONS],
        columns: calculations::COLUMNS,
        formulas: calculations::FORMULAS,
        ..TileInfo::new("Calculator", Category::Calculate, "Adds columns by simple arithmetic.")
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        calculations::plan(&self.calculations, &OPERATIONS, tile)
    }
}
