//! What the viewer's page asks for. Each request carries the embed token as a bearer token, never as a cookie.

use axum::extract::{FromRequestParts, Path, State};
use axum::http::header::AUTHORIZATION;
use axum::http::request::Parts;
use axum::routing::{get, post};
use axum::{Json, Router};
use serde::Deserialize;
use serde_json::Value;

use super::pick_list::PickList;
use super::{EmbedView, Visit, app_card};
use crate::card::{CardData, CardPage};
use crate::{ApiError, Filter, Instance, Notes, Result};

pub fn routes() -> Router<Instance> {
    Router::new()
        .route("/inlay/embeds/{embed_id}", get(view))
        .route("/inlay/embeds/{embed_id}/apps/{card_id}", get(app_card::state).post(app_card::launch))
        .route("/inlay/embeds/{embed_id}/cards/{card_id}", post(card))
        .route("/inlay/embeds/{embed_id}/filters", post(check_filters))
        .route("/inlay/embeds/{embed_id}/values", post(values))
}

impl FromRequestParts<Instance> for Visit {
    type Rejection = ApiError;

    async fn from_request_parts(parts: &mut Parts, instance: &Instance) -> Result<Self> {
        #[derive(Deserialize)]
        struct Named {
            embed_id: String,
        }
        let Path(Named { embed_id }) = Path::from_request_parts(parts, instance)
            .await
            .map_err(|rejection| ApiError::bad_request(rejection.body_text()))?;
        // A header that is not a bearer token is still taken for one, and refused as such.
        let header =
            parts.headers.get(AUTHORIZATION).map(|header| String::from_utf8_lossy(header.as_bytes()));
        let token = header.map(|header| header.trim_start_matches("Bearer ").to_owned());
        instance.blocking(move |instance| instance.visit(&embed_id, token.as_deref())).await
    }
}

/// Polled, so that an open view follows its data.
async fn view(State(instance): State<Instance>, notes: Notes, visit: Visit) -> Result<Json<EmbedView>> {
    notes.quiet();
    instance.blocking(move |instance| instance.view(&visit)).await.map(Json)
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct CardRequest {
    filters: Value,
    page: CardPage,
}

async fn card(
    State(instance): State<Instance>,
    Path((_, card_id)): Path<(String, String)>,
    notes: Notes,
    visit: Visit,
    Json(request): Json<CardRequest>,
) -> Result<Json<CardData>> {
    notes.detail("Card", &visit.member(&card_id)?.title);
    let access = visit.access.with_filters(Filter::parse_list(&request.filters)?)?;
    let draw = move |instance: &Instance, engine: &_| {
        instance.card_data(engine, &access, visit.card(&card_id)?, request.page)
    };
    instance.compute(draw).await.map(Json)
}

/// Answers with the filters in one spelling, or refuses them, before the page takes them on.
async fn check_filters(
    State(instance): State<Instance>,
    notes: Notes,
    visit: Visit,
    Json(filters): Json<Value>,
) -> Result<Json<Vec<Filter>>> {
    let filters = Filter::parse_list(&filters)?;
    let check =
        move |instance: &Instance| instance.check_viewer_filters(&visit, &filters, &notes).map(|()| filters);
    instance.blocking(check).await.map(Json)
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct ValuesRequest {
    column: String,
    search: String,
    filters: Value,
}

async fn values(
    State(instance): State<Instance>,
    visit: Visit,
    Json(request): Json<ValuesRequest>,
) -> Result<Json<PickList>> {
    let ValuesRequest { column, search, filters } = request;
    let access = visit.access.with_filters(Filter::parse_list(&filters)?)?;
    instance
        .compute(move |instance, engine| instance.pick_list(engine, &visit, &access, &column, &search))
        .await
        .map(Json)
}
