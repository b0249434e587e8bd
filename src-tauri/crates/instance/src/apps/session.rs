//! App sessions: what a load of `index.html` records, and how later requests find it again.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use axum::http::header::{AUTHORIZATION, COOKIE, HOST, ORIGIN, REFERER};
use axum::http::request::Parts;
use inlay_workspace::{Principal, Scope};
use sha2::{Digest, Sha256};

use super::launch::{Context, Grant, KEY_PARAMETER};
use super::{Configured, HostedApp};
use crate::server::request::query_pairs;
use crate::{Access, ApiError, Filter, Instance, Notes, Permission, Result, auth};

const COOKIE_NAME: &str = "ryuu_sid";
/// The second of each pair is what ryuu.js 4.1 and 4.2 and Domo's toolkit send.
const HEADERS: [&str; 2] = ["x-domo-ryuu-session", "x-domo-ryuu-token"];
const PARAMETERS: [&str; 2] = ["ryuu_sid", "rpt"];

const FILTER_HEADER: &str = "x-domo-filters";
const FILTER_PARAMETERS: [&str; 2] = ["pfilters", "analyzer"];
const CONTEXT_PARAMETER: &str = "appContextId";

pub(super) struct Session {
    /// What the log calls it, since its id is a secret.
    number: u64,
    pub grant: Grant,
    /// The page's filters when the app was loaded.
    pub filters: Vec<Filter>,
    /// The app whose datasets and collections it uses in place of its own.
    borrowed_app: Option<String>,
    /// The query of the load, which the requests of that copy repeat in their `Referer`.
    query: String,
}

/// A request that has a session.
pub(super) struct Visitor {
    pub session_id: String,
    pub session: Arc<Session>,
    pub principal: Principal,
    /// The app whose files are served.
    pub app: Arc<Configured>,
    /// The app whose datasets and collections are used. It is the same one unless the session borrows another's.
    pub context: Arc<Configured>,
    pub notes: Notes,
}

#[derive(Clone, Copy, PartialEq)]
enum Arrival {
    Header,
    Query,
    Cookie,
}

impl Arrival {
    fn name(self) -> &'static str {
        match self {
            Self::Header => "header",
            Self::Query => "query",
            Self::Cookie => "cookie",
        }
    }
}

impl Session {
    fn describe_filters(&self) -> String {
        let describe = |filter: &Filter| {
            format!(
                "{} {} {}",
                filter.column,
                filter.operator.name(),
                serde_json::Value::from(filter.values.clone())
            )
        };
        let filters: Vec<String> = self.filters.iter().map(describe).collect();
        if filters.is_empty() { "no filters".to_owned() } else { filters.join(" and ") }
    }
}

impl Visitor {
    /// Finds the session that a request names.
    pub fn admit(instance: &Instance, app: &HostedApp, request: &Parts, notes: Notes) -> Result<Self> {
        let (configured, has_cookies) = read_app(instance, app, &notes);
        let (id, session, arrival) = find(app, request, has_cookies)?;
        notes.detail("Session", format!("{} by {}", session.number, arrival.name()));
        if arrival == Arrival::Cookie {
            warn_if_shared(app, request, &session, &notes);
        }
        let principal = session.grant.check(instance)?;
        Self::new(instance, id, session, principal, configured?, notes)
    }

    /// Starts a session for a load of `index.html`.
    pub fn start(instance: &Instance, app: &HostedApp, request: &Parts, notes: Notes) -> Result<Self> {
        let (configured, has_cookies) = read_app(instance, app, &notes);
        // An app that links to its own index.html goes on as whom it ran for, and where it did.
        let (grant, earlier) = match granted(instance, app, request)? {
            Some(grant) => (grant, None),
            None => find(app, request, has_cookies)
                .map(|(_, session, _)| (session.grant.clone(), Some(session)))?,
        };
        let principal = grant.check(instance)?;
        let configured = configured?;

        let filters =
            page_filters(request)?.or_else(|| earlier.as_ref().map(|session| session.filters.clone()));
        let filters = filters.unwrap_or_default();
        if !filters.is_empty() {
            grant.access.require(Permission::Filter)?;
        }
        let borrowed_app = parameter(request, CONTEXT_PARAMETER).filter(|id| !id.is_empty());
        if borrowed_app.is_some() && grant.context != Context::Standard {
            return Err(ApiError::forbidden(format!("{CONTEXT_PARAMETER} works only in a standard launch.")));
        }
        let session = Session {
            number: app.session_count.fetch_add(1, Ordering::Relaxed) + 1,
            filters,
            borrowed_app: borrowed_app.or_else(|| earlier?.borrowed_app.clone()),
            query: request.uri.query().unwrap_or_default().to_owned(),
            grant,
        };
        let (context, user, filters) =
            (session.grant.context.name(), principal.user.name(), session.describe_filters());
        notes.detail("Session", format!("{} started: {context}, {user}, {filters}", session.number));
        let mut visitor =
            Self::new(instance, String::new(), Arc::new(session), principal, configured, notes)?;
        visitor.session_id = app.sessions.issue(visitor.session.clone());
        Ok(visitor)
    }

