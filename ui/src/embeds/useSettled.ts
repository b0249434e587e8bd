import { useEffect, useState } from "react";

const PAUSE_MILLISECONDS = 150;

/** The value as it was at the last pause in typing, so that each key does not start a query. */
export function useSettled<Value>(value: Value): Value {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), PAUSE_MILLISECONDS);
    return () => clearTimeout(timer);
  }, [value]);
  return settled;
}
