//! The routes that a host's form posts a token to: the embed's page, and its rows as CSV.

use std::collections::HashMap;

use axum::Router;
use axum::body::Bytes;
use axum::extract::{FromRequest, Path, Request, State};
use axum::http::header::CONTENT_DISPOSITION;
use axum::http::{HeaderValue, Method};
use axum::response::{IntoResponse, Response};
use axum::routing::{any, get, post};
use inlay_workspace::Definition;
use serde_json::{Value, json};

use super::{Visit, app_card};
use crate::server::page::{Page, escape};
use crate::{ApiError, Filter, Instance, Notes, Permission, Result};

const KINDS: [&str; 5] = ["pages", "dashboards", "cards", "app-studio", "entities"];

pub fn routes() -> Router<Instance> {
    let router = Router::new()
        .route("/cards/{embed_id}", get(older_card_page).post(older_card_page))
        .route("/embed/pages/private/{embed_id}", any(signed_in_page))
        .route("/embed/export/{embed_id}", post(export));
    KINDS.iter().fold(router, |router, kind| {
        router.route(&format!("/embed/{kind}/{{embed_id}}"), get(page).post(page))
    })
}

/// A request's query and form fields. The token is taken from the form alone, to keep it out of histories and logs.
pub(super) struct Fields {
    is_post: bool,
    query: HashMap<String, String>,
    form: HashMap<String, String>,
}

impl FromRequest<Instance> for Fields {
    type Rejection = axum::extract::rejection::BytesRejection;

    async fn from_request(request: Request, instance: &Instance) -> Result<Self, Self::Rejection> {
        let decode = |bytes: &[u8]| url::form_urlencoded::parse(bytes).into_owned().collect();
        let is_post = request.method() == Method::POST;
        let query = decode(request.uri().query().unwrap_or_default().as_bytes());
        Ok(Self { is_post, query, form: decode(&Bytes::from_request(request, instance).await?) })
    }
}

impl Fields {
    pub fn get(&self, name: &str) -> Option<&str> {
        self.form.get(name).or(self.query.get(name)).map(String::as_str).filter(|value| !value.is_empty())
    }

    fn visit(&self, instance: &Instance, embed_id: &str, notes: &Notes) -> Result<Visit> {
        let token = self.form.get("embedToken").filter(|_| self.is_post);
        if self.is_post && token.is_none() {
            return Err(ApiError::unauthorized(
                "There is no embed token. Post it as the form field embedToken.",
            ));
        }
        let visit = instance.visit(embed_id, token.map(String::as_str))?;
        notes.detail("Embed", &visit.content.title);
        Ok(visit)
    }

    /// The viewer's filters from the address, if they are well formed and permitted.
    fn filters(&self, instance: &Instance, visit: &Visit, notes: &Notes) -> Result<Vec<Filter>> {
        let read = || {
            let mut filters = Filter::parse_text(self.query.get("pfilters").map_or("", String::as_str))?;
            filters.extend(Filter::parse_text(self.form.get("pfilters").map_or("", String::as_str))?);
            instance.check_viewer_filters(visit, &filters, notes)?;
            Ok(filters)
        };
        read().map_err(|error: ApiError| error.about("pfilters"))
    }
}

impl Instance {
    pub(super) fn check_viewer_filters(
        &self,
        visit: &Visit,
        filters: &[Filter],
        notes: &Notes,
    ) -> Result<()> {
        if filters.is_empty() {
            return Ok(());
        }
        let (access, mut names) = (visit.access.with_filters(filters.to_vec())?, Vec::new());
        for id in self.present_datasets(visit)? {
            names.extend(self.rows(&access, id)?.dataset.columns.into_iter().map(|column| column.name));
        }
        for filter in filters.iter().filter(|filter| !names.contains(&filter.column)) {
            notes.warn(format!(
                "No dataset has a column \"{}\", so the viewer's filter on it does nothing.",
                filter.column
            ));
        }
        Ok(())
    }
}

