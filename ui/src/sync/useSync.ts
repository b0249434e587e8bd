/** A chosen connection, and work on it that can be stopped. */

import { useEffect, useRef, useState } from "react";
import { messageOf, useLoaded } from "../components";
import { task } from "../designer/tasks";
import { backend, channel, type SyncProgress, type SyncTask } from "../platform";

type Work<Result> = (task: SyncTask, progress: ReturnType<typeof channel<SyncProgress>>) => Promise<Result>;

/** Starts on the connection to `host`, if there is one. */
export function useSync(host?: string) {
  const [edits, setEdits] = useState(0);
  const connections = useLoaded(backend.listConnections, [edits]).value;
  const [chosen, choose] = useState<string>();
  const [progress, setProgress] = useState<SyncProgress>();
  const [error, setError] = useState<string>();
  const running = useRef<AbortController>(undefined);
  useEffect(() => () => running.current?.abort(), []);

  const connection =
    connections?.find(({ id }) => id === chosen) ??
    connections?.find(({ instanceUrl }) => instanceUrl === host) ??
    connections?.[0];

  /** Stops the work before it. Gives nothing if it fails or is stopped. */
  async function run<Result>(work: Work<Result>): Promise<Result | undefined> {
    running.current?.abort();
    if (!connection) return;
    const own = new AbortController();
    running.current = own;
    const report = channel<SyncProgress>((step) => own.signal.aborted || setProgress(step));
    setError(undefined);
    setProgress({ step: "Connecting", done: 0, total: null });
    try {
      return await task(own.signal, (task) => work({ task, connection: connection.id }, report));
    } catch (failure) {
      if (!own.signal.aborted) setError(messageOf(failure));
    } finally {
      if (running.current === own) setProgress(undefined);
      own.abort();
    }
  }

  return { connections, connection, choose, progress, error, run, reload: () => setEdits(edits + 1) };
}
