//! Computes what a card shows. Grouping happens in the engine, so only what is drawn leaves it.

mod import;
mod query;

use inlay_flow::plan::Plan;
use inlay_flow::{Engine, Grid, Problem};
use inlay_formula::Type;
use inlay_workspace::{Card, CardOrder, Chart, DateGrain, NumberFormat};
use serde::{Deserialize, Serialize};

pub use self::import::import_dashboard;
use crate::{Access, Instance, Result};

/// The most rows in one answer: a chart's points, or a page of a table.
const MAX_CARD_ROWS: u32 = 5_000;

/// Which part of a table is wanted. Charts are always whole.
#[derive(Clone, Copy, Debug, Default, Deserialize, specta::Type)]
#[serde(default)]
pub struct CardPage {
    pub offset: u32,
    pub limit: Option<u32>,
    pub order: Option<CardOrder>,
}

#[derive(Debug, Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct CardData {
    pub columns: Vec<CardColumn>,
    pub rows: Vec<Vec<Option<String>>>,
    /// Of the whole card, where `rows` may be a part.
    pub row_count: u64,
    /// A grouped table's values over all its rows.
    pub totals: Option<Vec<Option<String>>>,
}

#[derive(Debug, Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct CardColumn {
    pub name: String,
    #[serde(rename = "type")]
    pub ty: Type,
    pub is_value: bool,
    pub format: NumberFormat,
    pub grain: Option<DateGrain>,
    /// The dataset's column that a click on this one filters.
    pub source: Option<inlay_flow::ColumnInfo>,
}

impl Instance {
    /// All the card's rows. Blocks.
    pub fn card_rows(&self, access: &Access, card: &Card, order: Option<CardOrder>) -> Result<Plan> {
        Ok(query::plan(card, &self.rows(access, &card.dataset_id)?.plan, order, &self.site())?)
    }

    /// Blocks.
    pub fn card_data(
        &self,
        engine: &Engine,
        access: &Access,
        card: &Card,
        page: CardPage,
    ) -> Result<CardData> {
        let (site, rows) = (self.site(), self.rows(access, &card.dataset_id)?.plan);
        let is_table = card.chart == Chart::Table;
        let CardPage { offset, limit, order } = if is_table { page } else { CardPage::default() };
        let (offset, limit) =
            (u64::from(offset), u64::from(limit.unwrap_or(MAX_CARD_ROWS).min(MAX_CARD_ROWS)));

        // Groups are all computed anyway, so taking more of them usually saves a second pass to count them.
        let wanted = if card.values.is_empty() { limit } else { MAX_CARD_ROWS.into() };
        let mut part = query::plan(card, &rows, order, &site)?;
        part.limit(offset, Some(wanted), &site);
        let batch = engine.collect(&part)?;
        let found = batch.num_rows() as u64;
        let Grid { columns, rows: cells } = Grid::of(&batch.slice(0, found.min(limit) as usize));

        let row_count = match card.limit {
            Some(most) if offset == 0 && found == u64::from(most) => found,
            _ if found < wanted && (found > 0 || offset == 0) => offset + found,
            // Counting needs no order, and sorting would be most of its work.
            _ => engine.count(&query::plan(&Card { order: None, ..card.clone() }, &rows, None, &site)?)?,
        };

        // A total under the top few would not be theirs. A value that reads its group has no total, and fails to plan.
        let has_totals =
            is_table && card.limit.is_none() && !card.groups.is_empty() && !card.values.is_empty();
        let totals = match has_totals.then(|| query::totals(card, &rows, &site)) {
            Some(Ok(totals)) => Grid::of(&engine.collect(&totals)?).rows.pop(),
            _ => None,
        };

        let describe = |(index, column): (usize, inlay_flow::ColumnInfo)| {
            let field = card.groups.iter().chain(&card.values).nth(index);
            let is_value = field.is_some() && index >= card.groups.len();
            let source = match field {
                None => Some(column.clone()),
                Some(field) if is_value || field.formula.is_some() => None,
                Some(field) => rows.find(&field.column, &site).ok().map(|found| inlay_flow::ColumnInfo {
                    name: found.name.to_string(),
                    ty: found.shown_type(),
                }),
            };
            CardColumn {
                name: column.name,
                ty: column.ty,
                is_value,
                format: field.map(|field| field.format).unwrap_or_default(),
                grain: field.filter(|field| field.formula.is_none()).and_then(|field| field.grain),
                source,
            }
        };
        let columns = columns.into_iter().enumerate().map(describe).collect();
        Ok(CardData { columns, rows: cells, row_count, totals })
    }

    /// What is wrong with a card's definition, with the field and the text at fault. Reads no rows.
    pub fn card_problem(&self, card: &Card) -> Result<Option<Problem>> {
        let Some(dataset) = self.workspace().dataset_by_id(&card.dataset_id)? else {
            return Ok(Some(self.site().field("datasetId").fault("Choose a dataset.")));
        };
        Ok(query::plan(card, &self.columns_of(&dataset), None, &self.site()).err())
    }
}
