//! A host page of our own, which posts tokens into frames just as a real host does.

use axum::Router;
use axum::extract::State;
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use serde::Serialize;
use serde_json::json;

use super::pages::{Fields, refusal_page};
use crate::server::page::Page;
use crate::server::passes::Passes;
use crate::{ApiError, Instance, Notes, Result};

#[derive(Clone, Serialize)]
pub struct PreviewFrame {
    /// Whose view it is.
    pub name: String,
    /// Where the token is posted, here or at a real Domo.
    pub url: String,
    pub token: String,
}

type Previews = Passes<Vec<PreviewFrame>>;

pub fn routes() -> Router<Instance> {
    Router::new().route("/inlay/preview", get(page))
}

impl Instance {
    /// The address of a page that shows these frames side by side. It cannot be guessed, and holds no token.
    pub fn preview_url(&self, frames: Vec<PreviewFrame>) -> String {
        let key = self.state::<Previews>().issue(frames);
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
    match fields.get("key").and_then(|key| instance.state::<Previews>().get(key)) {
        Some(frames) => {
            Page { title: "Preview", bundle: "preview", boot: &*frames, body: "" }.into_response()
        }
        None => {
            refusal_page(ApiError::forbidden("This preview has ended. Open a new one from the Embeds page."))
        }
    }
}
