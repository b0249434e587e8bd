//! Work that the UI can stop. The UI picks each task's id, so it can end one that has not answered yet.

use std::collections::HashMap;
use std::sync::Arc;

use inlay_flow::preview::Preview;
use inlay_flow::{Monitor, Problem};
use parking_lot::Mutex;

pub type TaskId = u32;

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
        work: impl FnOnce(&Monitor) -> inlay_flow::Result<T> + Send + 'static,
    ) -> inlay_flow::Result<T> {
        let monitor = self.monitor(task);
        tauri::async_runtime::spawn_blocking(move || work(&monitor)).await.map_err(Problem::new)?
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
