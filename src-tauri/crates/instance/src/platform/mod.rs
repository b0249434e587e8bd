//! Domo's public API under `/v1`, and the DataFlow API of its instance host.

mod call;
mod dataflows;
mod datasets;
mod definitions;
mod groups;
mod policies;
mod rows;
mod streams;
mod upload;
mod users;

use axum::Router;
use axum::routing::MethodRouter;

use crate::Instance;

pub fn routes() -> Router<Instance> {
    Router::new()
        .merge(datasets::routes())
        .merge(rows::routes())
        .merge(policies::routes())
        .merge(streams::routes())
        .merge(users::routes())
        .merge(groups::routes())
        .merge(dataflows::routes())
}

/// pydomo ends the path of a collection with a slash, and other clients do not.
fn collection(path: &str, handlers: MethodRouter<Instance>) -> Router<Instance> {
    Router::new().route(path, handlers.clone()).route(&format!("{path}/"), handlers)
}
