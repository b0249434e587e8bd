use std::path::Path;
use std::sync::Arc;

use arrow::array::{ArrayRef, AsArray, Int64Array, RecordBatch, StringViewArray, TimestampMillisecondArray};
use arrow::datatypes::Int64Type;
use chrono::{DateTime, Utc};
use inlay_files::ReadOptions;
use inlay_formula::syntax::Expr;
use inlay_workspace::{Batch, Dataset, Workspace};

use super::info::{Category, Choices, Evidence, Inputs, TileInfo, choice};
use super::shared::template;
use super::{INPUT, Tile, settings};
use crate::document::{lenient, list, text};
use crate::plan::{Column, Plan, same_name};
use crate::planner::{Planner, Planning, Source};
use crate::{Action, Cause, Flow, Problem, Result, Site};

const BATCH_ID: &str = "_BATCH_ID_";
const BATCH_LAST_RUN: &str = "_BATCH_LAST_RUN_";

const WINDOWS: Choices = Choices {
    field: "type",
    options: &[
        choice("", "All rows").or(&["ALL"]),
        choice("NEW", "Batches since the last run"),
        choice("EXPRESSION", "Batches that pass a formula"),
    ],
};

settings! {
    pub struct InputSettings {
        pub data_source_id: String,
        pub only_load_new_versions: bool,
        pub version_window: Option<VersionWindow>,
        /// Names a column that holds each row's partition.
        pub visible_partition_column: String,
        pub inlay: FileBinding,
    }

    pub struct VersionWindow {
        #[serde(rename = "type")]
        pub ty: String,
        pub expression: String,
    }

    /// Any tile may have one, to stand in for its result.
    pub struct FileBinding {
        /// Relative to the flow.
        pub file: String,
        pub read: ReadOptions,
    }
}

impl Tile for InputSettings {
    const INFO: TileInfo = TileInfo {
        details: "It takes the file given with `--input`, else `inlay.file`, else the dataset with its `dataSourceId`, else \
                  the one with its name. A batch formula sees `batch.id`, `batch.time` and `batch.name`, the partition. \
                  `_BATCH_ID_` and `_BATCH_LAST_RUN_` can be used downstream, and are in no result until selected.",
        inputs: Inputs::NONE,
        evidence: Evidence::Confirmed,
        choices: &[WINDOWS],
        formulas: &["versionWindow.expression"],
        ..TileInfo::new("Input", Category::Data, "Reads a file or a workspace dataset.")
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        Ok(vec![plan_source(tile)?])
    }
}

pub(crate) fn is_batch_column(name: &str) -> bool {
    same_name(name, BATCH_ID) || same_name(name, BATCH_LAST_RUN)
}

pub(crate) fn source_of(planner: &Planner, action: &Action) -> Result<Option<Source>> {
    if let Some(path) = planner.environment.file_for(planner.flow, action) {
        return Ok(Some(Source::File(path)));
    }
    Ok(input_dataset(&planner.environment.workspace, planner.flow, action)?.map(Source::Dataset))
}

/// The dataset that an Input reads when no file is bound to it. Any other tile has none.
pub fn input_dataset(workspace: &Workspace, flow: &Flow, action: &Action) -> Result<Option<Dataset>> {
    if action.kind() != INPUT {
        return Ok(None);
    }
    let id = text(&action.raw()["dataSourceId"]);
    let listed =
        list(&flow.root()["inputs"]).iter().find(|input| id.is_some_and(|id| input["dataSourceId"] == id));
    let mut dataset = id.map(|id| workspace.dataset_by_id(id)).transpose()?.flatten();
    for name in
        [Some(action.name()), listed.and_then(|input| text(&input["dataSourceName"]))].into_iter().flatten()
    {
        if dataset.is_none() {
            dataset = workspace.dataset_by_name(name)?;
        }
    }
    Ok(dataset)
}

/// Plans an Input, or any tile that a file stands in for.
pub(crate) fn plan_source(tile: &mut Planning) -> Result<Plan> {
    let (planner, site) = (tile.planner, tile.site.clone());
    match source_of(planner, &tile.action)? {
        Some(Source::File(_)) if !planner.environment.may_read_files => {
            Err(site.fault("This flow may use workspace datasets only, not files."))
        }
        Some(Source::File(path)) => plan_file(tile, &path, &read_options(tile)?),
        Some(Source::Dataset(dataset)) => InputSettings::of(tile)?.read_dataset(&dataset, tile),
        None => Err(site.field("inlay").field("file").blame(Problem::caused(
            Cause::Unbound,
            "This input has no data. Choose a file, import a dataset of the same name, or pass --input TILE=FILE.",
        ))),
    }
}

pub(crate) fn read_options(tile: &Planning) -> Result<ReadOptions> {
    Ok(tile.planner.environment.read_options(InputSettings::of(tile)?.inlay.read, tile.site.context()))
}

