//! What the start page offers.

mod examples;
mod recent;

pub use self::examples::{Example, copy_example, copy_example_apps, examples};
pub use self::recent::{RecentFlow, note_recent, recent};
