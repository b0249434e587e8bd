//! Sends requests, and sends them again where that can do no harm.

use std::time::Duration;

use reqwest::{Method, RequestBuilder, Response, StatusCode};
use serde_json::Value;

use super::{Syncer, invalid};
use crate::domo::{json_within, successful};
use crate::{Error, Result};

const ATTEMPTS: u32 = 5;
const MAX_WAIT_SECONDS: u64 = 60;
const CANCEL_CHECK: Duration = Duration::from_millis(50);
const MAX_JSON_BYTES: usize = 64 << 20;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Repeat {
    /// Doing it twice is the same as doing it once.
    Freely,
    /// It makes something, so it is sent again only after a 429, which says that it was not acted on.
    IfTurnedAway,
}

pub(super) fn has_status(error: &Error, wanted: StatusCode) -> bool {
    matches!(error, Error::Refused { status, .. } if *status == wanted)
}

impl Repeat {
    fn allows(self, error: &Error) -> bool {
        match error {
            Error::RateLimited { wait, .. } => wait.is_none_or(|seconds| seconds <= MAX_WAIT_SECONDS),
            _ if self == Self::IfTurnedAway => false,
            Error::Refused { status, .. } => {
                status.is_server_error() && *status != StatusCode::NOT_IMPLEMENTED
            }
            Error::Unreachable { .. } | Error::TimedOut { .. } => true,
            _ => false,
        }
    }
}

impl Syncer {
    pub(super) fn wait<T>(&self, work: impl Future<Output = Result<T>>) -> Result<T> {
        let cancelled = async {
            while !self.monitor.is_cancelled() {
                tokio::time::sleep(CANCEL_CHECK).await;
            }
        };
        self.runtime.block_on(async {
            tokio::select! {
                biased;
                () = cancelled => Err(invalid("Cancelled.")),
                outcome = work => outcome,
            }
        })
    }

    pub(super) fn retrying<T>(&self, repeat: Repeat, mut attempt: impl FnMut() -> Result<T>) -> Result<T> {
        for number in 1..ATTEMPTS {
            let wait = match attempt() {
                Err(error) if repeat.allows(&error) => match error {
                    Error::RateLimited { wait: Some(seconds), .. } => Duration::from_secs(seconds),
                    _ => self.first_wait * 2_u32.pow(number - 1),
                },
                outcome => return outcome,
            };
            self.progress("Waiting to try again", number.into(), Some(u64::from(ATTEMPTS) - 1));
            self.wait(async {
                tokio::time::sleep(wait).await;
                Ok(())
            })?;
        }
        attempt()
    }

    /// A request to the public API. An access token that is refused is renewed once.
    pub(super) async fn send_to_api(
        &self,
        method: Method,
        path: &str,
        fill: impl Fn(RequestBuilder) -> RequestBuilder,
    ) -> Result<Response> {
        let request = async || {
            let token = self.domo.access_token("data").await?;
            Ok::<_, Error>(fill(
                self.domo.http().request(method.clone(), self.domo.api(path)).bearer_auth(token),
            ))
        };
        match successful(request().await?).await {
            Err(Error::Unauthorized { .. }) => {
                self.domo.forget_access_token();
                successful(request().await?).await
            }
            outcome => outcome,
        }
    }

    /// One attempt.
    pub(super) fn ask_api(&self, method: Method, path: &str, body: Option<&Value>) -> Result<Value> {
        self.wait(async {
            let response = self.send_to_api(method, path, |request| with_body(request, body)).await?;
            json_within(response, MAX_JSON_BYTES).await
        })
    }

    /// One attempt.
    pub(super) fn ask_instance(&self, method: Method, path: &str, body: Option<&Value>) -> Result<Value> {
        self.wait(async {
            let request = self.domo.http().request(method, self.domo.instance(path)?);
            let request = request.header("X-DOMO-Developer-Token", self.domo.developer_token().await?);
            json_within(successful(with_body(request, body)).await?, MAX_JSON_BYTES).await
        })
    }

    pub(super) fn get_from_api(&self, path: &str) -> Result<Value> {
        self.retrying(Repeat::Freely, || self.ask_api(Method::GET, path, None))
    }

    pub(super) fn get_from_instance(&self, path: &str) -> Result<Value> {
        self.retrying(Repeat::Freely, || self.ask_instance(Method::GET, path, None))
    }
}

fn with_body(request: RequestBuilder, body: Option<&Value>) -> RequestBuilder {
    match body {
        Some(body) => request.json(body),
        None => request,
    }
}
