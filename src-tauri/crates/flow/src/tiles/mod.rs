//! The tiles. Each is one module: its settings as Domo spells them, its [`TileInfo`], and its plan.

mod foreign;
mod info;
mod reference;
mod references;
mod shared;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

pub(crate) use self::foreign::cannot_run;
pub use self::foreign::foreign_title;
pub use self::info::{Category, Choice, Choices, Evidence, Inputs, TileInfo};
pub use self::input::input_dataset;
pub(crate) use self::input::{is_batch_column, plan_file, plan_source, read_options, source_of};
pub use self::output::output_name;
pub use self::reference::reference_page;
pub(crate) use self::references::faults_without_columns;
pub use self::references::{Reference, ReferenceKind, references};
pub(crate) use self::shared::NamedFormula;
pub use self::shared::template;
use crate::document::{lenient, list, merge, text};
use crate::plan::Plan;
use crate::planner::Planning;
use crate::{Action, Result, Site};

pub const INPUT: &str = "LoadFromVault";
pub const OUTPUT: &str = "PublishToVault";
pub(crate) const APPEND: &str = "UnionAll";
pub(crate) const ASSERT: &str = "InlayAssert";
pub(crate) const GET_SCHEMA: &str = "SchemaAction";

trait Tile: Serialize + DeserializeOwned {
    const INFO: TileInfo;

    /// One plan for each output.
    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>>;

    /// The names of a split tile's outputs.
    fn branches(&self) -> Vec<String> {
        Vec::new()
    }

    /// Fills the fields in which Domo repeats what others say.
    fn derive(&mut self) {}
}

macro_rules! tiles {
    ($($kind:ident => $module:ident::$settings:ident,)*) => {
        $(pub mod $module;)*

        /// A tile's settings, tagged with Domo's name for its type.
        #[derive(Debug, Clone, Serialize, Deserialize, specta::Type)]
        #[serde(tag = "type")]
        #[allow(clippy::upper_case_acronyms, reason = "the variants are Domo's type names")]
        pub enum TileSettings {
            $($kind($module::$settings),)*
        }

        /// Every tile that runs locally, in the palette's order.
        pub fn catalogue() -> &'static [TileInfo] {
            const CATALOGUE: &[TileInfo] = &[$(TileInfo { kind: stringify!($kind), ..<$module::$settings>::INFO },)*];
            CATALOGUE
        }

        impl TileSettings {
            fn read(kind: &str, raw: &Value, site: &Site) -> Result<Option<Self>> {
                Ok(match kind {
                    $(stringify!($kind) => Some(Self::$kind(lenient::read(raw, site)?)),)*
                    _ => None,
                })
            }

            pub fn info(&self) -> TileInfo {
                match self {
                    $(Self::$kind(_) => TileInfo { kind: stringify!($kind), ..<$module::$settings>::INFO },)*
                }
            }

            pub(crate) fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
                match self {
                    $(Self::$kind(settings) => settings.plan(tile),)*
                }
            }

            fn branches(&self) -> Vec<String> {
                match self {
                    $(Self::$kind(settings) => settings.branches(),)*
                }
            }

            fn derive(&mut self) {
                match self {
                    $(Self::$kind(settings) => settings.derive(),)*
                }
            }
        }
    };
}

tiles! {
    LoadFromVault => input::InputSettings,
    PublishToVault => output::OutputSettings,
    FixedInput => fixed_input::FixedInputSettings,
    ExpressionRowGenerator => series::SeriesSettings,
    ExpressionEvaluator => add_formula::AddFormulaSettings,
    SelectValues => select_columns::SelectColumnsSettings,
    Metadata => alter_columns::AlterColumnsSettings,
    Constant => add_constants::AddConstantsSettings,
    SetValueField => duplicate_column::DuplicateColumnSettings,
    ValueMapper => value_mapper::ValueMapperSettings,
    StashAction => store_columns::StoreColumnsSettings,
    UnstashAction => restore_columns::RestoreColumnsSettings,
    Filter => filter_rows::FilterRowsSettings,
    SplitFilter => split_filter::SplitFilterSettings,
    Unique => remove_duplicates::RemoveDuplicatesSettings,
    Order => order::OrderSettings,
    Limit => limit::LimitSettings,
    InlayAssert => assert::AssertSettings,
    MergeJoin => join_data::JoinDataSettings,
    SplitJoin => split_join::SplitJoinSettings,
    UnionAll => append_rows::AppendRowsSettings,
    GroupBy => group_by::GroupBySettings,
    WindowAction => rank_and_window::RankAndWindowSettings,
    Denormaliser => pivot::PivotSettings,
    Normalizer => unpivot::UnpivotSettings,
    NormalizeAll => dynamic_unpivot::DynamicUnpivotSettings,
    InlaySplitToRows => split_to_rows::SplitToRowsSettings,
    JsonExpandAction => json_expander::JsonExpanderSettings,
    TextFormatting => text_formatting::TextFormattingSettings,
    ReplaceString => replace_text::ReplaceTextSettings,
    ConcatFields => combine_columns::CombineColumnsSettings,
    SplitColumnAction => split_column::SplitColumnSettings,
    StringCalculator => string_operations::StringOperationsSettings,
    NumericCalculator => calculator::CalculatorSettings,
    DateCalculator => date_operations::DateOperationsSettings,
    SQL => sql::SqlSettings,
    SchemaAction => get_schema::GetSchemaSettings,
    MetaSelectAction => meta_select::MetaSelectSettings,
}

