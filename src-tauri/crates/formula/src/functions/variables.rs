//! The `@@` variables.

use super::{Definition, row};
use crate::engine::Typed;
use crate::error::Result;
use crate::{Locale, Type};

pub(super) const FUNCTIONS: &[Definition] = &[
    row("@@TZ", "The time zone in force for this formula.", ["@@TZ", "'UTC'"], |call| {
        text(Some(&call.context.zone.name()))
    })
    .also(&["@@TIMEZONE", "@@TIME_ZONE"]),
    row(
        "@@SYSTEM_TZ",
        "The flow's time zone, whatever a tile or formula sets.",
        ["@@SYSTEM_TZ", "'UTC'"],
        |call| text(Some(&call.context.system_zone.name())),
    )
    .also(&["@@SYSTEM_TIMEZONE", "@@SYSTEM_TIME_ZONE"]),
    row("@@LOCALE", "The locale in force for this formula.", ["@@LOCALE", "'en_US'"], |call| {
        locale(&call.context.locale)
    })
    .also(&["@@LANG", "@@LC_TIME_NAMES"]),
    row(
        "@@SYSTEM_LOCALE",
        "The flow's locale, whatever a tile or formula sets.",
        ["@@SYSTEM_LOCALE", "'en_US'"],
        |call| locale(&call.context.system_locale),
    )
    .also(&["@@SYSTEM_LANG"]),
    row("@@DX_ACTION_ID", "The id of this tile.", ["@@DX_ACTION_ID", "'formula-1'"], |call| {
        text(call.context.action_id.as_deref())
    }),
    row("@@DX_ACTION_NAME", "The name of this tile.", ["@@DX_ACTION_NAME", "'Add Formula'"], |call| {
        text(call.context.action_name.as_deref())
    }),
    row(
        "@@DX_DATAFLOW_ID",
        "The flow's id in Domo, or NULL if it has none.",
        ["@@DX_DATAFLOW_ID", "12"],
        |call| whole_number(call.context.flow_id),
    ),
    row(
        "@@DX_DATAFLOW_NAME",
        "The flow's name, or NULL outside a flow.",
        ["@@DX_DATAFLOW_NAME", "'Sales'"],
        |call| text(call.context.flow_name.as_deref()),
    ),
    row(
        "@@DX_ENGINE",
        "The engine whose rules apply, which is always MAGIC.",
        ["@@DX_ENGINE", "'MAGIC'"],
        |_| text(Some("MAGIC")),
    ),
    row(
        "@@DX_EXECUTION_ID",
        "The run's number, which is higher for later runs. NULL outside a run.",
        ["@@DX_EXECUTION_ID", "7"],
        |call| whole_number(call.context.execution_id),
    ),
    row("@@DX_IS_PREVIEW", "Whether the rows are for a preview.", ["@@DX_IS_PREVIEW", "false"], |call| {
        Ok(Typed::constant(call.context.is_preview))
    }),
];

fn text(value: Option<&str>) -> Result<Typed> {
    Ok(value.map_or_else(|| Typed::null(Type::String), Typed::text))
}

fn whole_number(value: Option<i64>) -> Result<Typed> {
    Ok(value.map_or_else(|| Typed::null(Type::Long), Typed::constant))
}

fn locale(locale: &Locale) -> Result<Typed> {
    text(Some(&locale.name().replace('-', "_")))
}
