//! A custom app as an embed, or as a card of an embedded dashboard. Its sessions carry the visit's limits.

use axum::Json;
use axum::extract::{Path, State};
use inlay_workspace::{Content, Definition};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::Visit;
use crate::apps::{AppState, FrameLaunch};
use crate::server::page::escape;
use crate::{ApiError, Filter, Instance, Notes, Result};

fn app_id(card: &Content) -> Result<&str> {
    match &card.definition {
        Definition::App { app } => Ok(app),
        _ => Err(ApiError::bad_request(format!("\"{}\" is not an app.", card.title))),
    }
}

async fn launch_of(instance: &Instance, visit: &Visit, card: &Content) -> Result<FrameLaunch> {
    let public_content = visit.token.is_none().then_some(visit.content.id);
    instance.embed_app(app_id(card)?, visit.access.clone(), public_content).await
}

pub async fn launch(
    State(instance): State<Instance>,
    Path((_, card_id)): Path<(String, String)>,
    visit: Visit,
) -> Result<Json<FrameLaunch>> {
    launch_of(&instance, &visit, visit.member(&card_id)?).await.map(Json)
}

/// Polled, so that an open app follows its files and its data.
pub async fn state(
    State(instance): State<Instance>,
    Path((_, card_id)): Path<(String, String)>,
    notes: Notes,
    visit: Visit,
) -> Result<Json<AppState>> {
    notes.quiet();
    let read = move |instance: &Instance| {
        let redirects =
            visit.access.limits.as_ref().map_or(&[][..], |limits| &limits.authorization.redirects);
        instance.app_state(app_id(visit.member(&card_id)?)?, redirects)
    };
    instance.blocking(read).await.map(Json)
}

/// The frames of the embed's apps, for a client that runs no scripts. The page's script makes its own, because it
/// must be listening before an app loads. An app that cannot start says why there.
pub async fn plain_frames(instance: &Instance, visit: &Visit, filters: &[Filter]) -> String {
    let mut html = String::new();
    for card in &visit.members {
        let Ok(FrameLaunch { mut url, name, .. }) = launch_of(instance, visit, card).await else { continue };
        if !filters.is_empty() {
            let filters = serde_json::json!(filters).to_string();
            url = format!("{url}&pfilters={}", utf8_percent_encode(&filters, NON_ALPHANUMERIC));
        }
        html += &format!(
            r#"<noscript><iframe src="{}" title="{}"></iframe></noscript>"#,
            escape(&url),
            escape(&name)
        );
    }
    html
}
