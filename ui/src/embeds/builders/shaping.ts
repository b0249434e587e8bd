/** Sensible starting points, so that each step in the builder leaves a card that draws. */

import { isNumeric } from "../../components";
import {
  backend,
  type Card,
  type CardData,
  type CardField,
  type CardPage,
  type Chart,
  type DatasetColumn,
} from "../../platform";

const BLANK: CardField = {
  column: "",
  formula: null,
  summary: null,
  grain: null,
  label: "",
  format: "plain",
};

export const isDate = ({ type }: DatasetColumn) => type === "DATE" || type === "DATETIME";

const isIdentifier = ({ name }: DatasetColumn) => /(^|[\s_])(id|no|number)$|^order$/i.test(name);

export function groupOn(column: DatasetColumn | undefined, chart: Chart): CardField {
  return {
    ...BLANK,
    column: column?.name ?? "",
    grain: column && isDate(column) && chart !== "table" ? "month" : null,
  };
}

export function summaryOf(column: DatasetColumn | undefined): CardField {
  if (!column) return { ...BLANK, summary: "rows" };
  return { ...BLANK, column: column.name, summary: isNumeric(column.type) ? "sum" : "count" };
}

const unused = (columns: DatasetColumn[], fields: CardField[]) =>
  columns.filter(({ name }) => !fields.some(({ column }) => column === name));

export function nextGroup({ chart, groups }: Card, columns: DatasetColumn[]): CardField {
  const free = unused(columns, groups);
  const wanted = chart === "line" && groups.length === 0 ? free.find(isDate) : undefined;
  const text = chart === "table" ? undefined : free.find(({ type }) => type === "STRING");
  return groupOn(wanted ?? text ?? free[0] ?? columns[0], chart);
}

export const nextValue = ({ values }: Card, columns: DatasetColumn[]) =>
  summaryOf(unused(columns, values).find((column) => isNumeric(column.type) && !isIdentifier(column)));

/** The least and most groups, and the most values, that the card can take as it stands. */
export function roomOf({ chart, groups, values }: Card) {
  if (chart === "table") return { least: 0, groups: Infinity, values: Infinity };
  if (chart === "number") return { least: 1, groups: 0, values: 1 };
  if (chart === "pie") return { least: 1, groups: 1, values: 1 };
  return { least: 1, groups: values.length > 1 ? 1 : 2, values: groups.length > 1 ? 1 : Infinity };
}

/** Keeps as much of the card as the new chart can show. */
export function asChart(before: Card, chart: Chart, columns: DatasetColumn[]): Card {
  const card = { ...before, chart, order: null };
  if (chart === "table") return card;
  // A plain table's columns were not chosen as categories.
  if (before.values.length === 0) card.groups = [];
  card.groups = card.groups.slice(0, roomOf(card).groups);
  card.values = card.values.slice(0, roomOf(card).values);
  if (card.groups.length === 0 && chart !== "number") card.groups = [nextGroup(card, columns)];
  if (card.values.length === 0) card.values = [nextValue(card, columns)];
  return card;
}

export async function drawCard(card: Card, page: CardPage): Promise<CardData> {
  const { data, problem } = await backend.drawCard(card, page);
  if (problem) throw problem;
  return data;
}
