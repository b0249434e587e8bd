//! An open flow: its undo history, and how it stands to its file.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::Serialize;

use super::files::relocate;
use super::{Edit, FlowView};
use crate::{Flow, Problem, Result};

/// The oldest steps are forgotten once the history holds this much text.
const HISTORY_BYTES: usize = 128 << 20;

/// After a pause this long, more typing is a new step.
const TYPING_PAUSE: Duration = Duration::from_millis(1_500);

/// A whole flow as text, so that going back cannot miss anything that an edit changed.
#[derive(Clone, PartialEq)]
struct Snapshot {
    text: Arc<str>,
    path: Option<PathBuf>,
}

impl Snapshot {
    fn of(flow: &Flow) -> Self {
        Self { text: flow.to_text().into(), path: flow.path().map(Path::to_owned) }
    }

    fn to_flow(&self) -> Result<Flow> {
        Ok(Flow::parse(&self.text)?.with_path(self.path.clone()))
    }
}

/// What has happened to the file since the flow was opened or saved.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub enum DiskState {
    Unchanged,
    Changed,
    Missing,
}

pub struct Editor {
    flow: Arc<Flow>,
    current: Snapshot,
    undo: VecDeque<Snapshot>,
    redo: Vec<Snapshot>,
    /// What closing now would leave the user with. `None` if that is nothing.
    saved: Option<Arc<str>>,
    /// The file's bytes when they were last read, written or waved through.
    known_bytes: Option<Vec<u8>>,
    typing: Option<(String, Instant)>,
}

impl Editor {
    /// A flow that has no file yet. It counts as saved until it is edited.
    pub fn new(flow: Flow) -> Self {
        let current = Snapshot::of(&flow);
        let saved = Some(current.text.clone());
        let (undo, redo) = Default::default();
        Self { flow: Arc::new(flow), current, undo, redo, saved, known_bytes: None, typing: None }
    }

    pub fn open(path: &Path) -> Result<Self> {
        let known_bytes = std::fs::read(path).ok();
        Ok(Self { known_bytes, ..Self::new(Flow::open(path)?) })
    }

    /// Takes up unsaved work. `saved` is the text that it started from; the file may have moved on since.
    pub(super) fn recover(flow: Flow, saved: Option<&str>) -> Self {
        let Some(mut editor) = flow.path().and_then(|path| Self::open(path).ok()) else {
            return Self { saved: None, ..Self::new(flow) };
        };
        if editor.saved.as_deref() != saved {
            editor.known_bytes = Some(Vec::new());
        }
        editor.advance(flow, false);
        editor
    }

    pub fn flow(&self) -> &Arc<Flow> {
        &self.flow
    }

    pub fn view(&self) -> FlowView {
        FlowView::of(&self.flow)
    }

    pub fn is_dirty(&self) -> bool {
        self.saved.as_ref() != Some(&self.current.text)
    }

    pub fn can_undo(&self) -> bool {
        !self.undo.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.redo.is_empty()
    }

    pub(super) fn texts(&self) -> (&str, Option<&str>) {
        (&self.current.text, self.saved.as_deref())
    }

    /// Makes all the edits as one step, or none of them. Edits that closely follow others with the same
    /// `typing` key take their place, so what a half-typed value did to wires and queries does not last.
    pub fn apply(&mut self, edits: Vec<Edit>, typing: Option<String>) -> Result<()> {
        let is_continued =
            |(key, at): &(String, Instant)| Some(key) == typing.as_ref() && at.elapsed() < TYPING_PAUSE;
        let step_start = self.undo.back().filter(|_| self.typing.as_ref().is_some_and(is_continued));
        let mut flow = step_start.map_or_else(|| Ok(Flow::clone(&self.flow)), Snapshot::to_flow)?;
        let is_same_step = step_start.is_some();

        for edit in edits {
            edit.apply(&mut flow)?;
        }
        if flow != *self.flow {
            self.typing = typing.map(|key| (key, Instant::now()));
            self.advance(flow, is_same_step);
        }
        Ok(())
    }

    fn advance(&mut self, flow: Flow, is_same_step: bool) {
        let before = self.show(flow);
        self.redo.clear();
        if !is_same_step {
            self.undo.push_back(before);
        } else if self.undo.back() == Some(&self.current) {
            // What was typed has been deleted again, so the step is no step.
            self.undo.pop_back();
            self.typing = None;
        }

        let mut bytes: usize = self.undo.iter().map(|step| step.text.len()).sum();
        while bytes > HISTORY_BYTES && self.undo.len() > 1 {
            bytes -= self.undo.pop_front().map_or(0, |step| step.text.len());
        }
    }

    /// Returns what was shown before.
    fn show(&mut self, flow: Flow) -> Snapshot {
        let before = std::mem::replace(&mut self.current, Snapshot::of(&flow));
        self.flow = Arc::new(flow);
        before
    }

    pub fn undo(&mut self) -> Result<()> {
        let Some(step) = self.undo.pop_back() else { return Ok(()) };
        let left = self.restore(step)?;
        self.redo.push(left);
        Ok(())
    }

    pub fn redo(&mut self) -> Result<()> {
        let Some(step) = self.redo.pop() else { return Ok(()) };
        let left = self.restore(step)?;
        self.undo.push_back(left);
        Ok(())
    }

    fn restore(&mut self, step: Snapshot) -> Result<Snapshot> {
        self.typing = None;
        let flow = relocate(step.to_flow()?, self.flow.path());
        Ok(self.show(flow))
    }

    /// Saves at `path`, which becomes the flow's file.
    pub fn save(&mut self, path: &Path) -> Result<()> {
        let flow = relocate(Flow::clone(&self.flow), Some(path));
        flow.save(path)?;
        self.show(flow);
        self.saved = Some(self.current.text.clone());
        self.known_bytes = Some(self.current.text.as_bytes().to_vec());
        self.typing = None;
        Ok(())
    }

    pub fn disk_state(&self) -> DiskState {
        match self.flow.path().and_then(|path| std::fs::read(path).ok()) {
            bytes if bytes == self.known_bytes => DiskState::Unchanged,
            Some(_) => DiskState::Changed,
            None => DiskState::Missing,
        }
    }

    /// Takes what the file now holds. This is a step like any other, so it can be undone.
    pub fn reload(&mut self) -> Result<()> {
        let path = self.flow.path().ok_or_else(|| Problem::new("This flow has not been saved yet."))?;
        let Self { flow, saved, known_bytes, .. } = Self::open(path)?;
        (self.saved, self.known_bytes, self.typing) = (saved, known_bytes, None);
        if flow != self.flow {
            self.advance(Arc::unwrap_or_clone(flow), false);
        }
        Ok(())
    }

    /// Keeps the flow as it is, in the knowledge that its file now holds something else.
    pub fn ignore_disk(&mut self) {
        let Some(path) = self.flow.path() else { return };
        self.known_bytes = std::fs::read(path).ok();
        self.saved = Flow::open(path).ok().map(|flow| flow.to_text().into());
    }
}
