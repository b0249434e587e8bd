//! Spreads work over the cores, on stacks deep enough for any formula.
//!
//! Every thread here is joined, or started by [`in_background`]. Dropping a handle detaches its thread, and glibc
//! crashes if the thread ends at that instant, since a stack this large is unmapped at once.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{Receiver, sync_channel};
use std::sync::{Arc, LazyLock};
use std::thread;

use parking_lot::Mutex;

use super::batch::Batch;
use super::rows::Part;
use crate::{Problem, Result};

/// How far a worker may run ahead within its part. A usual part fits, so workers seldom wait.
const QUEUED_BATCHES: usize = 32;

pub(super) fn cores() -> usize {
    static CORES: LazyLock<usize> = LazyLock::new(|| thread::available_parallelism().map_or(1, usize::from));
    *CORES
}

fn worker() -> thread::Builder {
    thread::Builder::new().name("inlay-engine".into()).stack_size(inlay_formula::STACK_BYTES)
}

fn no_thread(error: std::io::Error) -> Problem {
    Problem::new(format!("The system would not start a thread: {error}"))
}

fn joined<T>(thread: thread::ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| resume_unwind(panic))
}

/// Starts work that nothing waits for. Its thread cannot end before it has been detached.
pub(super) fn in_background(work: impl FnOnce() + Send + 'static) -> Result<()> {
    let (hold, released) = sync_channel::<()>(0);
    let thread = worker().spawn(move || {
        work();
        released.recv().ok();
    });
    drop(thread.map_err(no_thread)?);
    drop(hold);
    Ok(())
}

/// Runs work that parses or binds formulas, which recurses further than an ordinary stack allows.
pub fn on_large_stack<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    thread::scope(|scope| joined(worker().spawn_scoped(scope, work).map_err(no_thread)?))
}

/// Does two pieces of work side by side.
pub(super) fn both<A: Send, B>(
    first: impl FnOnce() -> Result<A> + Send,
    second: impl FnOnce() -> Result<B>,
) -> Result<(A, B)> {
    thread::scope(|scope| {
        let first = worker().spawn_scoped(scope, first).map_err(no_thread)?;
        let second = second();
        Ok((joined(first)?, second?))
    })
}

/// Does `work` on every item, on all cores. The error returned is that of the earliest item.
pub(super) fn map<T: Send, R: Send>(items: Vec<T>, work: impl Fn(T) -> Result<R> + Sync) -> Result<Vec<R>> {
    let helpers = cores().min(items.len()).saturating_sub(1);
    let queue = Mutex::new(items.into_iter().enumerate());
    let results = Mutex::new(Vec::new());
    let drain = || {
        while let Some((index, item)) = { queue.lock().next() } {
            let result = work(item);
            if result.is_err() {
                queue.lock().by_ref().for_each(drop);
            }
            results.lock().push((index, result));
        }
    };
    thread::scope(|scope| {
        let helpers: Vec<_> = (0..helpers)
            .map(|_| worker().spawn_scoped(scope, drain).map_err(no_thread))
            .collect::<Result<_>>()?;
        drain();
        helpers.into_iter().for_each(joined);
        Ok::<_, Problem>(())
    })?;
    let mut results = results.into_inner();
    results.sort_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}

/// One part holding the rows of all, in order. The cores work a few parts ahead of the reader,
/// with about `queued` batches waiting in all.
pub(super) fn in_order(parts: Vec<Part>, queued: usize) -> Part {
    let queued = (queued / (2 * cores())).min(QUEUED_BATCHES);
    if parts.len() == 1 || cores() == 1 {
        return Box::new(parts.into_iter().flatten());
    }
    Box::new(std::iter::once(parts).flat_map(move |parts| start_workers(parts, queued).into_iter().flatten()))
}

fn start_workers(parts: Vec<Part>, queued: usize) -> Receiver<Receiver<Result<Batch>>> {
    let workers = cores().min(parts.len());
    let (announce, announced) = sync_channel(cores());
    let queue = Arc::new(Mutex::new((parts.into_iter(), announce)));
    for _ in 0..workers {
        let shared = queue.clone();
        // The lock covers the announcement, so parts are announced in their order.
        let next_part = move || {
            let (parts, announce) = &mut *shared.lock();
            let part = parts.next()?;
            let (sender, receiver) = sync_channel(queued);
            announce.send(receiver).ok().map(|()| (part, sender))
        };
        let work = move || {
            while let Some((mut part, sender)) = next_part() {
                // Without this, a panic would look like the end of the part and lose rows silently.
                if catch_unwind(AssertUnwindSafe(|| part.try_for_each(|batch| sender.send(batch).ok())))
                    .is_err()
                {
                    sender
                        .send(Err(Problem::new("The engine failed unexpectedly. This is a bug in Inlay.")))
                        .ok();
                }
            }
        };
        if let Err(problem) = in_background(work) {
            return only(only(Err(problem)));
        }
    }
    announced
}

fn only<T>(item: T) -> Receiver<T> {
    let (sender, receiver) = sync_channel(1);
    sender.send(item).ok();
    receiver
}
