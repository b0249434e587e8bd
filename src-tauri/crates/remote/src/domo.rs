//! A connection in use: its addresses, its secrets and its cached access tokens.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use inlay_workspace::Connection;
use parking_lot::Mutex;
use reqwest::{RequestBuilder, Response};
use serde_json::Value;
use url::Url;

use crate::error::host_of;
use crate::{Error, Result, SecretKind, Secrets, checked};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// For a transfer that has stalled. One that keeps moving may take as long as it needs.
const READ_TIMEOUT: Duration = Duration::from_secs(300);
const TOKEN_TIMEOUT: Duration = Duration::from_secs(20);
const RENEWAL_MARGIN: Duration = Duration::from_secs(60);
const MAX_LIFETIME_SECONDS: u64 = 86_400;
const MAX_JSON_BYTES: usize = 1 << 20;

/// Clones share their access tokens.
#[derive(Clone)]
pub struct Domo {
    connection: Arc<Connection>,
    secrets: Option<Arc<Secrets>>,
    http: reqwest::Client,
    /// By scopes, each with the time to renew it.
    access_tokens: Arc<Mutex<HashMap<String, (String, Instant)>>>,
    token_timeout: Duration,
}

impl Domo {
    /// Takes its secrets from the environment or the keychain when it needs them.
    pub fn new(connection: &Connection) -> Result<Self> {
        let connection = checked(connection)?;
        // A redirect could carry a secret to another host.
        let mut http = reqwest::Client::builder()
            .redirect(reqwest::redirect::Policy::none())
            .user_agent(concat!("Inlay/", env!("CARGO_PKG_VERSION")))
            .connect_timeout(CONNECT_TIMEOUT)
            .read_timeout(READ_TIMEOUT);
        if ![&connection.api_url, &connection.instance_url]
            .iter()
            .any(|address| address.starts_with("https:"))
        {
            http = http.no_proxy().tls_certs_only([]);
        }
        Ok(Self {
            connection: Arc::new(connection),
            secrets: None,
            http: http.build()?,
            access_tokens: Arc::default(),
            token_timeout: TOKEN_TIMEOUT,
        })
    }

    /// Uses these secrets and no others.
    pub fn with_secrets(connection: &Connection, secrets: Secrets) -> Result<Self> {
        Ok(Self { secrets: Some(Arc::new(secrets)), ..Self::new(connection)? })
    }

    /// Changes how long a request for a token may take.
    pub fn with_token_timeout(self, token_timeout: Duration) -> Self {
        Self { token_timeout, ..self }
    }

    pub fn connection(&self) -> &Connection {
        &self.connection
    }

    pub(crate) fn http(&self) -> &reqwest::Client {
        &self.http
    }

    /// An address on the API host. The path starts with a slash.
    pub(crate) fn api(&self, path: &str) -> String {
        format!("{}{path}", self.connection.api_url)
    }

    /// An address on the company's own host.
    pub(crate) fn instance(&self, path: &str) -> Result<String> {
        match self.connection.instance_url.as_str() {
            "" => Err(Error::Invalid(format!(
                "The connection \"{}\" has no instance address.",
                self.connection.name
            ))),
            address => Ok(format!("{address}{path}")),
        }
    }

    /// Scopes are separated by spaces. The token is reused until it is about to expire.
    pub async fn access_token(&self, scopes: &str) -> Result<String> {
        let cached = self.access_tokens.lock().get(scopes).cloned();
        if let Some((token, _)) = cached.filter(|&(_, renew_at)| Instant::now() < renew_at) {
            return Ok(token);
        }

        let request = self
            .http
            .get(self.api("/oauth/token"))
            .query(&[("grant_type", "client_credentials"), ("scope", scopes)])
            .basic_auth(&self.connection.client_id, Some(self.secret(SecretKind::ClientSecret).await?));
        let answer = self.ask_for_token(request).await?;
        let token =
            answer["access_token"].as_str().ok_or_else(|| self.unexpected("it has no access_token"))?;
        let lifetime =
            Duration::from_secs(answer["expires_in"].as_u64().unwrap_or(0).min(MAX_LIFETIME_SECONDS));
        let renew_at = Instant::now() + lifetime.saturating_sub(RENEWAL_MARGIN);
        self.access_tokens.lock().insert(scopes.to_owned(), (token.to_owned(), renew_at));
        Ok(token.to_owned())
    }

    /// For when the instance refuses a token before its time.
    pub fn forget_access_token(&self) {
        self.access_tokens.lock().clear();
    }

    pub(crate) async fn developer_token(&self) -> Result<String> {
        self.secret(SecretKind::DeveloperToken).await
    }

    pub(crate) async fn ask_for_token(&self, request: RequestBuilder) -> Result<Value> {
        json_body(successful(request.timeout(self.token_timeout)).await?).await
    }

    pub(crate) fn unexpected(&self, problem: &str) -> Error {
        let host = host_of(Url::parse(&self.connection.api_url).ok().as_ref());
        Error::Unexpected { host, problem: problem.to_owned() }
    }

    async fn secret(&self, kind: SecretKind) -> Result<String> {
        let found = match (&self.secrets, kind) {
            (Some(given), SecretKind::ClientSecret) => given.client_secret.clone(),
            (Some(given), SecretKind::DeveloperToken) => given.developer_token.clone(),
            (None, _) => {
                let connection = self.connection.clone();
                let search = tokio::task::spawn_blocking(move || kind.find(&connection));
                search.await.ok().flatten().map(|(secret, _)| secret)
            }
        };
        found.ok_or_else(|| kind.missing(&self.connection))
    }
}

/// Sends the request. An answer that is not a success is an error.
pub(crate) async fn successful(request: RequestBuilder) -> Result<Response> {
    let response = request.send().await?;
    if response.status().is_success() { Ok(response) } else { Err(Error::of_status(response).await) }
}

/// A small answer as JSON.
pub(crate) async fn json_body(response: Response) -> Result<Value> {
    json_within(response, MAX_JSON_BYTES).await
}

pub(crate) async fn json_within(mut response: Response, max_bytes: usize) -> Result<Value> {
    let url = response.url().clone();
    let unexpected =
        |problem: &str| Error::Unexpected { host: host_of(Some(&url)), problem: problem.to_owned() };
    let mut body = Vec::new();
    while let Some(chunk) = response.chunk().await.map_err(|error| error.with_url(url.clone()))? {
        body.extend_from_slice(&chunk);
        if body.len() > max_bytes {
            return Err(unexpected("it is too long"));
        }
    }
    serde_json::from_slice(&body).map_err(|_| unexpected("it is not JSON"))
}