    fn new(
        instance: &Instance,
        session_id: String,
        session: Arc<Session>,
        principal: Principal,
        app: Configured,
        notes: Notes,
    ) -> Result<Self> {
        let app = Arc::new(app);
        let context = match &session.borrowed_app {
            Some(id) => Arc::new(instance.configured(id).map_err(|error| error.about(CONTEXT_PARAMETER))?),
            None => app.clone(),
        };
        Ok(Self { session_id, session, principal, app, context, notes })
    }

    pub fn user_id(&self) -> i64 {
        self.principal.user.id
    }

    /// The `Set-Cookie` values for a new session.
    ///
    /// Cookies ignore ports, so every app overwrites `ryuu_sid`, and one named for the app backs it up. Inside
    /// another site's page, browsers keep only a partitioned cookie, and call loopback secure enough for one.
    pub fn cookies(&self) -> Vec<String> {
        let (id, [own, partitioned]) = (&self.session_id, own_cookie_names(&self.app.app));
        let mut cookies =
            [COOKIE_NAME, &own].map(|name| format!("{name}={id}; Path=/; HttpOnly; SameSite=Lax")).to_vec();
        if self.session.grant.context.is_embed() {
            cookies.push(format!("{partitioned}={id}; Path=/; HttpOnly; Secure; SameSite=None; Partitioned"));
        }
        if self.app.manifest.has_cookies { cookies } else { Vec::new() }
    }
}

/// Also says whether the cookie counts. A broken manifest is reported only to a caller who is let in.
fn read_app(instance: &Instance, app: &HostedApp, notes: &Notes) -> (Result<Configured>, bool) {
    let configured = instance.configured(&app.id);
    let manifest = configured.as_ref().ok().map(|configured| &configured.manifest);
    if let Some(manifest) = manifest {
        notes.source(&manifest.name);
    }
    let has_cookies = manifest.is_none_or(|manifest| manifest.has_cookies);
    (configured, has_cookies)
}

/// What a launch key or an access token grants, if the request has either.
fn granted(instance: &Instance, app: &HostedApp, request: &Parts) -> Result<Option<Grant>> {
    if request.headers.contains_key(AUTHORIZATION) {
        let caller = auth::Caller::from_headers(instance, &request.headers)?;
        caller.require(Scope::Data)?;
        let user = &caller.principal.user;
        let (access, session_epoch) = (Access::user(user.id), user.session_epoch);
        return Ok(Some(Grant { context: Context::OAuth, access, session_epoch }));
    }
    let refusal =
        || ApiError::forbidden("The launch key is unknown or has expired. Open the app again from Inlay.");
    parameter(request, KEY_PARAMETER).map(|key| app.launches.grant(&key).ok_or_else(refusal)).transpose()
}