async fn page(
    State(instance): State<Instance>,
    Path(embed_id): Path<String>,
    notes: Notes,
    fields: Fields,
) -> Response {
    let show = move |instance: &Instance| {
        prepare(instance, fields.visit(instance, &embed_id, &notes)?, &fields, &notes)
    };
    render(&instance, instance.blocking(show).await).await
}

async fn older_card_page(
    State(instance): State<Instance>,
    Path(embed_id): Path<String>,
    notes: Notes,
    fields: Fields,
) -> Response {
    let show = move |instance: &Instance| {
        let visit = fields.visit(instance, &embed_id, &notes)?;
        if matches!(visit.content.definition, Definition::Dashboard(_)) {
            return Err(ApiError::not_found(format!(
                "This is a dashboard. Its address is /embed/pages/{embed_id}."
            )));
        }
        notes.domo("At Domo this is the older card renderer, which has no appData or onAppReady.");
        prepare(instance, visit, &fields, &notes)
    };
    render(&instance, instance.blocking(show).await).await
}

async fn signed_in_page() -> Response {
    refusal_page(ApiError::forbidden(
        "Nobody signs in to Inlay, so an embed needs a token or must be public.",
    ))
}

struct Prepared {
    visit: Visit,
    filters: Vec<Filter>,
    boot: Value,
}

fn prepare(instance: &Instance, visit: Visit, fields: &Fields, notes: &Notes) -> Result<Prepared> {
    // As at Domo, faulty pfilters are dropped and reported. They could only have narrowed what the token allows.
    let (filters, filter_error) = match fields.filters(instance, &visit, notes) {
        Ok(filters) => (filters, None),
        Err(error) => (Vec::new(), Some(error.message)),
    };
    filter_error.iter().for_each(|message| notes.warn(message));
    let boot = json!({
        "embedId": visit.content.embed_id,
        "token": visit.token,
        "view": instance.view(&visit)?,
        "filters": filters,
        "filterError": filter_error,
    });
    Ok(Prepared { visit, filters, boot })
}

async fn render(instance: &Instance, prepared: Result<Prepared>) -> Response {
    match prepared {
        Ok(Prepared { visit, filters, boot }) => {
            let body = app_card::plain_frames(instance, &visit, &filters).await;
            Page { title: &visit.content.title, bundle: "embed", boot: &boot, body: &body }.into_response()
        }
        Err(error) => refusal_page(error),
    }
}

pub(super) fn refusal_page(error: ApiError) -> Response {
    let body = format!(
        r#"<main class="embed-refusal" role="alert"><h1>This cannot be shown</h1><p>{}</p></main>"#,
        escape(&error.message)
    );
    let page = Page { title: "This cannot be shown", bundle: "embed", boot: &Value::Null, body: &body };
    let mut response = (error.status, page).into_response();
    // For the log.
    response.extensions_mut().insert(error);
    response
}

async fn export(
    State(instance): State<Instance>,
    Path(embed_id): Path<String>,
    notes: Notes,
    fields: Fields,
) -> Result<Response> {
    let disposition = format!(
        "attachment; filename=\"{}.csv\"",
        embed_id.replace(|it: char| !it.is_ascii_alphanumeric(), "")
    );
    let write = move |instance: &Instance, engine: &_, output: &mut crate::Output| {
        let visit = fields.visit(instance, &embed_id, &notes)?;
        visit.access.require(Permission::Export)?;
        let card_id = match (fields.get("card"), &visit.content.definition) {
            (Some(id), _) => id,
            (None, Definition::Dashboard(_)) => {
                return Err(ApiError::bad_request(
                    "Name one of the dashboard's cards in the form field card.",
                ));
            }
            (None, _) => &embed_id,
        };
        let access = visit.access.with_filters(fields.filters(instance, &visit, &notes)?)?;
        let plan = instance.card_rows(&access, visit.card(card_id)?, None)?;
        output.csv(engine, &plan, fields.get("guardFormulas") == Some("true"))
    };
    let mut response = instance.stream("text/csv; charset=utf-8", write).await?;
    response
        .headers_mut()
        .extend(HeaderValue::try_from(disposition).map(|value| (CONTENT_DISPOSITION, value)));
    Ok(response)
}
