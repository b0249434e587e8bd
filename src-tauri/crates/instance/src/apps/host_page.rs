//! The page that stands in for Domo's around one or more apps. It polls for its controls and for changes to the apps,
//! and reports what the apps do, so that it needs no channel to the desktop app.

use axum::extract::{Query, State};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Json, Router};
use inlay_workspace::{App, OWNER_ID};
use serde::{Deserialize, Serialize};

use super::launch::Context;
use super::{AppState, FrameLaunch, HostedApp};
use crate::server::page::Page;
use crate::server::passes::Passes;
use crate::{Access, ApiError, Filter, Instance, LogDetail, LogEntry, Notes, Result};

const MAX_FRAMES: usize = 12;

/// What the window controls about an app's host pages. The apps on them change the filters and variables too.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct PageControls {
    pub user_id: i64,
    pub is_mobile: bool,
    pub filters: Vec<PageFilter>,
    pub variables: Vec<PageVariable>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct PageFilter {
    pub column: String,
    pub operator: String,
    pub values: Vec<Option<PageValue>>,
    #[serde(default)]
    pub data_type: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct PageVariable {
    pub function_id: i64,
    pub value: PageValue,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, specta::Type)]
#[serde(untagged)]
pub enum PageValue {
    Text(String),
    Whole(i64),
    Number(f64),
    Boolean(bool),
}

/// One copy of an app on a page.
#[derive(Clone, Debug, Deserialize, specta::Type)]
#[serde(rename_all = "camelCase")]
pub struct FrameRequest {
    pub app_id: String,
    /// Of this copy alone.
    pub filters: Vec<PageFilter>,
}

impl Default for PageControls {
    fn default() -> Self {
        Self { user_id: OWNER_ID, is_mobile: false, filters: Vec::new(), variables: Vec::new() }
    }
}

/// The controls of its first frame's app are the page's.
struct HostPage {
    frames: Vec<FrameRequest>,
}

#[derive(Deserialize)]
struct Report {
    filters: Option<Vec<PageFilter>>,
    variables: Option<Vec<PageVariable>>,
    messages: Vec<Message>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Message {
    frame: String,
    direction: String,
    event: String,
    detail: String,
    is_warning: bool,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct PageState {
    controls: PageControls,
    user_name: Option<String>,
    frames: Vec<FrameState>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum FrameState {
    Ready { launch: Box<FrameLaunch>, filters: Vec<PageFilter>, state: AppState },
    Broken { error: String },
}

pub(crate) fn routes() -> Router<Instance> {
    Router::new().route("/inlay/apps/host", get(show).post(exchange))
}

impl Instance {
    /// The address of a page with these copies of apps on it.
    pub fn host_page_url(&self, frames: Vec<FrameRequest>) -> Result<String> {
        if !(1..=MAX_FRAMES).contains(&frames.len()) {
            return Err(ApiError::bad_request(format!("A page holds from 1 to {MAX_FRAMES} apps.")));
        }
        frames.iter().try_for_each(|frame| check(&frame.filters))?;
        let key = self.state::<Passes<HostPage>>().issue(HostPage { frames });
        Ok(format!("{}/inlay/apps/host?pageKey={key}", self.url()))
    }

    /// Changes the controls of the app's host pages, which follow within a second. Blocks.
    pub fn control_app_page(
        &self,
        app_id: &str,
        change: impl FnOnce(&mut PageControls),
    ) -> Result<PageControls> {
        let App { id, folder, .. } = self.workspace().app(app_id)?;
        let HostedApp { controls, .. } = &*self.hosted(id, folder);
        let mut controls = controls.lock();
        let mut changed = controls.clone();
        change(&mut changed);
        check(&changed.filters)?;
        controls.clone_from(&changed);
        Ok(changed)
    }
}

fn check(filters: &[PageFilter]) -> Result<()> {
    Filter::parse_list(&serde_json::json!(filters)).map(drop)
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct PageKey {
    #[serde(default)]
    page_key: String,
}

fn page(instance: &Instance, key: &PageKey) -> Result<std::sync::Arc<HostPage>> {
    let page = instance.state::<Passes<HostPage>>().get(&key.page_key);
    page.ok_or_else(|| ApiError::forbidden("This page has expired. Open the app again from Inlay."))
}

async fn show(
    State(instance): State<Instance>,
    Query(key): Query<PageKey>,
    notes: Notes,
) -> Result<Response> {
    notes.quiet();
    page(&instance, &key)?;
    Ok(Page { title: "Inlay", bundle: "host", boot: &(), body: "" }.into_response())
}

async fn exchange(
    State(instance): State<Instance>,
    Query(key): Query<PageKey>,
    notes: Notes,
    Json(Report { filters, variables, messages }): Json<Report>,
) -> Result<Json<PageState>> {
    notes.quiet();
    let page = page(&instance, &key)?;
    messages.into_iter().for_each(|message| instance.log().add(message.into()));

    let app_id = page.frames[0].app_id.clone();
    let (controls, user) = instance
        .blocking(move |instance| {
            let controls = instance.control_app_page(&app_id, |controls| {
                if let Some(filters) = filters {
                    controls.filters = filters;
                }
                if let Some(variables) = variables {
                    controls.variables = variables;
                }
            })?;
            let user = instance.workspace().user(controls.user_id)?;
            Ok((controls, user))
        })
        .await?;

    let mut frames = Vec::new();
    for frame in &page.frames {
        let state = frame_state(&instance, frame, &controls).await;
        frames.push(state.unwrap_or_else(|error| FrameState::Broken { error: error.message }));
    }
    Ok(Json(PageState { controls, user_name: user.map(|user| user.name().to_owned()), frames }))
}

async fn frame_state(
    instance: &Instance,
    frame: &FrameRequest,
    controls: &PageControls,
) -> Result<FrameState> {
    let FrameRequest { app_id, filters } = frame.clone();
    let access = Access::user(controls.user_id);
    let launch = instance.launch(&app_id, Context::Standard, access, controls.is_mobile).await?;
    let state = instance.blocking(move |instance| instance.app_state(&app_id, &[])).await?;
    Ok(FrameState::Ready { launch: launch.into(), filters, state })
}

/// A message stands among the requests, with no status.
impl From<Message> for LogEntry {
    fn from(Message { frame, direction, event, detail, is_warning }: Message) -> Self {
        let method = match direction.as_str() {
            "fromApp" => "FROM APP",
            "toApp" => "TO APP",
            _ => "PAGE",
        };
        let mut entry =
            Self { method: method.to_owned(), path: event, source: Some(frame), ..Self::default() };
        if is_warning {
            entry.warnings.push(detail);
        } else {
            entry.details.push(LogDetail { name: "Message".to_owned(), value: detail });
        }
        entry
    }
}
