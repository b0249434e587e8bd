//! The flows that are open in the window.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use inlay_flow::edit::{Draft, Editor, FlowView};
use inlay_flow::{Environment, Flow, Previewer, Problem};
use inlay_workspace::Workspace;
use parking_lot::Mutex;
use serde::Serialize;

use crate::commands::EngineSettings;
use crate::error::{Result, blocking};

pub type FlowId = u32;

/// An open flow as the UI sees it.
#[derive(Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct OpenFlow {
    id: FlowId,
    path: Option<PathBuf>,
    is_dirty: bool,
    can_undo: bool,
    can_redo: bool,
    /// Why unsaved work would not survive a crash, if it would not.
    draft_fault: Option<String>,
    view: FlowView,
}

pub struct Document {
    pub id: FlowId,
    work: Mutex<(Editor, Draft)>,
    pub previewer: Previewer,
}

impl Document {
    pub fn flow(&self) -> Arc<Flow> {
        self.look(|editor| editor.flow().clone())
    }

    pub fn look<T>(&self, look: impl FnOnce(&Editor) -> T) -> T {
        look(&self.work.lock().0)
    }

    /// Makes a change, and has it on disk as a draft before the UI hears of it.
    pub fn change(&self, change: impl FnOnce(&mut Editor) -> inlay_flow::Result<()>) -> Result<OpenFlow> {
        let (editor, draft) = &mut *self.work.lock();
        change(editor)?;
        Ok(OpenFlow {
            id: self.id,
            path: editor.flow().path().map(Path::to_owned),
            is_dirty: editor.is_dirty(),
            can_undo: editor.can_undo(),
            can_redo: editor.can_redo(),
            draft_fault: draft.keep(editor).err().map(|error| error.to_string()),
            view: editor.view(),
        })
    }

    fn describe(&self) -> Result<OpenFlow> {
        self.change(|_| Ok(()))
    }
}

#[derive(Clone)]
pub struct Documents(Arc<Shared>);

struct Shared {
    workspace: Workspace,
    open: Mutex<HashMap<FlowId, Arc<Document>>>,
    last_id: AtomicU32,
}

impl Documents {
    pub fn new(workspace: Workspace) -> Self {
        Self(Arc::new(Shared { workspace, open: Mutex::default(), last_id: AtomicU32::new(0) }))
    }

    /// Does blocking work away from the threads that serve the window.
    pub async fn work<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Self) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let documents = self.clone();
        blocking(move || work(&documents)).await
    }

    pub async fn work_on<T: Send + 'static>(
        &self,
        id: FlowId,
        work: impl FnOnce(&Document) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let document = self.get(id)?;
        blocking(move || work(&document)).await
    }

    pub fn environment(&self) -> Environment {
        let memory_limit = EngineSettings::read(&self.folder()).memory_limit();
        Environment { memory_limit, ..Environment::new(self.0.workspace.clone()) }
    }

    /// Where the designer keeps things of its own.
    pub fn folder(&self) -> PathBuf {
        self.0.workspace.folder().join("designer")
    }

    fn drafts(&self) -> PathBuf {
        self.folder().join("drafts")
    }

    pub fn get(&self, id: FlowId) -> inlay_flow::Result<Arc<Document>> {
        self.0.open.lock().get(&id).cloned().ok_or_else(|| Problem::new("This flow has been closed."))
    }

    /// The open flow whose file this is.
    pub fn at(&self, path: &Path) -> Option<Arc<Document>> {
        let real = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let open: Vec<_> = self.0.open.lock().values().cloned().collect();
        open.into_iter().find(|document| document.flow().path().map(real) == Some(real(path)))
    }

    pub fn add(&self, editor: Editor) -> Result<OpenFlow> {
        self.adopt(editor, Draft::new(&self.drafts()))
    }

    pub fn open(&self, path: &Path) -> Result<OpenFlow> {
        match self.at(path) {
            Some(document) => document.describe(),
            None => self.add(Editor::open(&std::path::absolute(path)?)?),
        }
    }

    /// Opens the work that a crash left unsaved. It also lists the flows that were open already,
    /// which there are if the page has been loaded again.
    pub fn recover(&self) -> Result<Vec<OpenFlow>> {
        for (draft, editor) in Draft::recover_all(&self.drafts()) {
            self.adopt(editor, draft)?;
        }
        let mut open: Vec<_> = self.0.open.lock().values().cloned().collect();
        open.sort_by_key(|document| document.id);
        open.iter().map(|document| document.describe()).collect()
    }

    fn adopt(&self, editor: Editor, draft: Draft) -> Result<OpenFlow> {
        let id = self.0.last_id.fetch_add(1, Ordering::Relaxed) + 1;
        let previewer = Previewer::new(self.environment())?;
        let document = Arc::new(Document { id, work: Mutex::new((editor, draft)), previewer });
        self.0.open.lock().insert(id, document.clone());
        document.describe()
    }

    /// Lets the flow go, unsaved work and all.
    pub fn close(&self, id: FlowId) -> Result<()> {
        let Some(document) = self.0.open.lock().remove(&id) else { return Ok(()) };
        Ok(document.work.lock().1.discard()?)
    }
}
