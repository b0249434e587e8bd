use inlay_workspace::{Target, UpdateMethod};

use super::info::{Category, Choices, Evidence, TileInfo, choice};
use super::shared::find_names;
use super::{Tile, settings};
use crate::document::{lenient, text};
use crate::plan::{Column, Plan};
use crate::planner::Planning;
use crate::{Action, Result};

const METHODS: Choices = Choices {
    field: "versionChainType",
    options: &[
        choice("REPLACE", "Replace").or(&[""]),
        choice("APPEND", "Append").or(&["PARTITION"]),
        choice("UPSERT", "Upsert"),
    ],
};

settings! {
    pub struct OutputSettings {
        pub data_source: OutputDataset,
        pub version_chain_type: String,
        /// With `APPEND`, a column here makes the method Partition.
        pub partition_id_columns: Vec<String>,
        pub partitioned: Option<bool>,
        pub retain_partition_expression: String,
        pub upsert_columns: Vec<String>,
        pub inlay: OutputExtras,
    }

    pub struct OutputDataset {
        pub guid: String,
        #[serde(rename = "type")]
        pub ty: String,
        pub name: String,
        pub description: String,
    }

    pub struct OutputExtras {
        /// When the output goes to a CSV file, guards cells that a spreadsheet would run as formulas.
        pub guard_formulas: bool,
    }
}

impl Tile for OutputSettings {
    const INFO: TileInfo = TileInfo {
        details: "Its name is `dataSource.name`, else the tile's. `APPEND` with a column in `partitionIdColumns` replaces \
                  the partitions that the result has, then keeps those that pass `retainPartitionExpression`.",
        evidence: Evidence::Confirmed,
        choices: &[METHODS],
        initial: r#"{"dataSource": {"type": "DataFlow"}, "versionChainType": "REPLACE"}"#,
        columns: &["partitionIdColumns", "upsertColumns"],
        formulas: &["retainPartitionExpression"],
        ..TileInfo::new("Output", Category::Data, "Writes the rows to a workspace dataset.")
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        let mut plan = tile.input();
        plan.type_nulls(&tile.site)?;
        if let Some(period) = plan.columns().iter().find(|column| column.ty() == inlay_formula::Type::Period)
        {
            return Err(tile
                .site
                .about_column(&period.name)
                .fault("A PERIOD cannot be stored. Convert it to text first."));
        }
        self.target(&tile.action, &plan)?;
        Ok(vec![plan])
    }

    fn derive(&mut self) {
        self.partitioned = Some(self.is_partitioned());
    }
}

pub fn output_name<'a>(action: &Action<'a>) -> &'a str {
    text(&action.raw()["dataSource"]["name"]).unwrap_or(action.name())
}

impl OutputSettings {
    pub(crate) fn of(action: &Action) -> Result<Self> {
        lenient::read(action.raw(), &action.site())
    }

    fn is_partitioned(&self) -> bool {
        let appends =
            ["APPEND", "PARTITION"].iter().any(|method| self.version_chain_type.eq_ignore_ascii_case(method));
        appends && !self.partition_id_columns.is_empty()
    }

    pub(crate) fn target(&self, action: &Action, plan: &Plan) -> Result<Target> {
        let site = action.site();
        let names = |field, names| {
            let columns = find_names(plan, field, names, &site)?;
            Ok::<_, crate::Problem>(
                columns.iter().map(|column: &Column| column.name.to_string()).collect::<Vec<_>>(),
            )
        };
        let method = match METHODS.get(&self.version_chain_type, &site)?.value {
            "UPSERT" => match names("upsertColumns", &self.upsert_columns)? {
                keys if keys.is_empty() => {
                    return Err(site.field("upsertColumns").fault("Choose the key columns to upsert by."));
                }
                keys => UpdateMethod::Upsert { keys },
            },
            "APPEND" if self.partitioned.unwrap_or(self.is_partitioned()) => {
                let [column] =
                    <[String; 1]>::try_from(names("partitionIdColumns", &self.partition_id_columns)?)
                        .map_err(|_| {
                            site.field("partitionIdColumns")
                                .fault("Choose one column to name the partitions.")
                        })?;
                let retain =
                    Some(&self.retain_partition_expression).filter(|formula| !formula.trim().is_empty());
                retain.map(|formula| site.field("retainPartitionExpression").parse(formula)).transpose()?;
                UpdateMethod::Partition { column, retain: retain.cloned() }
            }
            "APPEND" => UpdateMethod::Append,
            _ => UpdateMethod::Replace,
        };
        let id = Some(self.data_source.guid.clone()).filter(|id| !id.is_empty());
        Ok(Target { id, name: output_name(action).to_owned(), method })
    }
}
