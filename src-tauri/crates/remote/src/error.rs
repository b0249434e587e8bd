//! What can go wrong on the way to a Domo instance, in plain words. No message holds a secret.

use reqwest::{Response, StatusCode, header::RETRY_AFTER};
use serde_json::Value;

const MAX_QUOTED_CHARACTERS: usize = 400;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The connection's settings or the request are at fault.
    #[error("{0}")]
    Invalid(String),
    #[error("{host} cannot be reached. Check the network and the connection's address. ({cause})")]
    Unreachable { host: String, cause: String },
    #[error("{host} did not answer in time. Try again.")]
    TimedOut { host: String },
    #[error("{host} refused the connection's credentials. Check them, and that they have not been revoked.")]
    Unauthorized { host: String },
    #[error("{host} is getting too many requests. Try again {}.", wait.map_or("shortly".into(), |wait| format!("in {wait} seconds")))]
    RateLimited { host: String, wait: Option<u64> },
    #[error("{host} answered {status}{}", if message.is_empty() { ".".into() } else { format!(": {message}") })]
    Refused { host: String, status: StatusCode, message: String },
    #[error("{host} gave an answer that is not Domo's: {problem}. Check the connection's address.")]
    Unexpected { host: String, problem: String },
    #[error(transparent)]
    Workspace(#[from] inlay_workspace::Error),
}

impl Error {
    /// Describes an answer that is not a success.
    pub(crate) async fn of_status(response: Response) -> Self {
        let (host, status) = (host_of(Some(response.url())), response.status());
        match status {
            StatusCode::UNAUTHORIZED => Self::Unauthorized { host },
            StatusCode::TOO_MANY_REQUESTS => {
                let wait =
                    response.headers().get(RETRY_AFTER).and_then(|wait| wait.to_str().ok()?.parse().ok());
                Self::RateLimited { host, wait }
            }
            _ => {
                let body = crate::domo::json_body(response).await.unwrap_or_default();
                Self::Refused { host, status, message: message_in(&body) }
            }
        }
    }
}

impl From<reqwest::Error> for Error {
    fn from(error: reqwest::Error) -> Self {
        let host = host_of(error.url());
        if error.is_timeout() {
            return Self::TimedOut { host };
        }
        let causes = std::iter::successors(Some(&error as &dyn std::error::Error), |cause| cause.source());
        Self::Unreachable { host, cause: causes.last().map(ToString::to_string).unwrap_or_default() }
    }
}

pub(crate) fn host_of(url: Option<&url::Url>) -> String {
    url.map_or_else(|| "The instance".to_owned(), |url| url.authority().to_owned())
}

pub(crate) fn message_in(body: &Value) -> String {
    let message = ["message", "error_description", "error"].iter().find_map(|key| body[key].as_str());
    message.unwrap_or_default().chars().take(MAX_QUOTED_CHARACTERS).collect()
}
