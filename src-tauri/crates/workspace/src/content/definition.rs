//! What cards and dashboards are made of. These shapes are stored as JSON, so a new field needs a default.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, specta::Type)]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum Definition {
    Card(Card),
    Dashboard(Dashboard),
    /// A custom app, by its id.
    App {
        app: String,
    },
    /// Content of a real Domo instance, which is previewed but never served.
    Remote(RemoteEmbed),
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct Card {
    pub dataset_id: String,
    pub chart: Chart,
    /// A chart's category and series, or a table's columns. A table with no fields at all shows every column.
    pub groups: Vec<CardField>,
    /// What is summarised for each group.
    pub values: Vec<CardField>,
    /// A formula that keeps rows, or nothing.
    pub condition: String,
    pub order: Option<CardOrder>,
    pub limit: Option<u32>,
    pub is_stacked: bool,
    pub is_horizontal: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub enum Chart {
    #[default]
    Table,
    Bar,
    Line,
    Pie,
    Number,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct CardField {
    pub column: String,
    /// Stands in for the column. Among a card's values it holds its own aggregates.
    pub formula: Option<String>,
    pub summary: Option<CardSummary>,
    pub grain: Option<DateGrain>,
    /// Empty for a name made from the column's.
    pub label: String,
    pub format: NumberFormat,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub enum CardSummary {
    Sum,
    Average,
    Median,
    Minimum,
    Maximum,
    Count,
    Distinct,
    Rows,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub enum DateGrain {
    Day,
    Week,
    Month,
    Quarter,
    Year,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub enum NumberFormat {
    #[default]
    Plain,
    Percent,
    Dollars,
    Euros,
    Pounds,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct CardOrder {
    /// Counted from 0 over the groups and then the values.
    pub field: u32,
    pub is_descending: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct Dashboard {
    pub description: String,
    /// In reading order. Cards fill rows of twelve columns.
    pub cards: Vec<PlacedCard>,
    /// The columns that the filter bar always offers.
    pub filter_columns: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, specta::Type)]
pub struct PlacedCard {
    pub id: i64,
    pub width: u8,
    pub height: u8,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct RemoteEmbed {
    pub connection_id: String,
    pub embed_id: String,
    pub is_card: bool,
}
