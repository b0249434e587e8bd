//! Datasets and runs, through the public interface.

mod format;
mod history;
mod runs;
mod sharing;
mod support;
mod updates;
