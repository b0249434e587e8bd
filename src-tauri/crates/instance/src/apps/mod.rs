//! Domo's App Platform. Each app is served from its folder on an origin of its own, with the APIs that apps call.
//!
//! Nothing on that origin but `/public-assets/` answers without a session, and a session reaches only the datasets
//! that the app's manifest names, through the gate.

mod appdb;
mod assets;
mod avatars;
mod data;
mod files;
mod host_page;
mod identity;
mod launch;
mod manifest;
mod origin;
mod overview;
mod prepare;
mod session;
mod watching;

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use inlay_workspace::{App, AppSettings, Content, Dataset, Definition};
use itertools::Itertools;
use parking_lot::Mutex;
use serde::Serialize;

pub(crate) use self::host_page::routes;
pub use self::host_page::{FrameRequest, PageControls, PageFilter, PageValue, PageVariable};
pub use self::launch::FrameLaunch;
use self::manifest::{DatasetMapping, Manifest, NamedCollection};
pub use self::overview::AppOverview;
use crate::server::passes::Passes;
pub use crate::server::passes::SessionLimits;
use crate::{ApiError, Instance, Listener, Result};

/// What `domo.env.customer` and the environment API call this instance.
const CUSTOMER: &str = "inlay";

#[derive(Default)]
struct Hosting {
    apps: Mutex<HashMap<String, Arc<HostedApp>>>,
    limits: Mutex<SessionLimits>,
}

/// What this process knows of an app beyond what the workspace keeps.
struct HostedApp {
    id: String,
    folder: PathBuf,
    /// Dataset ids by alias, which stand before the workspace's wiring for as long as the process runs.
    mapped: Mutex<BTreeMap<String, String>>,
    origin: tokio::sync::Mutex<Option<(Listener, appdb::SyncTimer)>>,
    launches: launch::Launches,
    sessions: Passes<session::Session>,
    session_count: AtomicU64,
    served_files: watching::ServedFiles,
    /// The manifest's collections, as of when the workspace was last brought in line with them.
    declared: Mutex<Vec<NamedCollection>>,
    is_syncing: Mutex<()>,
    uploads: files::Uploads,
    controls: Mutex<PageControls>,
}

/// An app as it is on disk and in the workspace at this moment.
struct Configured {
    app: Arc<HostedApp>,
    manifest: Manifest,
    settings: AppSettings,
}

/// What a page compares from one moment to the next, to reload an app or tell it of new data.
#[derive(Clone, Debug, Default, Serialize)]
pub struct AppState {
    /// Changes when the manifest, the wiring or a file that the app has asked for does.
    pub files: String,
    /// The version of each alias's dataset.
    pub datasets: BTreeMap<String, i64>,
}

impl Configured {
    /// The dataset that an alias is mapped to, if it is there.
    fn dataset(&self, instance: &Instance, mapping: &DatasetMapping) -> Result<Option<Dataset>> {
        let wired = || self.settings.wiring.get(&mapping.alias)?.dataset.clone();
        let id = self.app.mapped.lock().get(&mapping.alias).cloned();
        let id = id.or_else(wired).or_else(|| mapping.dataset_id.clone());
        Ok(id.map(|id| instance.workspace().dataset_by_id(&id)).transpose()?.flatten())
    }
}

/// These calls block, unless they are `async`.
impl Instance {
    /// Adds the app in a folder to the workspace, with a card that can be embedded or put on a dashboard, and gives
    /// its id. A folder that is there already gives the same id.
    pub async fn add_app(&self, folder: &Path) -> Result<String> {
        let folder = folder.to_owned();
        self.blocking(move |instance| {
            let mut folder = dunce::canonicalize(&folder).map_err(|cause| {
                ApiError::not_found(format!("Cannot open the app's folder {}: {cause}.", folder.display()))
            })?;
            // Its manifest or its page stands for it too.
            if folder.is_file() {
                folder.pop();
            }
            Manifest::read(&folder)?;
            let App { id, .. } = instance.workspace().add_app(&folder)?;
            instance.app_card(&instance.configured(&id)?)?;
            Ok(id)
        })
        .await
    }

