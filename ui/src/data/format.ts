const moment = new Intl.DateTimeFormat("en-US", { dateStyle: "medium", timeStyle: "short" });

/** In the machine's own zone. */
export const formatMoment = (instant: string) => moment.format(new Date(instant));

export function formatBytes(bytes: number): string {
  const units = ["bytes", "KB", "MB", "GB", "TB"];
  const step = Math.min(units.length - 1, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  const amount = bytes / 1000 ** step;
  return `${amount.toFixed(step > 0 && amount < 10 ? 1 : 0)} ${units[step]}`;
}

/** Only where nothing is lost, so that `007` and very long ids stay as they were typed. */
export const asNumber = (text: string) =>
  String(Number(text)) === text && Number.isSafeInteger(Math.trunc(Number(text))) ? Number(text) : text;

/** Messages name each setting and then its command-line flag, which the window has no use for. */
export const withoutFlags = (message: string) => message.replace(/ \(--[a-z, -]+\)/g, "");

export const forWindow = (message: string) => withoutFlags(message).replace(/[^.?]$/, "$&.");
