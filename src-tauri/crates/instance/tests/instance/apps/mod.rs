mod appdb;
mod assets;
mod data;
mod embedded;
mod mongo;
mod platform;
mod sessions;
pub mod support;