pub fn info(kind: &str) -> Option<&'static TileInfo> {
    catalogue().iter().find(|info| info.kind == kind)
}

/// The JSON of a new, unconnected tile.
pub fn new_action(kind: &str, id: &str, name: &str) -> Option<Value> {
    let initial: Value = serde_json::from_str(info(kind)?.initial).ok()?;
    let settings = TileSettings::read(kind, &initial, &Site::default()).ok()??;
    let mut action = json!({"type": kind, "id": id, "name": name});
    action.as_object_mut()?.extend(merge::fresh(&settings.to_json()).as_object()?.clone());
    Some(action)
}

/// The names of a tile's outputs. A tile that does not split has one, with an empty name.
pub fn output_names(action: &Action) -> Vec<String> {
    let settings = action.kind().starts_with("Split").then(|| TileSettings::of(action).ok()?).flatten();
    settings
        .map(|settings| settings.branches())
        .filter(|names| !names.is_empty())
        .unwrap_or(vec![String::new()])
}

/// Whether a tile's columns depend on its input's rows.
pub(crate) fn reads_while_planning(action: &Action) -> bool {
    action.kind() == "MetaSelectAction" || text(&action.raw()["inlay"]["discoverValuesFrom"]).is_some()
}

/// How many rows a Series makes out of nothing.
pub(crate) fn generated_rows(action: &Action) -> u64 {
    match (action.kind() == "ExpressionRowGenerator").then(|| TileSettings::of(action)) {
        Some(Ok(Some(TileSettings::ExpressionRowGenerator(series)))) => series.row_count.map_or(0, u64::from),
        _ => 0,
    }
}

/// The name of the branch that a split tile describes as an object with this id.
pub(crate) fn branch_with_id<'a>(action: &Action<'a>, id: &str) -> Option<&'a str> {
    let raw = action.raw();
    let branches = list(&raw["branches"]).iter().map(|branch| &branch["table"]);
    let mut tables = branches.chain(list(&raw["tables"])).chain(raw.as_object()?.values());
    tables.find_map(|table| text(&table["name"]).filter(|_| table["id"] == id))
}

impl TileSettings {
    /// None for a tile that Inlay does not run.
    pub fn of(action: &Action) -> Result<Option<Self>> {
        Self::read(action.kind(), action.raw(), &action.site())
    }

    /// Stores these settings in a tile's JSON. Only what differs is touched, so unknown fields stay.
    pub fn write_into(&self, raw: &mut Value) {
        let before = Self::read(self.info().kind, raw, &Site::default()).ok().flatten();
        merge::apply(raw, &before.map_or(json!({}), |before| before.to_json()), &self.to_json());
    }

    fn to_json(&self) -> Value {
        let mut derived = self.clone();
        derived.derive();
        serde_json::to_value(derived).unwrap_or_default()
    }
}

/// Declares a struct of settings: plain data, in camel case on the wire, with generated UI types.
macro_rules! settings {
    ($($(#[$about:meta])* pub struct $name:ident { $($fields:tt)* })*) => {$(
        $(#[$about])*
        #[derive(Debug, Clone, serde::Serialize, serde::Deserialize, specta::Type)]
        #[serde(rename_all = "camelCase")]
        pub struct $name { $($fields)* }
    )*};
}
use settings;
