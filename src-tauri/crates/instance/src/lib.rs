//! The local stand-in for a Domo instance: one loopback listener for the paths of all three of Domo's hosts.
//!
//! Every dataset row that leaves this crate comes from [`Instance::rows`], in `gate`.

pub mod apps;
mod auth;
pub mod card;
pub mod embed;
mod gate;
mod platform;
pub mod scim;
mod server;
pub mod view_as;

use axum::Router;
use axum::http::{Method, Uri};

pub use crate::gate::{Access, Filter, Operator, Permission, Rows, TokenLimits};
pub use crate::server::{
    ApiError, Instance, Listener, LogDetail, LogEntry, Notes, Output, Result, TokenFault, TokenKind, secret,
    served,
};

/// Where the instance listens unless it is told otherwise.
pub const DEFAULT_PORT: u16 = 8800;

fn routes() -> Router<Instance> {
    Router::new()
        // One line for each family of routes.
        .merge(embed::routes())
        .merge(server::asset_routes())
        .merge(apps::routes())
        .merge(auth::routes())
        .merge(scim::routes())
        .merge(platform::routes())
        .fallback(no_route)
}

async fn no_route(method: Method, uri: Uri) -> ApiError {
    ApiError::not_found(format!("Inlay has no route {method} {}.", uri.path()))
}