/// The header beats the query, which beats the cookie. A bad id does not fall back on the next.
fn find(app: &HostedApp, request: &Parts, has_cookies: bool) -> Result<(String, Arc<Session>, Arrival)> {
    let in_header = HEADERS.iter().find_map(|name| request.headers.get(*name));
    let in_header =
        in_header.map(|id| (String::from_utf8_lossy(id.as_bytes()).into_owned(), Arrival::Header));
    let in_query =
        || PARAMETERS.iter().find_map(|name| parameter(request, name)).map(|id| (id, Arrival::Query));
    if let Some((id, arrival)) = in_header.or_else(in_query) {
        let message =
            format!("The session in the {} is unknown to this app, or has expired.", arrival.name());
        let session = app.sessions.get(&id).ok_or_else(|| ApiError::forbidden(message))?;
        return Ok((id, session, arrival));
    }

    let lacking = |reason: &str| {
        ApiError::forbidden(format!(
            "The request has no app session: {reason}. Send window.__RYUU_SID__ as the header X-Domo-Ryuu-Session or \
             the parameter ryuu_sid."
        ))
    };
    if !has_cookies {
        return Err(lacking("the manifest disables the cookie"));
    }
    if !is_from_own_origin(request) {
        return Err(lacking("the cookie does not count in a request from another origin"));
    }
    let lines = request.headers.get_all(COOKIE).iter().filter_map(|line| line.to_str().ok());
    let cookies: Vec<_> =
        lines.flat_map(|line| line.split(';')).filter_map(|pair| pair.trim().split_once('=')).collect();
    let [own, partitioned] = own_cookie_names(app);
    [COOKIE_NAME, &own, &partitioned]
        .into_iter()
        .flat_map(|wanted| cookies.iter().filter(move |(name, _)| *name == wanted))
        .find_map(|&(_, id)| Some((id.to_owned(), app.sessions.get(id)?, Arrival::Cookie)))
        .ok_or_else(|| lacking("there is no ryuu_sid cookie of this app that is still good"))
}

/// They reach other apps too, so they do not give away the id by which this one's context is borrowed.
fn own_cookie_names(app: &HostedApp) -> [String; 2] {
    let digest = hex::encode(&Sha256::digest(&app.id)[..6]);
    [format!("inlay_app_{digest}"), format!("inlay_embed_{digest}")]
}

/// A browser sends the cookie with what any other port of 127.0.0.1 asks for, so another app could act as this one.
fn is_from_own_origin(request: &Parts) -> bool {
    let header = |name: &str| request.headers.get(name).map(|value| value.to_str().unwrap_or_default());
    let own = format!("http://{}", header(HOST.as_str()).unwrap_or_default());
    match header("sec-fetch-site") {
        Some(site) => site == "same-origin" || site == "none",
        None => {
            let is_own = |url: &str| {
                url.strip_prefix(&own).is_some_and(|path| path.is_empty() || path.starts_with('/'))
            };
            header(ORIGIN.as_str()).is_none_or(is_own) && header(REFERER.as_str()).is_none_or(is_own)
        }
    }
}

/// Two copies of an app share the cookie, so the older one is answered under the newer one's filters.
fn warn_if_shared(app: &HostedApp, request: &Parts, used: &Session, notes: &Notes) {
    let referer = request.headers.get(REFERER).and_then(|referer| referer.to_str().ok());
    let Some((_, query)) = referer.and_then(|referer| referer.split_once('?')) else { return };
    if query != used.query
        && super::origin::is_api(request.uri.path())
        && let Some(own) = app.sessions.find(|session| session.query == query)
    {
        notes.warn(format!(
            "This came from the copy of session {} ({}) but was answered from session {} ({}), because the copies \
             share the ryuu_sid cookie. Send the X-Domo-Ryuu-Session header, as domo.get does.",
            own.number,
            own.describe_filters(),
            used.number,
            used.describe_filters()
        ));
    }
}

/// All that are given apply. `None` when the request says nothing of filters.
fn page_filters(request: &Parts) -> Result<Option<Vec<Filter>>> {
    let headers = request.headers.get_all(FILTER_HEADER).iter();
    let headers = headers.map(|text| ("X-Domo-Filters".into(), String::from_utf8_lossy(text.as_bytes())));
    let parameters = query_pairs(&request.uri).filter(|(name, _)| FILTER_PARAMETERS.contains(&name.as_ref()));
    let lists = headers
        .chain(parameters)
        .map(|(name, text)| Filter::parse_text(&text).map_err(|error| error.about(name)));
    let lists = lists.collect::<Result<Vec<_>>>()?;
    Ok((!lists.is_empty()).then(|| lists.concat()))
}

fn parameter(request: &Parts, wanted: &str) -> Option<String> {
    query_pairs(&request.uri).find(|(name, _)| name == wanted).map(|(_, value)| value.into_owned())
}
