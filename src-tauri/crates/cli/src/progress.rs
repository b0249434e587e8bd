//! Shows long work on a terminal, and turns Ctrl-C into a clean cancel.

use std::time::Duration;

use indicatif::{HumanCount, ProgressBar, ProgressStyle};
use inlay_flow::Monitor;

const TICK: Duration = Duration::from_millis(100);

/// Work that ends sooner shows no bar.
const QUIET: Duration = Duration::from_millis(500);

pub fn watched<T>(work: impl FnOnce(&Monitor) -> T) -> T {
    // The bar draws nothing when standard error is not a terminal.
    let style = ProgressStyle::with_template("{elapsed:>4} {wide_bar} {msg}")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    with_bar(ProgressBar::new(1_000).with_style(style), work)
}

/// For work that shows its own progress.
pub fn interruptible<T>(work: impl FnOnce(&Monitor) -> T) -> T {
    with_bar(ProgressBar::hidden(), work)
}

fn with_bar<T>(bar: ProgressBar, work: impl FnOnce(&Monitor) -> T) -> T {
    let monitor = Monitor::default();
    let (stop, stopped) = tokio::sync::oneshot::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
            runtime.map(|runtime| {
                runtime.block_on(async {
                    tokio::select! {
                        () = draw(&bar, &monitor) => {}
                        () = cancel_on_interrupt(&monitor) => {}
                        _ = stopped => {}
                    }
                });
                bar.finish_and_clear();
            })
        });
        // Owned here, so that the watcher stops even if the work panics.
        let _stop = stop;
        work(&monitor)
    })
}

async fn draw(bar: &ProgressBar, monitor: &Monitor) {
    tokio::time::sleep(QUIET).await;
    loop {
        bar.set_position((monitor.fraction() * 1_000.0) as u64);
        bar.set_message(format!("{} rows read", HumanCount(monitor.rows_read())));
        tokio::time::sleep(TICK).await;
    }
}

/// A second Ctrl-C ends the process at once, which outputs are safe from too.
async fn cancel_on_interrupt(monitor: &Monitor) {
    if tokio::signal::ctrl_c().await.is_ok() {
        monitor.cancel();
        if tokio::signal::ctrl_c().await.is_ok() {
            std::process::exit(1);
        }
    }
    std::future::pending().await
}
