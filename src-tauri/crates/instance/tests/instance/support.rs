//! A running instance on a workspace of its own.

use inlay_files::ReadOptions;
use inlay_flow::Environment;
use inlay_instance::{Instance, Listener};
use inlay_workspace::{Dataset, Target, Workspace};
use tempfile::TempDir;

pub struct TestInstance {
    pub instance: Instance,
    pub workspace: Workspace,
    pub http: reqwest::Client,
    _listener: Listener,
    pub folder: TempDir,
}

impl TestInstance {
    pub async fn start() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let workspace = Workspace::open(&folder.path().join("workspace")).unwrap();
        let (instance, _listener) = Instance::start(Environment::new(workspace.clone()), 0).await.unwrap();
        // Loading the system's certificates is slow, and loopback needs none.
        let http = reqwest::Client::builder().no_proxy().tls_certs_only([]);
        let http = http.redirect(reqwest::redirect::Policy::none()).build().unwrap();
        Self { instance, workspace, http, _listener, folder }
    }

    pub fn url(&self, path: &str) -> String {
        format!("{}{path}", self.instance.url())
    }

    /// Makes a dataset, or replaces its rows.
    pub fn import(&self, name: &str, csv: &str) -> Dataset {
        let path = self.folder.path().join("import.csv");
        std::fs::write(&path, csv).unwrap();
        self.workspace.import(&path, &ReadOptions::default(), &Target::replace(name)).unwrap().dataset
    }
}
