use std::sync::Arc;

use arrow::array::{ArrayRef, AsArray, StringViewBuilder};
use inlay_formula::Type;

use super::info::{Category, TileInfo};
use super::shared::splitting::Splitter;
use super::shared::{NamedColumn, new_name};
use super::{Tile, settings};
use crate::Result;
use crate::plan::{ColumnId, Expanded, Expansion, Operator, Plan};
use crate::planner::Planning;

/// What `delimiterType` may stand for when `delimiter` is empty.
const NAMED_DELIMITERS: [(&str, &str); 6] =
    [("COMMA", ","), ("SPACE", " "), ("TAB", "\t"), ("SEMICOLON", ";"), ("PIPE", "|"), ("DASH", "-")];

settings! {
    pub struct SplitColumnSettings {
        pub source_column: String,
        pub delimiter: String,
        pub delimiter_type: String,
        pub use_regex: bool,
        /// Leaves surplus pieces in the last column.
        pub combine_extra_splits: bool,
        pub additions: Vec<NamedColumn>,
    }
}

impl Tile for SplitColumnSettings {
    const INFO: TileInfo = TileInfo {
        details: "Pieces fill the new columns in order, and missing ones are null. Surplus pieces are dropped, or with \
                  `combineExtraSplits` stay in the last column.",
        initial: r#"{"delimiter": ",", "additions": [{"name": "Part 1"}, {"name": "Part 2"}]}"#,
        columns: &["sourceColumn", "additions.name"],
        ..TileInfo::new("Split Column", Category::Text, "Cuts a text at a delimiter into several columns.")
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        let (mut plan, site) = (tile.input(), &tile.site);
        let source = plan.find(&self.source_column, &site.field("sourceColumn"))?;
        let named = NAMED_DELIMITERS
            .iter()
            .find(|(name, _)| self.delimiter.is_empty() && *name == self.delimiter_type);
        let splitter =
            Splitter::new(named.map_or(&self.delimiter, |(_, delimiter)| delimiter), self.use_regex, site)?;
        if self.additions.is_empty() {
            return Err(site.field("additions").fault("Add a column for the pieces."));
        }

        let columns: Vec<ColumnId> = self.additions.iter().map(|_| ColumnId::fresh(Type::String)).collect();
        let (count, most) = (columns.len(), columns.len() + usize::from(!self.combine_extra_splits));
        let body = Arc::new(move |texts: &[ArrayRef]| split(&splitter, &texts[0], count, most));
        let arguments = vec![plan.cast(source.id, Type::String, site)?];
        plan.push(Operator::Expand(Expansion { arguments, columns: columns.clone(), growth: 1, body }), site);
        for ((site, addition), id) in site.each("additions", &self.additions).zip(columns) {
            plan.put(new_name(&addition.name, &site.field("name"))?, id);
        }
        Ok(vec![plan])
    }
}

fn split(splitter: &Splitter, texts: &ArrayRef, count: usize, most: usize) -> Result<Expanded> {
    let mut columns: Vec<_> = (0..count).map(|_| StringViewBuilder::with_capacity(texts.len())).collect();
    let mut pieces = Vec::new();
    for text in texts.as_string_view() {
        pieces.clear();
        text.map(|text| splitter.split(text, most, &mut pieces)).transpose()?;
        columns.iter_mut().enumerate().for_each(|(index, column)| column.append_option(pieces.get(index)));
    }
    Ok(Expanded {
        origins: None,
        columns: columns.iter_mut().map(|column| Arc::new(column.finish()) as _).collect(),
    })
}
