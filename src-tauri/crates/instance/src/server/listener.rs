//! Listens on loopback, and answers only requests that were meant for it.

use std::io;
use std::net::Ipv4Addr;

use axum::Router;
use axum::extract::{Request, State};
use axum::http::header::{CACHE_CONTROL, HOST, X_CONTENT_TYPE_OPTIONS};
use axum::http::{HeaderValue, uri::Authority};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use axum::serve::ListenerExt;
use tokio::net::TcpListener;
use tokio_util::sync::{CancellationToken, DropGuard};

use super::{ApiError, Instance, log};

/// One origin. It stops listening when dropped.
pub struct Listener {
    url: String,
    port: u16,
    _stop: DropGuard,
}

impl Listener {
    /// Without a slash at the end.
    pub fn url(&self) -> &str {
        &self.url
    }

    pub fn port(&self) -> u16 {
        self.port
    }
}

impl Instance {
    /// Serves more routes from an origin of their own. Port 0 picks a free one.
    pub async fn listen(&self, port: u16, routes: Router<Self>) -> io::Result<Listener> {
        self.serve(bind(port).await?, routes)
    }

    pub(super) fn serve(&self, socket: TcpListener, routes: Router<Self>) -> io::Result<Listener> {
        let port = socket.local_addr()?.port();
        let service = routes
            .layer(from_fn_with_state(port, guard))
            .layer(from_fn_with_state(self.clone(), log::record))
            .with_state(self.clone());
        // Waiting to fill a packet would add 40 ms to a streamed answer. Without the option it is only slower.
        let socket = socket.tap_io(|stream| drop(stream.set_nodelay(true)));
        let stop = CancellationToken::new();
        let server = axum::serve(socket, service).with_graceful_shutdown(stop.clone().cancelled_owned());
        tokio::spawn(server.into_future());
        Ok(Listener { url: url(port), port, _stop: stop.drop_guard() })
    }
}

pub(super) async fn bind(port: u16) -> io::Result<TcpListener> {
    TcpListener::bind((Ipv4Addr::LOCALHOST, port))
        .await
        .map_err(|cause| io::Error::new(cause.kind(), format!("Cannot listen on 127.0.0.1:{port}: {cause}")))
}

pub(super) fn url(port: u16) -> String {
    format!("http://127.0.0.1:{port}")
}

/// A web page can point a name of its own at 127.0.0.1. Its requests then carry that name as their host.
async fn guard(State(port): State<u16>, request: Request, next: Next) -> Response {
    let is_ours = |authority: &Authority| {
        let host = authority.host();
        (host == "127.0.0.1" || host.eq_ignore_ascii_case("localhost"))
            && authority.port_u16().is_none_or(|given| given == port)
            && !authority.as_str().contains('@')
    };
    let hosts: Vec<_> = request.headers().get_all(HOST).iter().collect();
    let is_meant = matches!(hosts[..], [host] if Authority::try_from(host.as_bytes()).is_ok_and(|host| is_ours(&host)))
        && request.uri().authority().is_none_or(is_ours);

    let mut response = if is_meant {
        next.run(request).await
    } else {
        ApiError::forbidden(format!("The Host header must be 127.0.0.1:{port} or localhost:{port}."))
            .into_response()
    };
    let headers = response.headers_mut();
    headers.insert(X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.entry(CACHE_CONTROL).or_insert(HeaderValue::from_static("no-store"));
    response
}
