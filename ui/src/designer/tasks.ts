/** Work in Rust that stops when nobody wants its answer any more. */

import { type DependencyList, useEffect } from "react";
import { messageOf } from "../components";
import { withoutFlags } from "../data/format";
import { backend, type Problem } from "../platform";
import type { Tab } from "./tab";

// Rust may still hold tasks from before the page was last loaded.
let lastTask = Math.floor(Math.random() * 2 ** 30);

/** Runs a command as a task, whose rows Rust keeps until `signal` aborts. */
export async function keptTask<Result>(
  signal: AbortSignal,
  start: (task: number) => Promise<Result>,
): Promise<Result> {
  signal.throwIfAborted();
  const task = ++lastTask;
  signal.addEventListener("abort", () => backend.endTask(task));
  try {
    return await start(task);
  } finally {
    // The first request to end it may have overtaken the command itself.
    if (signal.aborted) backend.endTask(task);
  }
}

/** Runs a command as a task that leaves nothing behind. It rejects if `signal` aborts first. */
export async function task<Result>(
  signal: AbortSignal,
  start: (task: number) => Promise<Result>,
): Promise<Result> {
  signal.throwIfAborted();
  const own = new AbortController();
  signal.addEventListener("abort", () => own.abort(), { signal: own.signal });
  try {
    const result = await keptTask(own.signal, start);
    signal.throwIfAborted();
    return result;
  } finally {
    own.abort();
  }
}

export function pause(signal: AbortSignal, milliseconds: number): Promise<void> {
  return new Promise((resolve, reject) => {
    setTimeout(() => (signal.aborted ? reject(signal.reason) : resolve()), milliseconds);
  });
}

type Work = (signal: AbortSignal) => Promise<unknown>;

/** Gives the function that aborts the work, whose failure is then of no interest. */
function start(work: Work): () => void {
  const controller = new AbortController();
  work(controller.signal).catch((error) => {
    if (!controller.signal.aborted) throw error;
  });
  return () => controller.abort();
}

/** Starts `work` when the dependencies change, and aborts the work before it. */
export function useWork(work: Work, dependencies: DependencyList) {
  // biome-ignore lint/correctness/useExhaustiveDependencies: the caller lists them
  useEffect(() => start(work), dependencies);
}

/** Also starts over whenever the flow's rows may have changed: at once, so Rust works while React draws the edit. */
export function useWorkOnRows(tab: Tab, work: Work, dependencies: DependencyList) {
  // biome-ignore lint/correctness/useExhaustiveDependencies: the caller lists them
  useEffect(() => {
    let abort = start(work);
    const unsubscribe = tab.subscribe((now, before) => {
      if (now.meaning === before.meaning && now.dataVersion === before.dataVersion) return;
      abort();
      abort = start(work);
    });
    return () => {
      unsubscribe();
      abort();
    };
  }, [tab, ...dependencies]);
}

/** Drops the advice that only makes sense on the command line. */
export const inWindowTerms = (problem: Problem): Problem =>
  problem.cause === "unbound"
    ? { ...problem, message: problem.message.replace(/ (Choose|A file) [^.]*--input.*/, "") }
    : { ...problem, message: withoutFlags(problem.message) };

/** What a task rejected with. */
export function asProblem(error: unknown): Problem {
  if (typeof error === "object" && error !== null && "severity" in error)
    return inWindowTerms(error as Problem);
  const nowhere = { tile: null, tileName: null, field: null, range: null, excerpt: null, rows: null };
  return { severity: "error", cause: "invalid", message: messageOf(error), ...nowhere };
}
