import { type DependencyList, useEffect, useState } from "react";
import { messageOf } from "./format";

export interface Loaded<Value> {
  /** The latest answer. It stays while the next one loads, so that views do not flicker. */
  value?: Value;
  error?: string;
  isLoading: boolean;
}

/** Runs `load` whenever the dependencies change, and ignores answers that come too late. */
export function useLoaded<Value>(load: () => Promise<Value>, dependencies: DependencyList): Loaded<Value> {
  const [loaded, setLoaded] = useState<Loaded<Value>>({ isLoading: true });

  useEffect(
    () => {
      let isCurrent = true;
      setLoaded((before) => (before.isLoading ? before : { ...before, isLoading: true }));
      load().then(
        (value) => isCurrent && setLoaded({ value, isLoading: false }),
        (error) => isCurrent && setLoaded({ error: messageOf(error), isLoading: false }),
      );
      return () => {
        isCurrent = false;
      };
    },
    // biome-ignore lint/correctness/useExhaustiveDependencies: the caller lists them
    dependencies,
  );

  return loaded;
}
