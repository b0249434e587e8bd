//! Users have no pictures here, so each is drawn as their initials.

use axum::extract::{Path, Query, State};
use axum::http::header::CONTENT_TYPE;
use axum::response::IntoResponse;
use axum::routing::get;
use serde::Deserialize;

use super::identity::{existing_user, require_directory};
use super::origin::{Admitted, Routes};
use crate::server::page::escape;
use crate::{Instance, Result};

const BACKGROUNDS: [&str; 6] = ["1f62c9", "06736f", "2b7525", "b04a0c", "bf2c53", "7341cf"];

pub(super) fn routes() -> Routes {
    vec![
        ("/domo/avatars/v2/USER/{id}", get(avatar)),
        ("/domo/avatars/v1/USER/{id}", get(avatar)),
        // Domo's toolkit puts this path before an `avatarKey` that already starts with it.
        ("/domo/avatars/v1//domo/avatars/v1/USER/{id}", get(avatar)),
    ]
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Look {
    size: Option<u32>,
    default_foreground: Option<String>,
    default_background: Option<String>,
    default_text: Option<String>,
}

async fn avatar(
    State(instance): State<Instance>,
    Admitted(visitor): Admitted,
    Path(id): Path<i64>,
    Query(look): Query<Look>,
) -> Result<impl IntoResponse> {
    require_directory(&visitor, Some(id))?;
    let user = instance.blocking(move |instance| existing_user(instance, id)).await?;

    let text = look.default_text.unwrap_or_else(|| initials(user.name()));
    let text = escape(&text.chars().take(2).collect::<String>());
    let own_background = BACKGROUNDS[id.unsigned_abs() as usize % BACKGROUNDS.len()];
    let background = look.default_background.as_deref().and_then(colour).unwrap_or(own_background);
    let foreground = look.default_foreground.as_deref().and_then(colour).unwrap_or("fff");
    let size = look.size.unwrap_or(100);
    let picture = format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{size}" height="{size}" viewBox="0 0 100 100">
<rect width="100" height="100" fill="#{background}"/>
<text x="50" y="65" text-anchor="middle" font-family="sans-serif" font-size="42" fill="#{foreground}">{text}</text>
</svg>"##
    );
    Ok(([(CONTENT_TYPE, "image/svg+xml")], picture))
}

fn initials(name: &str) -> String {
    name.split_whitespace().filter_map(|word| word.chars().next()).flat_map(char::to_uppercase).collect()
}

/// Its hexadecimal digits, if that is all that it is.
fn colour(given: &str) -> Option<&str> {
    let digits = given.trim_start_matches('#');
    (matches!(digits.len(), 3 | 6) && digits.chars().all(|digit| digit.is_ascii_hexdigit())).then_some(digits)
}
