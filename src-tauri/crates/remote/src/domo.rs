//! A connection in use: its addresses, its secrets and its cached access tokens.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use inlay_workspace::Connection;
use parking_lot::Mutex;
use reqwest::{RequestBuilder, Response};
use serde_json::Value;
use url::{Host, Url};

use crate::error::host_of;
use crate::{Error, Result, SecretKind, Secrets};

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
    pub(crate) token_timeout: Duration,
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

    pub fn http(&self) -> &reqwest::Client {
        &self.http
    }

    /// An address on the API host. The path starts with a slash.
    pub fn api(&self, path: &str) -> String {
        format!("{}{path}", self.connection.api_url)
    }

    /// An address on the company's own host.
    pub fn instance(&self, path: &str) -> Result<String> {
        match self.connection.instance_url.as_str() {
            "" => Err(Error::Invalid(format!(
                "The connection \"{}\" has no instance address.",
                self.connection.name
            ))),
            address => Ok(format!("{address}{path}")),
        }
    }

    /// Gives any answer, whatever its status.
    pub async fn send(&self, request: RequestBuilder) -> Result<Response> {
        Ok(request.send().await?)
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

    pub async fn developer_token(&self) -> Result<String> {
        self.secret(SecretKind::DeveloperToken).await
    }

    pub(crate) async fn ask_for_token(&self, request: RequestBuilder) -> Result<Value> {
        let response = self.send(request.timeout(self.token_timeout)).await?;
        if response.status().is_success() {
            json_body(response).await
        } else {
            Err(Error::of_status(response).await)
        }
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

/// The connection with each address as a bare origin. An address without a scheme is taken as HTTPS.
pub fn checked(connection: &Connection) -> Result<Connection> {
    let instance_url = connection.instance_url.trim();
    Ok(Connection {
        api_url: origin("API", &connection.api_url)?,
        embed_url: origin("embed", &connection.embed_url)?,
        instance_url: if instance_url.is_empty() { String::new() } else { origin("instance", instance_url)? },
        client_id: connection.client_id.trim().to_owned(),
        ..connection.clone()
    })
}

fn origin(role: &str, address: &str) -> Result<String> {
    let refuse = |problem: &str| Error::Invalid(format!("The {role} address {problem}."));
    let address = address.trim();
    let url =
        Url::parse(&if address.contains("://") { address.to_owned() } else { format!("https://{address}") })
            .map_err(|_| refuse("must be a host name, such as api.domo.com"))?;
    let is_loopback = match url.host() {
        Some(Host::Domain(name)) => name == "localhost",
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        None => false,
    };
    if url.scheme() != "https" && !(url.scheme() == "http" && is_loopback) {
        return Err(refuse("must use https, unless it is on this machine"));
    }
    if url.path() != "/" || url.query().is_some() || url.authority().contains('@') {
        return Err(refuse("must be a host alone, without a path or a user"));
    }
    Ok(url.origin().ascii_serialization())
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
