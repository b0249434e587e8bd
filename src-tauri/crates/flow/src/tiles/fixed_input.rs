use std::sync::Arc;

use arrow::array::{ArrayRef, RecordBatch, StringViewArray};
use inlay_formula::Type;

use super::info::{Category, Choices, Inputs, TileInfo};
use super::shared::{TYPE_OPTIONS, new_name, or_default, parse_type};
use super::{Tile, settings};
use crate::Result;
use crate::plan::Plan;
use crate::planner::Planning;

settings! {
    pub struct FixedInputSettings {
        pub schema: Vec<FixedColumn>,
        pub rows: Vec<Vec<Option<String>>>,
    }

    pub struct FixedColumn {
        pub name: String,
        pub data_type: String,
        /// Another spelling of `dataType`.
        #[serde(rename = "type")]
        pub ty: String,
    }
}

impl Tile for FixedInputSettings {
    const INFO: TileInfo = TileInfo {
        details: "Values are text, converted to each column's type. A short row ends in nulls.",
        inputs: Inputs::NONE,
        choices: &[Choices { field: "dataType", options: TYPE_OPTIONS }],
        initial: r#"{"schema": [{"name": "Column 1", "dataType": "STRING"}], "rows": [[null]]}"#,
        ..TileInfo::new("Fixed Input", Category::Data, "Gives rows that are typed into the tile.")
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        let site = &tile.site;
        if self.schema.is_empty() {
            return Err(site.field("schema").fault("Add a column."));
        }
        if let Some(index) = self.rows.iter().position(|row| row.len() > self.schema.len()) {
            let message =
                format!("Row {} has more values than the {} columns.", index + 1, self.schema.len());
            return Err(site.field("rows").field(index).fault(message));
        }

        let mut columns = Vec::new();
        for (index, (column_site, column)) in site.each("schema", &self.schema).enumerate() {
            let name = new_name(&column.name, &column_site.field("name"))?;
            let ty = parse_type(or_default(&column.data_type, &column.ty), &column_site.field("dataType"))?;
            let cells: StringViewArray = self.rows.iter().map(|row| row.get(index)?.as_deref()).collect();
            let values = inlay_formula::convert(
                &(Arc::new(cells) as ArrayRef),
                ty.unwrap_or(Type::String),
                site.context(),
            );
            let values = values.map_err(|error| {
                let cell = site.field("rows").field(error.row).field(index);
                cell.about(format!("Column \"{name}\", row {}", error.row + 1)).fault(error.message)
            })?;
            columns.push((name, values));
        }
        Ok(vec![Plan::values(&RecordBatch::try_from_iter(columns)?, site)])
    }
}
