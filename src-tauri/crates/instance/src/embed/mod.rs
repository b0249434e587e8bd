//! Embeds: tokens are issued in [`issue`], turned into a [`Visit`] on every request, and shown by [`pages`].

mod app_card;
mod example;
mod inspect;
mod issue;
mod pages;
mod pick_list;
mod preview;
mod view;
mod viewer_api;
mod visit;

use axum::Router;

pub use self::inspect::{DatasetReport, EmbedInspection, StageReport, TokenFacts};
pub use self::preview::PreviewFrame;
pub use self::view::{EmbedView, ViewCard};
pub use self::visit::Visit;
use crate::Instance;

pub(crate) fn routes() -> Router<Instance> {
    issue::routes().merge(pages::routes()).merge(viewer_api::routes()).merge(preview::routes())
}