pub(crate) fn plan_file(tile: &mut Planning, path: &Path, options: &ReadOptions) -> Result<Plan> {
    let site = tile.site.field("inlay").field("file");
    let table = tile.planner.sources.open(path, options, &site)?;
    if site.context().is_preview {
        table.warnings().iter().for_each(|warning| tile.warn(&site, warning));
    }
    let mut plan = Plan::scan(table, &site);
    if tile.action.kind() == INPUT {
        InputSettings::of(tile)?.add_batch_columns(&mut plan, (1, site.context().now, None), &site)?;
    }
    Ok(plan)
}

impl InputSettings {
    fn of(tile: &Planning) -> Result<Self> {
        lenient::read(tile.action.raw(), &tile.site)
    }

    fn read_dataset(&self, dataset: &Dataset, tile: &Planning) -> Result<Plan> {
        let (planner, site) = (tile.planner, &tile.site);
        planner.sources.note_read(dataset);
        let workspace = &planner.environment.workspace;
        let whole = Plan::scan(workspace.read(dataset)?, site);
        let selects_batches = self.only_load_new_versions || self.version_window.is_some();
        if !selects_batches && self.visible_partition_column.is_empty() && !planner.mentions_batches() {
            return Ok(whole);
        }

        let mut parts = Vec::new();
        for batch in self.chosen_batches(workspace.batches(dataset)?, dataset, tile)? {
            let mut part = Plan::scan(batch.table, site);
            self.add_batch_columns(
                &mut part,
                (batch.id, batch.written_at, batch.partition.as_deref()),
                site,
            )?;
            parts.push(part);
        }
        if parts.is_empty() {
            let mut none = whole;
            none.limit(0, Some(0), site);
            self.add_batch_columns(&mut none, (0, site.context().now, None), site)?;
            return Ok(none);
        }
        let named = parts[0].columns().len();
        parts.iter_mut().for_each(|part| part.select(part.all_columns().cloned().collect()));
        Ok(Plan::stack(parts, site)?.with_latent_from(named))
    }

    fn chosen_batches(
        &self,
        mut batches: Vec<Batch>,
        dataset: &Dataset,
        tile: &Planning,
    ) -> Result<Vec<Batch>> {
        let (flow, site) = (tile.planner.flow, tile.site.field("versionWindow"));
        let window = self.version_window.as_ref().map(|window| WINDOWS.get(&window.ty, &site)).transpose()?;
        if self.only_load_new_versions || window.is_some_and(|window| window.value == "NEW") {
            let last =
                tile.planner.environment.workspace.last_read_batch(flow.name(), flow.path(), &dataset.id)?;
            batches.retain(|batch| Some(batch.id) > last);
        }
        let formula = self
            .version_window
            .as_ref()
            .filter(|_| window.is_some_and(|window| window.value == "EXPRESSION"));
        let Some(formula) = formula else { return Ok(batches) };

        let (condition, site) = site.field("expression").parse(&formula.expression)?;
        let mut plan = describe(&batches, &site)?;
        let number = plan.number(&site);
        plan.filter(&condition, &site)?;
        plan.select(vec![Column::new("number", number)]);
        let kept = tile.planner.engine.collect(&plan)?;
        let kept = kept.column(0).as_primitive::<Int64Type>().values();
        Ok(batches
            .into_iter()
            .zip(1..)
            .filter(|(_, number)| kept.binary_search(number).is_ok())
            .map(|(batch, _)| batch)
            .collect())
    }

    fn add_batch_columns(
        &self,
        plan: &mut Plan,
        (id, time, partition): (i64, DateTime<Utc>, Option<&str>),
        site: &Site,
    ) -> Result<()> {
        if !self.visible_partition_column.is_empty() {
            plan.define(
                &self.visible_partition_column,
                &super::shared::constant(partition.unwrap_or_default(), inlay_formula::Type::String),
                site,
            )?;
        }
        let time = template("FROM_EPOCH_MILLIS(@1)", &[Expr::long(time.timestamp_millis())]);
        for (name, value) in [(BATCH_ID, Expr::long(id)), (BATCH_LAST_RUN, time)] {
            if plan.position(name).is_none() {
                let id = plan.compute(&value, site)?;
                plan.latent.push(Column::new(name, id));
            }
        }
        Ok(())
    }
}

/// One row for each batch, as its formula sees it.
fn describe(batches: &[Batch], site: &Site) -> Result<Plan> {
    let ids: ArrayRef = Arc::new(Int64Array::from_iter_values(batches.iter().map(|batch| batch.id)));
    let times = TimestampMillisecondArray::from_iter_values(
        batches.iter().map(|batch| batch.written_at.timestamp_millis()),
    );
    let times: ArrayRef = Arc::new(times.with_timezone("UTC"));
    let names: ArrayRef =
        Arc::new(batches.iter().map(|batch| batch.partition.as_deref()).collect::<StringViewArray>());
    let columns = [
        ("id", ids.clone()),
        (BATCH_ID, ids),
        ("time", times.clone()),
        (BATCH_LAST_RUN, times),
        ("name", names),
    ];
    let mut plan = Plan::values(&RecordBatch::try_from_iter(columns)?, site);
    plan.qualify(Some("batch"));
    let partition = Column { table: Some("partition".into()), ..plan.columns()[4].clone() };
    plan.latent.push(partition);
    Ok(plan)
}
