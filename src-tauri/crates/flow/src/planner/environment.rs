//! What a flow needs from outside itself.

use std::path::PathBuf;
use std::sync::Arc;

use inlay_files::ReadOptions;
use inlay_formula::{Context, Locale, Zone};
use inlay_workspace::Workspace;
use serde_json::Value;

use crate::document::text;
use crate::{Action, Flow, Result, Site};

type ReadOverride = dyn Fn(&mut ReadOptions) + Send + Sync;

#[derive(Clone)]
pub struct Environment {
    pub workspace: Workspace,
    /// What Domo takes from the company. A flow's or a tile's own setting comes first.
    pub zone: Zone,
    pub locale: Locale,
    /// Files that stand in for tiles, each by the tile's id or name.
    pub stand_ins: Vec<(String, PathBuf)>,
    /// Changes how every file is read, after the tile's own settings.
    pub read_override: Option<Arc<ReadOverride>>,
    /// False for a flow that someone else sent, which may use workspace datasets only.
    pub may_read_files: bool,
    /// In bytes. By default, half of the machine's memory.
    pub memory_limit: Option<usize>,
}

impl Environment {
    pub fn new(workspace: Workspace) -> Self {
        Self {
            workspace,
            zone: Zone::default(),
            locale: Locale::default(),
            stand_ins: Vec::new(),
            read_override: None,
            may_read_files: true,
            memory_limit: None,
        }
    }

    /// Reads the clock, which then stands still for the run.
    pub(crate) fn base_context(&self) -> Context {
        Context {
            zone: self.zone,
            system_zone: self.zone,
            locale: self.locale.clone(),
            system_locale: self.locale.clone(),
            now: chrono::Utc::now(),
            ..Context::default()
        }
    }

    pub(crate) fn context(&self, flow: &Flow) -> Result<Context> {
        let site =
            apply_settings(&Site::default().with_context(self.base_context()), &flow.root()["settings"])?;
        let context = site.context().clone();
        Ok(Context {
            system_zone: context.zone,
            system_locale: context.locale.clone(),
            flow_id: flow.root()["id"].as_i64(),
            flow_name: Some(flow.name().to_owned()),
            ..context
        })
    }

    pub(crate) fn file_for(&self, flow: &Flow, action: &Action) -> Option<PathBuf> {
        let names_it =
            |tile: &str| tile == action.id() || (tile == action.name() && flow.action(tile).is_none());
        let given = self.stand_ins.iter().rev().find(|(tile, _)| names_it(tile));
        given.map(|(_, path)| path.clone()).or_else(|| Some(flow.locate(action.file()?)))
    }

    pub(crate) fn read_options(&self, mut options: ReadOptions, context: &Context) -> ReadOptions {
        options.zone.get_or_insert_with(|| context.zone.name().to_string());
        options.locale.get_or_insert_with(|| context.locale.name().to_string());
        if let Some(apply) = &self.read_override {
            apply(&mut options);
        }
        options
    }
}

/// Applies the zone and locale in a `settings` object, of a flow, a tile or one formula.
pub(crate) fn apply_settings(site: &Site, settings: &Value) -> Result<Site> {
    let (zone, locale) = (text(&settings["zoneId"]), text(&settings["locale"]));
    if zone.is_none() && locale.is_none() {
        return Ok(site.clone());
    }
    let mut context = site.context().clone();
    let unknown = |field, what| site.field("settings").field(field).fault(what);
    if let Some(name) = zone {
        let message = || format!("Unknown time zone \"{name}\". Use a name such as America/Denver.");
        context.zone = Zone::parse(name).ok_or_else(|| unknown("zoneId", message()))?;
    }
    if let Some(name) = locale {
        let message = || format!("Unknown locale \"{name}\". Use a name such as en-GB.");
        context.locale = Locale::parse(name).ok_or_else(|| unknown("locale", message()))?;
    }
    Ok(site.with_context(context))
}
