//! A host page of our own, which posts tokens into frames just as a real host does.

use std::collections::VecDeque;

use axum::Router;
use axum::extract::State;
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use parking_lot::Mutex;
use serde::Serialize;
use serde_json::json;

use super::pages::{Fields, refusal_page};
use crate::server::page::Page;
use crate::{ApiError, Instance, Notes, Result, secret};

/// A window that is older than this many can no longer be reloaded.
const KEPT_PREVIEWS: usize = 32;

#[derive(Clone, Serialize)]
pub struct PreviewFrame {
    /// Whose view it is.
    pub name: String,
    /// Where the token is posted, here or at a real Domo.
    pub url: String,
    pub token: String,
}

/// By their keys, oldest first.
#[derive(Default)]
struct Previews(Mutex<VecDeque<(String, Vec<PreviewFrame>)>>);

pub fn routes() -> Router<Instance> {
    Router::new().route("/inlay/preview", get(page))
}

impl Instance {
    /// The address of a page that shows these frames side by side. It cannot be guessed, and holds no token.
    pub fn preview_url(&self, frames: Vec<PreviewFrame>) -> String {
        let (key, previews) = (secret(), self.state::<Previews>());
        let mut previews = previews.0.lock();
        if previews.len() == KEPT_PREVIEWS {
            previews.pop_front();
        }
        previews.push_back((key.clone(), frames));
        format!("{}/inlay/preview?key={key}", self.url())
    }

    /// A preview under nothing but a user's own row policies. Blocks.
    pub fn preview_as(&self, content_id: i64, user_id: i64) -> Result<String> {
        let embed_id = self.workspace().content(content_id)?.embed_id;
        let principal = self.workspace().principal(user_id)?;
        let user = principal.ok_or_else(|| ApiError::forbidden("A deactivated user sees nothing."))?.user;
        let request =
            json!({ "authorizations": [{ "token": embed_id, "permissions": ["READ", "FILTER", "EXPORT"] }] });
        Ok(self.preview_url(vec![PreviewFrame {
            name: user.name().to_owned(),
            url: format!("{}/embed/pages/{embed_id}", self.url()),
            token: self.embed_token(&user, &request, &Notes::default())?,
        }]))
    }
}

async fn page(State(instance): State<Instance>, fields: Fields) -> Response {
    let previews = instance.state::<Previews>();
    match previews.0.lock().iter().find(|(key, _)| fields.get("key") == Some(key)) {
        Some((_, frames)) => {
            Page { title: "Preview", bundle: "preview", boot: frames, body: "" }.into_response()
        }
        None => {
            refusal_page(ApiError::forbidden("This preview has ended. Open a new one from the Embeds page."))
        }
    }
}
