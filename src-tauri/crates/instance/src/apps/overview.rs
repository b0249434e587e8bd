//! What the Apps page shows of an app.

use std::path::PathBuf;

use inlay_files::text_values;
use inlay_flow::Engine;
use inlay_formula::{Expr, Type};
use inlay_workspace::{App, AppSettings, Dataset};
use serde::Serialize;
use serde_json::json;

use super::{Configured, PageControls, PageFilter, PageValue, data};
use crate::{Access, ApiError, Filter, Instance, Result};

#[derive(Clone, Debug, Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct AppOverview {
    pub id: String,
    pub name: String,
    pub version: Option<String>,
    pub folder: PathBuf,
    pub embed_id: Option<String>,
    /// Why the app cannot run.
    pub fault: Option<String>,
    pub has_cookies: bool,
    pub aliases: Vec<AliasOverview>,
    pub collections: Vec<CollectionOverview>,
    pub settings: AppSettings,
    pub controls: PageControls,
}

#[derive(Clone, Debug, Serialize, specta::Type)]
pub struct AliasOverview {
    pub alias: String,
    pub dataset: Option<Dataset>,
    pub fields: Vec<FieldOverview>,
}

#[derive(Clone, Debug, Serialize, specta::Type)]
pub struct FieldOverview {
    pub alias: String,
    /// As the manifest has it.
    pub column: String,
    pub fault: Option<String>,
}

#[derive(Clone, Debug, Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct CollectionOverview {
    pub name: String,
    pub documents: u64,
    pub is_synced: bool,
    pub dataset_id: Option<String>,
}

impl Instance {
    /// An app whose folder is gone or whose manifest is broken still has one. Blocks.
    pub fn app_overview(&self, app_id: &str) -> Result<AppOverview> {
        let App { id, folder, settings, .. } = self.workspace().app(app_id)?;
        let configured = self.configured(&id);
        let mut overview = AppOverview {
            name: folder.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            version: None,
            embed_id: self.existing_app_card(&id)?.map(|card| card.embed_id),
            fault: configured.as_ref().err().map(ToString::to_string),
            has_cookies: true,
            aliases: Vec::new(),
            collections: self.collection_overviews(&id)?,
            controls: self.control_app_page(&id, |_| {})?,
            id,
            folder,
            settings,
        };
        if let Ok(configured) = configured {
            overview.aliases = self.alias_overviews(&configured)?;
            let manifest = configured.manifest;
            if !manifest.root.join("index.html").is_file() {
                overview.fault = Some(format!("There is no index.html in {}.", manifest.root.display()));
            }
            (overview.name, overview.version) = (manifest.name, manifest.version);
            overview.has_cookies = manifest.has_cookies;
        }
        Ok(overview)
    }

    /// Filters under which two copies of the app differ: two values of the first text column that has two, among
    /// the rows that its page shows. Blocks.
    pub fn contrasting_filters(&self, engine: &Engine, app_id: &str) -> Result<[PageFilter; 2]> {
        let (controls, site) = (self.control_app_page(app_id, |_| {})?, self.site());
        let access =
            Access::user(controls.user_id).with_filters(Filter::parse_list(&json!(controls.filters))?)?;
        for id in self.app_datasets(app_id)? {
            let rows = self.rows(&access, &id)?.plan;
            for column in rows.columns().iter().filter(|column| column.ty() == Type::String) {
                let mut plan = rows.clone();
                plan.filter(&Expr::negation(Expr::is_null(column.expr())), &site)?;
                plan.distinct(&[column.id], &site);
                plan.select(vec![column.clone()]);
                plan.limit(0, Some(2), &site);
                if let Ok(values) = <[_; 2]>::try_from(text_values(engine.collect(&plan)?.column(0))) {
                    return Ok(values.map(|value| PageFilter {
                        column: column.name.to_string(),
                        operator: "IN".to_owned(),
                        values: vec![value.map(PageValue::Text)],
                        data_type: Some("STRING".to_owned()),
                    }));
                }
            }
        }
        Err(ApiError::bad_request(
            "The app's datasets have no text column with two values to filter the copies by.",
        ))
    }

    fn alias_overviews(&self, app: &Configured) -> Result<Vec<AliasOverview>> {
        let overviews = app.manifest.datasets.iter().map(|mapping| {
            let dataset = app.dataset(self, mapping)?;
            let columns = dataset.as_ref().map(|dataset| self.columns_of(dataset));
            let fields = columns.map(|columns| data::Fields::new(app, mapping, &columns, &self.site()));
            let fields = mapping.fields.iter().map(|field| FieldOverview {
                alias: field.alias.clone(),
                column: field.column().to_owned(),
                fault: fields.as_ref().and_then(|fields| fields.fault(&field.alias)),
            });
            Ok(AliasOverview { alias: mapping.alias.clone(), fields: fields.collect(), dataset })
        });
        overviews.collect()
    }

    fn collection_overviews(&self, app_id: &str) -> Result<Vec<CollectionOverview>> {
        let overviews = self.workspace().collections(app_id)?.into_iter().map(|collection| {
            Ok(CollectionOverview {
                documents: self.workspace().document_count(&collection)?,
                name: collection.name,
                is_synced: collection.definition.sync_enabled,
                dataset_id: collection.dataset_id,
            })
        });
        overviews.collect()
    }
}