    /// Its sessions end, and its card, collections and stored files are deleted. Its folder is not touched.
    pub async fn remove_app(&self, id: &str) -> Result<()> {
        let app_id = id.to_owned();
        self.blocking(move |instance| {
            if let Some(card) = instance.existing_app_card(&app_id)? {
                instance.workspace().delete_content(card.id)?;
            }
            Ok(instance.workspace().remove_app(&app_id)?)
        })
        .await?;
        let app = self.state::<Hosting>().apps.lock().remove(id);
        if let Some(app) = app {
            app.origin.lock().await.take();
        }
        Ok(())
    }

    /// Maps an alias of the app's manifest for as long as this instance runs.
    pub fn map_alias(&self, app_id: &str, alias: &str, dataset_id: &str) -> Result<()> {
        let Configured { app, manifest, .. } = self.configured(app_id)?;
        manifest.mapping(alias)?;
        app.mapped.lock().insert(alias.to_owned(), dataset_id.to_owned());
        Ok(())
    }

    /// For the apps that are first used from now on.
    pub fn limit_app_sessions(&self, limits: SessionLimits) {
        *self.state::<Hosting>().limits.lock() = limits;
    }

    /// The ids of the datasets that the app's aliases are mapped to.
    pub fn app_datasets(&self, app_id: &str) -> Result<Vec<String>> {
        let configured = self.configured(app_id)?;
        let datasets = configured.manifest.datasets.iter().map(|mapping| configured.dataset(self, mapping));
        datasets.flatten_ok().map_ok(|dataset| dataset.id).process_results(|ids| ids.unique().collect())
    }

    /// `redirects` are an embed token's, from dataset id to dataset id.
    pub fn app_state(&self, app_id: &str, redirects: &[(String, String)]) -> Result<AppState> {
        let configured = self.configured(app_id)?;
        let mut datasets = BTreeMap::new();
        for mapping in &configured.manifest.datasets {
            let mut dataset = configured.dataset(self, mapping)?;
            let id = dataset.as_ref().map(|dataset| dataset.id.clone());
            if let Some((_, target)) = redirects.iter().find(|(from, _)| Some(from) == id.as_ref()) {
                dataset = self.workspace().dataset_by_id(target)?;
            }
            datasets.insert(mapping.alias.clone(), dataset.map_or(0, |dataset| dataset.version));
        }
        Ok(AppState { files: configured.edits(), datasets })
    }

    fn configured(&self, app_id: &str) -> Result<Configured> {
        let App { id, folder, settings, .. } = self.workspace().app(app_id)?;
        let app = self.hosted(id, folder);
        let manifest = Manifest::read(&app.folder)?;
        appdb::declare_collections(self, &app, &manifest)?;
        Ok(Configured { app, manifest, settings })
    }

    fn hosted(&self, id: String, folder: PathBuf) -> Arc<HostedApp> {
        let hosting = self.state::<Hosting>();
        let limits = *hosting.limits.lock();
        let mut apps = hosting.apps.lock();
        let app = apps.entry(id.clone()).or_insert_with(|| {
            Arc::new(HostedApp {
                id,
                folder,
                mapped: Mutex::default(),
                origin: tokio::sync::Mutex::default(),
                launches: launch::Launches::default(),
                sessions: Passes::new(limits),
                session_count: AtomicU64::default(),
                served_files: watching::ServedFiles::default(),
                declared: Mutex::default(),
                is_syncing: Mutex::default(),
                uploads: files::Uploads::default(),
                controls: Mutex::default(),
            })
        });
        app.clone()
    }

    fn existing_app_card(&self, app_id: &str) -> Result<Option<Content>> {
        let definition = Definition::App { app: app_id.to_owned() };
        Ok(self.workspace().contents()?.into_iter().find(|content| content.definition == definition))
    }

    /// Made again if it has been deleted.
    fn app_card(&self, Configured { app, manifest, .. }: &Configured) -> Result<Content> {
        match self.existing_app_card(&app.id)? {
            Some(card) => Ok(card),
            None => Ok(self
                .workspace()
                .create_content(&manifest.name, &Definition::App { app: app.id.clone() })?),
        }
    }
}
