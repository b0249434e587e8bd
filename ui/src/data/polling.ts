import { useEffect, useState } from "react";
import { create } from "zustand";
import { useLoaded } from "../components";
import { backend } from "../platform";

const POLL_MILLISECONDS = 1000;

const useOwnChanges = create(() => ({ count: 0 }));

/** Shows a change made in this window without waiting for the next poll. */
export const refreshData = () => useOwnChanges.setState(({ count }) => ({ count: count + 1 }));

/** Changes every second, since the command line and the server write to the same workspace. */
export function usePollCount(): number {
  const [ticks, setTicks] = useState(0);
  useEffect(() => {
    const timer = setInterval(() => setTicks((count) => count + 1), POLL_MILLISECONDS);
    return () => clearInterval(timer);
  }, []);
  return ticks + useOwnChanges(({ count }) => count);
}

/** The workspace's datasets, kept up to date whichever process changes them. */
export function useDatasets() {
  const revision = useLoaded(backend.datasetRevision, [usePollCount()]);
  return useLoaded(backend.listDatasets, [revision.value]);
}
