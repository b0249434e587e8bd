/** Sensible starting points, so that each step in the builder leaves a card that draws. */

import { isNumeric } from "../../components";
import {
  backend,
  type Card,
  type CardData,
  type CardField,
  type CardPage,
  type CardSummary,
  type Chart,
  type Dataset,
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

/** A table of the whole dataset, which is where every card starts. */
export const tableOf = (dataset: Dataset): Card => ({
  datasetId: dataset.id,
  chart: "table",
  groups: [],
  values: [],
  condition: "",
  order: null,
  limit: null,
  isStacked: false,
  isHorizontal: false,
});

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
  // Nor was the category that another chart started with, and a line is better along dates.
  const suggested = nextGroup({ ...before, groups: [] }, columns);
  if (chart === "line" && JSON.stringify(card.groups) === JSON.stringify([suggested])) card.groups = [];
  card.groups = card.groups.slice(0, roomOf(card).groups);
  card.values = card.values.slice(0, roomOf(card).values);
  if (card.groups.length === 0 && chart !== "number") card.groups = [nextGroup(card, columns)];
  if (card.values.length === 0) card.values = [nextValue(card, columns)];
  return card;
}

const SUMMARY_WORDS: Record<CardSummary, string> = {
  sum: "Total",
  average: "Average",
  median: "Median",
  minimum: "Lowest",
  maximum: "Highest",
  count: "Count of",
  distinct: "Distinct",
  rows: "Rows",
};

function nameOf({ label, formula, summary, column, grain }: CardField): string {
  if (label) return label;
  if (formula !== null) return "Formula";
  return summary ? `${SUMMARY_WORDS[summary]} ${column}`.trim() : (grain ?? column);
}

/** What a card is called until the user names it, as in "Total Revenue by Region". */
export function titleOf({ datasetId, groups, values }: Card, datasets: Dataset[]): string | undefined {
  if (values.length === 0) return datasets.find(({ id }) => id === datasetId)?.name;
  const listed = (fields: CardField[]) => fields.slice(0, 2).map(nameOf).join(" and ");
  return groups.length > 0 ? `${listed(values)} by ${listed(groups)}` : listed(values);
}

export async function drawCard(card: Card, page: CardPage): Promise<CardData> {
  const { data, problem } = await backend.drawCard(card, page);
  if (problem) throw problem;
  return data;
}
