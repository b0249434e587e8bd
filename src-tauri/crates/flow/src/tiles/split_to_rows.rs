use std::sync::Arc;

use arrow::array::{ArrayRef, AsArray, StringViewBuilder};
use inlay_formula::Type;

use super::info::{Category, Evidence, TileInfo};
use super::shared::or_default;
use super::shared::splitting::Splitter;
use super::{Tile, settings};
use crate::Result;
use crate::plan::{ColumnId, Expanded, Expansion, Operator, Plan};
use crate::planner::Planning;

settings! {
    pub struct SplitToRowsSettings {
        pub source_column: String,
        pub delimiter: String,
        pub use_regex: bool,
        /// Empty to write over the source column.
        pub target_column: String,
        pub trim: bool,
        pub skip_empty: bool,
    }
}

impl Tile for SplitToRowsSettings {
    const INFO: TileInfo = TileInfo {
        details: "Other columns repeat. A row with null, or with no piece left, stays once with null.",
        evidence: Evidence::InlayOnly,
        initial: r#"{"delimiter": ",", "trim": true}"#,
        columns: &["sourceColumn", "targetColumn"],
        ..TileInfo::new(
            "Split to Rows",
            Category::Reshape,
            "Gives one row for each piece of a delimited text.",
        )
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        let (mut plan, site) = (tile.input(), &tile.site);
        let source = plan.find(&self.source_column, &site.field("sourceColumn"))?;
        let (splitter, settings) = (Splitter::new(&self.delimiter, self.use_regex, site)?, self.clone());
        let (text, piece) = (plan.cast(source.id, Type::String, site)?, ColumnId::fresh(Type::String));
        let body = Arc::new(move |texts: &[ArrayRef]| settings.split(&splitter, &texts[0]));
        plan.push(
            Operator::Expand(Expansion { arguments: vec![text], columns: vec![piece], growth: 4, body }),
            site,
        );
        plan.put(or_default(&self.target_column, &source.name), piece);
        Ok(vec![plan])
    }
}

impl SplitToRowsSettings {
    fn split(&self, splitter: &Splitter, texts: &ArrayRef) -> Result<Expanded> {
        let (mut origins, mut column, mut pieces) = (Vec::new(), StringViewBuilder::new(), Vec::new());
        for (text, row) in texts.as_string_view().iter().zip(0_u32..) {
            pieces.clear();
            text.map(|text| splitter.split(text, usize::MAX, &mut pieces)).transpose()?;
            if self.trim {
                pieces.iter_mut().for_each(|piece| *piece = piece.trim());
            }
            pieces.retain(|piece| !(self.skip_empty && piece.is_empty()));
            if pieces.is_empty() {
                column.append_null();
            }
            pieces.iter().for_each(|piece| column.append_value(piece));
            origins.extend(std::iter::repeat_n(row, pieces.len().max(1)));
        }
        Ok(Expanded { origins: Some(origins.into()), columns: vec![Arc::new(column.finish())] })
    }
}
