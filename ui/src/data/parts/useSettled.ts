import { useEffect, useState } from "react";

/** The value as it was at the last pause in typing, so that each key does not start a query. */
export function useSettled<Value>(value: Value, pauseMilliseconds = 150): Value {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), pauseMilliseconds);
    return () => clearTimeout(timer);
  }, [value, pauseMilliseconds]);
  return settled;
}
