//! Ballista schedules a job's tasks and shuffles their parcels. What a task does is the flow crate's business.

mod client;
mod objects;
mod round;
mod servers;

pub use self::client::connect;
pub use self::servers::serve;
use super::Address;

impl Address {
    fn http(&self) -> String {
        format!("http://{}:{}", self.0, self.1)
    }
}
