import { type DependencyList, useEffect, useState } from "react";
import { create } from "zustand";
import { type Loaded, useLoaded } from "../components";
import { backend } from "../platform";

const POLL_MILLISECONDS = 1000;

const useOwnChanges = create(() => ({ count: 0 }));

/** Shows a change made in this window without waiting for the next poll. */
export const refreshData = () => useOwnChanges.setState(({ count }) => ({ count: count + 1 }));

/**
 * Loads again a second after each answer, since the command line and the server write to the same workspace.
 * On a fixed beat, an answer that took longer than the beat would always come too late to be shown.
 */
export function usePolled<Value>(
  load: () => Promise<Value>,
  dependencies: DependencyList = [],
): Loaded<Value> {
  const [polls, setPolls] = useState(0);
  const loaded = useLoaded(load, [...dependencies, polls, useOwnChanges(({ count }) => count)]);
  useEffect(() => {
    if (loaded.isLoading) return;
    const timer = setTimeout(() => setPolls((count) => count + 1), POLL_MILLISECONDS);
    return () => clearTimeout(timer);
  }, [loaded]);
  return loaded;
}

/** The workspace's datasets, kept up to date whichever process changes them. */
export function useDatasets() {
  const revision = usePolled(backend.datasetRevision);
  return useLoaded(backend.listDatasets, [revision.value]);
}
