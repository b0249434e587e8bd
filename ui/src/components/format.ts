const whole = new Intl.NumberFormat("en-US");
const compact = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 3 });

export const formatCount = (count: number) => whole.format(count);

/** At most five characters: 9,999 then 10K. */
export const formatCompact = (count: number) => (count < 10_000 ? whole : compact).format(count);

/** "1 row", "2,000 rows". */
export const plural = (count: number, noun: string, nouns = `${noun}s`) =>
  `${formatCount(count)} ${count === 1 ? noun : nouns}`;

export function formatDuration(milliseconds: number): string {
  if (milliseconds < 1) return "<1 ms";
  if (milliseconds < 999.5) return `${Math.round(milliseconds)} ms`;
  if (milliseconds < 59_950) return `${(milliseconds / 1000).toFixed(1)} s`;
  const seconds = Math.round(milliseconds / 1000);
  return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
}

export const fileName = (path: string) => path.split(/[\\/]/).pop() ?? path;

export const messageOf = (error: unknown) =>
  String(typeof error === "object" && error !== null && "message" in error ? error.message : error);

export const classes = (...names: (string | false | null | undefined)[]) => names.filter(Boolean).join(" ");
