//! The apps of `inlay serve`.

use std::path::PathBuf;

use inlay_instance::apps::{AppOverview, FrameRequest};
use inlay_instance::{Instance, Result};
use inlay_workspace::OWNER_ID;
use serde_json::{Value, json};

use crate::options;

#[derive(clap::Args)]
pub struct Apps {
    /// Hosts the custom app in this folder, which has a manifest.json
    #[arg(long = "app", value_name = "DIR")]
    folders: Vec<PathBuf>,

    /// Gives the apps this dataset, by name or id, under an alias of their manifests
    #[arg(long = "map", value_name = "ALIAS=DATASET", value_parser = alias_and_dataset, requires = "folders")]
    mappings: Vec<(String, String)>,
}

fn alias_and_dataset(text: &str) -> Result<(String, String), &'static str> {
    let pair = text.split_once('=').filter(|(alias, dataset)| !alias.is_empty() && !dataset.is_empty());
    pair.map(|(alias, dataset)| (alias.to_owned(), dataset.to_owned())).ok_or("write it as ALIAS=DATASET")
}

impl Apps {
    /// Starts the apps, and gives the line that says that the instance is ready.
    pub async fn host(self, instance: &Instance) -> Result<Value> {
        let mut ids = Vec::new();
        for folder in &self.folders {
            ids.push(instance.add_app(folder).await?);
        }
        let app_ids = ids.clone();
        let overviews = instance
            .blocking(move |instance| {
                self.map(instance, &app_ids)?;
                app_ids.iter().map(|id| instance.app_overview(id)).collect::<Result<Vec<_>>>()
            })
            .await?;

        let mut apps = Vec::new();
        for app in overviews {
            warn_of_faults(&app);
            let url = instance.launch_url(&app.id, OWNER_ID).await?;
            apps.push(json!({ "name": app.name, "url": url, "embedId": app.embed_id, "id": app.id }));
        }

        let mut ready = json!({ "url": instance.url(), "apps": apps });
        let frames = ids.into_iter().map(|app_id| FrameRequest { app_id, filters: Vec::new() }).collect();
        // With no apps, or more than fit on a page, there is none.
        if let Ok(url) = instance.host_page_url(frames) {
            ready["pageUrl"] = url.into();
        }
        Ok(ready)
    }

    fn map(&self, instance: &Instance, app_ids: &[String]) -> Result<()> {
        for (alias, dataset) in &self.mappings {
            let dataset = instance.workspace().find(dataset)?;
            let refusals: Vec<_> =
                app_ids.iter().filter_map(|id| instance.map_alias(id, alias, &dataset.id).err()).collect();
            if let Some(refusal) = refusals.first().filter(|_| refusals.len() == app_ids.len()) {
                options::warn(format_args!("--map {alias} does nothing. {refusal}"));
            }
        }
        Ok(())
    }
}

fn warn_of_faults(app: &AppOverview) {
    app.fault.iter().for_each(options::warn);
    let name = &app.name;
    for mapping in &app.aliases {
        let alias = &mapping.alias;
        let Some(dataset) = &mapping.dataset else {
            options::warn(format_args!(
                "\"{name}\" has no dataset for \"{alias}\". Add --map {alias}=DATASET."
            ));
            continue;
        };
        for field in &mapping.fields {
            if let Some(fault) = &field.fault {
                options::warn(format_args!(
                    "\"{name}\" cannot read its field \"{}\" from \"{}\": {fault}",
                    field.alias, dataset.name
                ));
            }
        }
    }
}
