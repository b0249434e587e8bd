/** What a click on a card filters by. */

import type { CardColumn, DateGrain, Type } from "../platform";
import type { Cell } from "./format";

/** A viewer's filter, in the shape of `pfilters` and the embed JS API. */
export interface ViewFilter {
  column: string;
  operand: string;
  values: (string | number | boolean | null)[];
  dataSourceId?: string;
}

export interface Picking {
  /** The filters that the card's last click made. */
  picked: readonly ViewFilter[];
  onPick: (filters: ViewFilter[]) => void;
}

/** Months and days. */
const PERIODS: Record<DateGrain, [number, number]> = {
  day: [0, 1],
  week: [0, 7],
  month: [1, 0],
  quarter: [3, 0],
  year: [12, 0],
};

const LAST_INSTANT = " 23:59:59.999";

export const endOfDay = (day: string, type: Type) => (type === "DATETIME" ? day + LAST_INSTANT : day);

/** A filter's value as the viewer would have typed it. */
export const asTyped = (value: unknown) => String(value).replace(LAST_INSTANT, "");

/** Timestamps are shown in UTC, whatever zone the instance reads text in. */
const filterValue = (cell: Cell, type: Type) => (cell !== null && type === "DATETIME" ? `${cell}Z` : cell);

function filterOn({ source, grain }: CardColumn, cell: Cell): ViewFilter[] {
  if (!source) return [];
  if (cell === null || !grain)
    return [{ column: source.name, operand: "IN", values: [filterValue(cell, source.type)] }];

  const [end, [months, days]] = [new Date(cell), PERIODS[grain]];
  end.setUTCMonth(end.getUTCMonth() + months, end.getUTCDate() + days - 1);
  const last = endOfDay(end.toISOString().slice(0, 10), source.type);
  return [{ column: source.name, operand: "BETWEEN", values: [cell, last] }];
}

export const filtersOf = (columns: readonly CardColumn[], row: readonly Cell[]): ViewFilter[] =>
  columns.flatMap((column, index) => filterOn(column, row[index] ?? null));

const spell = (filters: readonly ViewFilter[]) =>
  JSON.stringify(filters.map(({ column, operand, values }) => [column, operand, values]));

export const areSame = (left: readonly ViewFilter[], right: readonly ViewFilter[]) =>
  spell(left) === spell(right);
