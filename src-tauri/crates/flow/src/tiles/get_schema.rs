use std::sync::Arc;

use arrow::array::{ArrayRef, LargeStringArray, RecordBatch, StringViewArray};
use inlay_formula::syntax::Expr;

use super::info::{Category, Evidence, TileInfo};
use super::shared::or_default;
use super::{Tile, settings};
use crate::Result;
use crate::plan::Plan;
use crate::planner::Planning;

settings! {
    pub struct GetSchemaSettings {
        pub name_field: String,
        pub type_field: String,
        pub expr_field: String,
    }
}

impl Tile for GetSchemaSettings {
    const INFO: TileInfo = TileInfo {
        details: "Its columns are called `name`, `type` and `expr` unless set. Fed straight into Meta Select, it reproduces \
                  the input.",
        evidence: Evidence::Guessed,
        initial: r#"{"nameField": "name", "typeField": "type", "exprField": "expr"}"#,
        ..TileInfo::new(
            "Get Schema",
            Category::Advanced,
            "Gives a row for each column: its name, its type and an expression for it.",
        )
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        let columns = || tile.inputs[0].plan.columns().iter();
        let names = StringViewArray::from_iter_values(columns().map(|column| &column.name));
        let types =
            StringViewArray::from_iter_values(columns().map(|column| column.shown_type().to_string()));
        let references = LargeStringArray::from_iter_values(
            columns().map(|column| Expr::column(&*column.name).to_string()),
        );
        let schema = RecordBatch::try_from_iter([
            (or_default(&self.name_field, "name"), Arc::new(names) as ArrayRef),
            (or_default(&self.type_field, "type"), Arc::new(types)),
            (or_default(&self.expr_field, "expr"), Arc::new(references)),
        ])?;
        Ok(vec![Plan::values(&schema, &tile.site)])
    }
}
