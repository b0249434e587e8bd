//! What every route shares: the workspace, the engine, the listeners and the log.

mod assets;
mod error;
mod json_rows;
mod listener;
mod log;
pub mod page;
pub mod passes;
pub mod request;
mod streaming;
mod tokens;

use std::any::{Any, TypeId};
use std::collections::HashMap;
use std::io;
use std::sync::Arc;

use inlay_flow::{Engine, Environment, Monitor, Site, on_large_stack};
use inlay_formula::Context;
use inlay_workspace::{Scratch, Workspace};
use parking_lot::Mutex;

pub use self::assets::{routes as asset_routes, served};
pub use self::error::{ApiError, Result, suggestion};
pub use self::listener::Listener;
pub use self::log::{LogDetail, LogEntry, Notes, RequestLog};
pub use self::streaming::Output;
pub use self::tokens::{TokenFault, TokenKind, secret};

/// A running instance. Clones share everything.
#[derive(Clone)]
pub struct Instance(Arc<Shared>);

struct Shared {
    environment: Environment,
    engine: Engine,
    url: String,
    port: u16,
    log: RequestLog,
    signing_key: Vec<u8>,
    states: Mutex<HashMap<TypeId, Arc<dyn Any + Send + Sync>>>,
    _spill_folder: Scratch,
}

impl Instance {
    /// Serves until the listener is dropped. Port 0 picks a free one.
    pub async fn start(environment: Environment, port: u16) -> io::Result<(Self, Listener)> {
        let socket = listener::bind(port).await?;
        let port = socket.local_addr()?.port();
        let spill_folder = environment.workspace.scratch().map_err(io::Error::other)?;
        let instance = Self(Arc::new(Shared {
            engine: Engine::new(environment.memory_limit, spill_folder.path().to_owned()),
            url: listener::url(port),
            port,
            log: RequestLog::default(),
            signing_key: environment.workspace.signing_key().map_err(io::Error::other)?,
            states: Mutex::default(),
            environment,
            _spill_folder: spill_folder,
        }));
        let listener = instance.serve(socket, crate::routes())?;
        Ok((instance, listener))
    }

    pub fn workspace(&self) -> &Workspace {
        &self.0.environment.workspace
    }

    pub fn environment(&self) -> &Environment {
        &self.0.environment
    }

    /// Without a slash at the end.
    pub fn url(&self) -> &str {
        &self.0.url
    }

    pub fn port(&self) -> u16 {
        self.0.port
    }

    pub fn log(&self) -> &RequestLog {
        &self.0.log
    }

    /// Gives formulas the instance's zone and locale, and the time now.
    pub fn site(&self) -> Site {
        let Environment { zone, locale, .. } = self.environment();
        Site::default().with_context(Context {
            zone: *zone,
            system_zone: *zone,
            locale: locale.clone(),
            system_locale: locale.clone(),
            now: chrono::Utc::now(),
            ..Context::default()
        })
    }

    /// The one value of this type that the instance keeps, made on first use.
    pub fn state<T: Default + Send + Sync + 'static>(&self) -> Arc<T> {
        let mut states = self.0.states.lock();
        let state = states.entry(TypeId::of::<T>()).or_insert_with(|| Arc::new(T::default()));
        state.clone().downcast().unwrap_or_else(|_| unreachable!("a state is stored under its own type"))
    }

    /// Does work that blocks, on a stack deep enough for any formula.
    pub async fn blocking<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Self) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let instance = self.clone();
        let finished = tokio::task::spawn_blocking(move || on_large_stack(|| Ok(work(&instance)))?).await;
        finished
            .map_err(|_| ApiError::internal("The request failed unexpectedly. This is a bug in Inlay."))?
    }

    /// Like `blocking`, with an engine that stops when nobody is waiting for the result any more.
    pub async fn compute<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Self, &Engine) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let waiting = CancelOnDrop(Monitor::default());
        let engine = self.0.engine.watched(&waiting.0);
        self.blocking(move |instance| work(instance, &engine)).await
    }
}

struct CancelOnDrop(Monitor);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}
