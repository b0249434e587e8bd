//! Work that the UI can stop. The UI picks each task's id, so it can end one that has not answered yet.

use std::collections::HashMap;
use std::sync::Arc;

use inlay_flow::preview::{Depth, Preview};
use inlay_flow::{Monitor, Problem, on_large_stack};
use parking_lot::Mutex;
use thread_priority::{ThreadPriority, set_current_thread_priority};

pub type TaskId = u32;

/// Of 99. About a tenth of a core while the window wants it, so work still ends on a busy machine.
const LOW_PRIORITY: u8 = 22;

/// Whether someone is waiting on work between one keystroke and the next.
#[derive(Clone, Copy)]
pub enum Urgency {
    Prompt,
    /// It reads all the data, and gives way to typing and drawing.
    Background,
}

#[derive(Default)]
struct Task {
    monitor: Monitor,
    /// The rows that the task computed, which last until it is ended.
    preview: Option<Arc<Preview>>,
}

#[derive(Default)]
pub struct Tasks(Mutex<HashMap<TaskId, Task>>);

impl Tasks {
    pub fn monitor(&self, task: TaskId) -> Monitor {
        self.0.lock().entry(task).or_default().monitor.clone()
    }

    /// Does blocking work away from the threads that serve the window.
    pub async fn work<T: Send + 'static>(
        &self,
        task: TaskId,
        urgency: Urgency,
        work: impl FnOnce(&Monitor) -> inlay_flow::Result<T> + Send + 'static,
    ) -> inlay_flow::Result<T> {
        let monitor = self.monitor(task);
        let work = move || match urgency {
            Urgency::Prompt => work(&monitor),
            // A thread's priority cannot be raised again, so a pooled one would not do.
            Urgency::Background => on_large_stack(|| {
                lower_priority();
                work(&monitor)
            }),
        };
        tauri::async_runtime::spawn_blocking(work).await.map_err(Problem::new)?
    }

    pub fn keep(&self, task: TaskId, preview: Preview) {
        if let Some(task) = self.0.lock().get_mut(&task) {
            task.preview = Some(Arc::new(preview));
        }
    }

    pub fn preview(&self, task: TaskId) -> inlay_flow::Result<Arc<Preview>> {
        let preview = self.0.lock().get(&task).and_then(|task| task.preview.clone());
        preview.ok_or_else(|| Problem::new("These rows have been replaced."))
    }

    pub fn end(&self, task: TaskId) {
        let ended = self.0.lock().remove(&task);
        if let Some(task) = ended {
            task.monitor.cancel();
        }
    }
}

impl From<Depth> for Urgency {
    fn from(depth: Depth) -> Self {
        match depth {
            Depth::Sample => Self::Prompt,
            Depth::Full => Self::Background,
        }
    }
}

/// On Linux the engine's threads inherit it. Where the system refuses, work merely competes with the window.
fn lower_priority() {
    if let Ok(priority) = LOW_PRIORITY.try_into() {
        set_current_thread_priority(ThreadPriority::Crossplatform(priority)).ok();
    }
}
