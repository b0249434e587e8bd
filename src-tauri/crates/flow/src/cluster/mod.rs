//! Runs a flow on other machines. The [`Cluster`] schedules tasks and shuffles what they send; this
//! module says what the tasks are, and does them.
//!
//! No plan is sent. Each task reads a [`brief::Brief`] from the staging area and plans the flow
//! again, so tiles, functions and messages are the very ones of a local run.

mod brief;
mod coordinator;
mod worker;

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub(crate) use self::coordinator::{Coordinator, PendingFile};
pub use self::worker::Worker;
pub use crate::engine::Sharing;
use crate::{Monitor, Problem, Result};

/// Where a run's work is done, and where its rows wait between stages.
#[derive(Clone)]
pub struct ClusterOptions {
    pub cluster: Arc<dyn Cluster>,
    pub storage: Arc<dyn Storage>,
    /// A location that every machine can reach. By default, a scratch folder of the workspace.
    pub staging: Option<String>,
    pub sharing: Sharing,
}

pub trait Cluster: Send + Sync {
    /// Runs the job's rounds in turn, each through [`Worker::work`]. The first round gets one empty
    /// parcel for each of its tasks, and a later one what the round before it sent. All parcels for
    /// one task must reach one call.
    fn run(&self, job: &Job, monitor: &Monitor) -> Result<()>;
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Job {
    /// The location of its brief.
    pub brief: String,
    /// The number of tasks in each round.
    pub rounds: Vec<u32>,
}

pub struct Parcel {
    pub task: u32,
    pub bytes: Vec<u8>,
}

/// Files that all machines share. A location is an absolute path or a URL.
pub trait Storage: Send + Sync {
    /// A local file with the location's contents.
    fn fetch(&self, location: &str) -> Result<PathBuf>;

    /// Makes a local file appear at the location, whole or not at all. It may move the file.
    fn publish(&self, local: &Path, location: &str) -> Result<()>;

    fn rename(&self, from: &str, to: &str) -> Result<()>;

    /// Removes a file, or a folder and all in it. What cannot be removed stays.
    fn remove(&self, location: &str);
}

/// Storage on a file system that every machine has mounted at the same path.
pub struct SharedFolders;

impl Storage for SharedFolders {
    fn fetch(&self, location: &str) -> Result<PathBuf> {
        Ok(location.into())
    }

    fn publish(&self, local: &Path, location: &str) -> Result<()> {
        let publish = |target: &Path| {
            let folder = target.parent().unwrap_or(Path::new(""));
            let partial = tempfile::TempPath::try_from_path(
                folder.join(format!(".{}.partial", uuid::Uuid::new_v4().simple())),
            )?;
            // Copied by hand, since a temporary file's permissions would shut other users out.
            let mut copy = std::fs::File::create_new(&partial)?;
            std::io::copy(&mut std::fs::File::open(local)?, &mut copy)?;
            drop(copy);
            partial.persist(target).map_err(|failure| failure.error)
        };
        publish(Path::new(location)).map_err(|error| unwritable(format!("\"{location}\": {error}")))
    }

    fn rename(&self, from: &str, to: &str) -> Result<()> {
        std::fs::rename(from, to).map_err(|error| unwritable(format!("\"{to}\": {error}")))
    }

    fn remove(&self, location: &str) {
        std::fs::remove_file(location).or_else(|_| std::fs::remove_dir_all(location)).ok();
    }
}

/// A URL as it is, and a path made absolute, since other machines have other working folders.
pub fn location(path: &Path) -> String {
    match path.to_string_lossy() {
        url if url.contains("://") => url.into_owned(),
        _ => std::path::absolute(path).unwrap_or_else(|_| path.to_owned()).to_string_lossy().into_owned(),
    }
}

pub fn unwritable(error: impl Display) -> Problem {
    Problem::new(format!("A file cannot be written. {error}"))
}

pub fn unreadable(location: &str, error: impl Display) -> Problem {
    Problem::new(format!(
        "\"{location}\" cannot be read, and must be on storage that all machines share. {error}"
    ))
}
