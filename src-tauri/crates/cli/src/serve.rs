//! `inlay serve`: the local instance, without a window.

use inlay_instance::{Instance, LogEntry};
use tokio::sync::broadcast::error::RecvError;

use crate::Outcome;
use crate::apps::Apps;
use crate::options::{self, Options};

#[derive(clap::Args)]
pub struct Serve {
    /// The port on 127.0.0.1, or 0 for a free one
    #[arg(long, default_value_t = inlay_instance::DEFAULT_PORT)]
    port: u16,

    #[command(flatten)]
    apps: Apps,
}

impl Serve {
    pub fn run(self, options: &Options) -> Outcome {
        let runtime = tokio::runtime::Builder::new_multi_thread()
            .enable_all()
            .thread_stack_size(inlay_formula::STACK_BYTES)
            .build()?;
        let outcome = runtime.block_on(self.serve(options));
        // Queries that are still running have nobody left to answer.
        runtime.shutdown_background();
        outcome
    }

    async fn serve(self, options: &Options) -> Outcome {
        let (instance, _listener) = Instance::start(options.environment()?, self.port).await?;
        print_requests(&instance);
        options::print(self.apps.host(&instance).await?)?;
        Ok(tokio::signal::ctrl_c().await?)
    }
}

/// On a thread of its own, so that a standard error that nobody reads never holds the instance up.
fn print_requests(instance: &Instance) {
    let mut entries = instance.log().follow();
    std::thread::spawn(move || {
        loop {
            match entries.blocking_recv() {
                Ok(entry) => print_request(&entry),
                Err(RecvError::Lagged(_)) => {}
                Err(RecvError::Closed) => return,
            }
        }
    });
}

fn print_request(entry: &LogEntry) {
    let LogEntry { method, path, status, milliseconds, .. } = entry;
    let session = entry.details.iter().find(|detail| detail.name == "Session");
    let session = session.map(|session| format!(", session {}", session.value)).unwrap_or_default();
    match status {
        // A message between an app and its page.
        0 => options::report(&method.to_lowercase(), path),
        _ => {
            options::report(&status.to_string(), format_args!("{method} {path} ({milliseconds} ms{session})"))
        }
    }
    entry.error.iter().for_each(|error| options::report("  error", error));
    entry.warnings.iter().for_each(|warning| options::report("  warning", warning));
    entry.domo_notes.iter().for_each(|note| options::report("  at Domo", note));
}
