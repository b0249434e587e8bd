/** Cells as people read them. Cells arrive as text, so no digit is lost on the way. */

import { isNumeric } from "../components/columnTypes";
import type { CardColumn, DateGrain, NumberFormat } from "../platform";

export type Cell = string | null;

export const NO_VALUE = "(none)";

const STYLES: Record<NumberFormat, Intl.NumberFormatOptions> = {
  plain: { maximumFractionDigits: 2 },
  percent: { style: "percent", maximumFractionDigits: 1 },
  dollars: { style: "currency", currency: "USD" },
  euros: { style: "currency", currency: "EUR" },
  pounds: { style: "currency", currency: "GBP" },
};

const LENGTHS = {
  full: {},
  small: { maximumSignificantDigits: 3 },
  whole: { minimumFractionDigits: 0, maximumFractionDigits: 0 },
  compact: { notation: "compact", maximumSignificantDigits: 3 },
} satisfies Record<string, Intl.NumberFormatOptions>;

const formatters = new Map<string, Intl.NumberFormat>();

export function formatNumber(
  value: number | string,
  format: NumberFormat,
  length?: keyof typeof LENGTHS,
): string {
  const size = Math.abs(Number(value));
  const chosen = length ?? (format === "plain" && size > 0 && size < 1 ? "small" : "full");
  const key = `${format} ${chosen}`;
  const formatter =
    formatters.get(key) ?? new Intl.NumberFormat("en-US", { ...STYLES[format], ...LENGTHS[chosen] });
  formatters.set(key, formatter);
  return formatter.format(value as number);
}

/** As short as a glance needs: $2.41M, $18,240, 37.5%. */
export function formatHeadline(cell: Cell, column: CardColumn): string {
  if (cell === null || !isNumeric(column.type)) return cell ?? "–";
  const size = Math.abs(Number(cell));
  return formatNumber(cell, column.format, size >= 1e6 ? "compact" : size >= 1e3 ? "whole" : undefined);
}

const month = new Intl.DateTimeFormat("en-US", { month: "short", year: "numeric", timeZone: "UTC" });
const day = new Intl.DateTimeFormat("en-US", { dateStyle: "medium", timeZone: "UTC" });

function formatPeriod(start: string, grain: DateGrain): string {
  const date = new Date(start);
  if (Number.isNaN(date.getTime())) return start;
  const year = date.getUTCFullYear();
  if (grain === "year") return String(year);
  if (grain === "quarter") return `Q${Math.floor(date.getUTCMonth() / 3) + 1} ${year}`;
  return (grain === "month" ? month : day).format(date);
}

/** A plain column may hold ids or years, so only values and columns given a format are formatted. */
export function formatCell(cell: Cell, column: CardColumn): string {
  if (cell === null) return NO_VALUE;
  if (column.grain) return formatPeriod(cell, column.grain);
  const isAmount = isNumeric(column.type) && (column.isValue || column.format !== "plain");
  return isAmount ? formatNumber(cell, column.format) : cell;
}
