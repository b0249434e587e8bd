use arrow::datatypes::{DataType, TimeUnit};
use serde::{Deserialize, Serialize};
use specta::Type;

/// Overrides for reading a file. Whatever is left out is detected.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, Type)]
#[serde(default, rename_all = "camelCase")]
pub struct ReadOptions {
    /// A label such as `utf-8`, `utf-16le`, `windows-1252` or `shift_jis`.
    pub encoding: Option<String>,
    /// One ASCII character, or `tab`.
    pub delimiter: Option<String>,
    /// One ASCII character, or `none`.
    pub quote: Option<String>,
    /// A sheet's name or its position from 1. In a JSON object, the key that holds the records.
    pub sheet: Option<String>,
    /// Rows above the table, blank ones included.
    pub skip_rows: Option<u32>,
    /// Rows below the table, not counting blank ones.
    pub skip_footer: Option<u32>,
    /// Whether the table's first row names its columns.
    pub header: Option<bool>,
    /// Whether a row without any value becomes a row of nulls.
    pub keep_blank_rows: Option<bool>,
    pub ragged_rows: Option<RaggedRows>,
    /// Whether spaces around unquoted text are dropped.
    pub trim: Option<bool>,
    pub decimal_mark: Option<DecimalMark>,
    pub date_order: Option<DateOrder>,
    /// What stands for null among numbers and dates, in place of `NA`, `NULL` and the like.
    pub null_values: Option<Vec<String>>,
    pub columns: Vec<ColumnOptions>,
    /// The zone of timestamps that name none.
    pub zone: Option<String>,
    /// Decides day and month order and the decimal mark when the data cannot.
    pub locale: Option<String>,
}

impl ReadOptions {
    /// The overrides of one column, added if it has none yet.
    pub fn column_mut(&mut self, name: &str) -> &mut ColumnOptions {
        let index = self.columns.iter().position(|column| column.name == name).unwrap_or_else(|| {
            self.columns.push(ColumnOptions { name: name.to_owned(), ..ColumnOptions::default() });
            self.columns.len() - 1
        });
        &mut self.columns[index]
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, Type)]
#[serde(rename_all = "camelCase")]
pub struct ColumnOptions {
    pub name: String,
    #[serde(default, rename = "type")]
    pub ty: Option<ReadType>,
    /// A Java pattern such as `dd.MM.yyyy`, or a strftime one such as `%d.%m.%Y`.
    #[serde(default)]
    pub date_pattern: Option<String>,
    #[serde(default)]
    pub bad_values: Option<BadValues>,
}

/// What becomes of a value that does not fit the type chosen for its column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, Type)]
#[serde(rename_all = "camelCase")]
pub enum BadValues {
    Fail,
    Null,
}

/// What becomes of a row with more or fewer fields than the header.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, Type)]
#[serde(rename_all = "camelCase")]
pub enum RaggedRows {
    Fail,
    /// Short rows are filled with nulls. Long rows still fail.
    Pad,
    Skip,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, Type)]
#[serde(rename_all = "camelCase")]
pub enum DecimalMark {
    Point,
    Comma,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, Type)]
#[serde(rename_all = "camelCase")]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// The types that a file's column can have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, Type)]
#[serde(rename_all = "UPPERCASE")]
pub enum ReadType {
    String,
    Long,
    Double,
    Decimal,
    Boolean,
    Date,
    DateTime,
    Duration,
}

pub(crate) const DECIMAL_PRECISION: u8 = 76;
pub(crate) const DECIMAL_SCALE: i8 = 38;

impl ReadType {
    pub const ALL: [Self; 8] = [
        Self::String,
        Self::Long,
        Self::Double,
        Self::Decimal,
        Self::Boolean,
        Self::Date,
        Self::DateTime,
        Self::Duration,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::String => "STRING",
            Self::Long => "LONG",
            Self::Double => "DOUBLE",
            Self::Decimal => "DECIMAL",
            Self::Boolean => "BOOLEAN",
            Self::Date => "DATE",
            Self::DateTime => "DATETIME",
            Self::Duration => "DURATION",
        }
    }

    pub fn parse(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|ty| ty.name().eq_ignore_ascii_case(name))
    }

    pub fn arrow(self) -> DataType {
        match self {
            Self::String => DataType::Utf8View,
            Self::Long => DataType::Int64,
            Self::Double => DataType::Float64,
            Self::Decimal => DataType::Decimal256(DECIMAL_PRECISION, DECIMAL_SCALE),
            Self::Boolean => DataType::Boolean,
            Self::Date => DataType::Date32,
            Self::DateTime => DataType::Timestamp(TimeUnit::Millisecond, Some("UTC".into())),
            Self::Duration => DataType::Duration(TimeUnit::Millisecond),
        }
    }

    pub(crate) fn from_arrow(data_type: &DataType) -> Option<Self> {
        Self::ALL.into_iter().find(|ty| &ty.arrow() == data_type)
    }
}
