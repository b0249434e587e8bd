/** A card's rows as ECharts draws them. Labels are always made by functions, so users' text is never a template. */

import type { EChartsCoreOption } from "echarts/core";
import { plural } from "../components/format";
import type { Card, CardColumn, CardData } from "../platform";
import { type ColourPlaces, coloursFor, MOST_COLOURS, restColour } from "./colours";
import { type Cell, formatCell, formatNumber } from "./format";

export type Look = Pick<Card, "chart" | "isStacked" | "isHorizontal">;

/** Each mark remembers the row that it draws. A slice for all the smallest rows has none. */
export interface Mark {
  value: number | null;
  row?: number;
}

interface Series {
  name: string;
  column: CardColumn;
  marks: (Mark | null)[];
}

export const MOST_SERIES = 40;

const DIMMED = 0.25;
const MOST_LABELLED_BARS = 14;
const MOST_DOTTED_POINTS = 40;

/** In pixels. */
const [LABEL_CHARACTER_WIDTH, LEAST_SLANTED_ROOM] = [6, 16];

function amount(cell: Cell | undefined): number | null {
  return cell != null && Number.isFinite(Number(cell)) ? Number(cell) : null;
}

/** One series for each value, or for each member of the second group. */
export function seriesOf({ columns, rows }: CardData): { categories: Cell[]; series: Series[] } {
  const places = new Map<Cell, number>();
  for (const [category = null] of rows) places.set(category, places.get(category) ?? places.size);

  const split = columns[1]?.isValue ? undefined : columns[1];
  const series = new Map<Cell | number, Series>();
  for (const [row, cells] of rows.entries()) {
    for (const [index, column] of columns.entries()) {
      if (!column.isValue) continue;
      const key = split ? (cells[1] ?? null) : index;
      const name = split ? formatCell(cells[1] ?? null, split) : column.name;
      const found = series.get(key) ?? { name, column, marks: Array(places.size).fill(null) };
      found.marks[places.get(cells[0] ?? null) ?? 0] = { value: amount(cells[index]), row };
      series.set(key, found);
    }
  }
  return { categories: [...places.keys()], series: [...series.values()] };
}

interface Drawing {
  look: Look;
  data: CardData;
  isDimmed: (mark: Mark) => boolean;
  element: HTMLElement;
  colourPlaces: ColourPlaces;
}

function themeOf({ element }: Drawing) {
  const style = getComputedStyle(element);
  const token = (name: string) => style.getPropertyValue(`--${name}`);
  return {
    text: token("text"),
    muted: token("text-muted"),
    line: token("border"),
    surface: token("surface"),
    raised: token("surface-raised"),
    font: style.fontFamily,
  };
}

type Theme = ReturnType<typeof themeOf>;

const exactly = (column: CardColumn) => (value: unknown) =>
  typeof value === "number" ? formatNumber(value, column.format) : "–";

export function chartOptions(drawing: Drawing): EChartsCoreOption {
  const theme = themeOf(drawing);
  const tooltip = {
    confine: true,
    backgroundColor: theme.raised,
    borderColor: theme.line,
    textStyle: { color: theme.text, fontSize: 12 },
  };
  const legend = {
    type: "scroll",
    bottom: 0,
    icon: "circle",
    itemWidth: 8,
    itemHeight: 8,
    itemGap: 14,
    itemStyle: { borderWidth: 0 },
    selectedMode: false,
    textStyle: { color: theme.muted, fontSize: 12 },
    pageTextStyle: { color: theme.muted },
    pageIconColor: theme.muted,
    pageIconInactiveColor: theme.line,
    pageIconSize: 10,
  };
  const own = drawing.look.chart === "pie" ? pie(drawing, theme) : onAxes(drawing, theme);
  return {
    textStyle: { fontFamily: theme.font },
    // A mark on its way to a new size shows a number that was never true.
    animation: false,
    ...own,
    tooltip: { ...tooltip, ...own.tooltip },
    legend: { ...legend, ...own.legend },
  };
}

/** The rows with the smallest values share one slice, when there are more than colours to tell apart. */
function slicesOf({ columns, rows }: CardData): (Mark & { name: string })[] {
  const all = rows
    .map((cells, row) => ({
      name: formatCell(cells[0] ?? null, columns[0] as CardColumn),
      value: amount(cells[1]) ?? 0,
      row,
    }))
    .filter(({ value }) => value >= 0);
  if (all.length <= MOST_COLOURS) return all;
  const rest = all.toSorted((first, second) => second.value - first.value).slice(MOST_COLOURS - 1);
  const value = rest.reduce((sum, slice) => sum + slice.value, 0);
  return [...all.filter((slice) => !rest.includes(slice)), { name: plural(rest.length, "other"), value }];
}

function pie({ data, isDimmed, element, colourPlaces }: Drawing, theme: Theme) {
  const value = data.columns[1] as CardColumn;
  const plain = slicesOf(data);
  const colours = coloursFor(
    plain.flatMap(({ name, row }) => (row === undefined ? [] : name)),
    colourPlaces,
  );
  const slices = plain.map((slice) => ({
    ...slice,
    itemStyle: { opacity: isDimmed(slice) ? DIMMED : 1, color: colours.get(slice.name) ?? restColour() },
  }));
  const radius = Math.max(20, Math.min(element.clientWidth - 110, element.clientHeight - 76) / 2);
  const series = {
    type: "pie",
    name: value.name,
    data: slices,
    radius: [radius * 0.62, radius],
    bottom: 28,
    minShowLabelAngle: 14,
    itemStyle: { borderColor: theme.surface, borderWidth: 2, borderRadius: 4 },
    label: { color: theme.muted, formatter: ({ percent }: { percent: number }) => `${Math.round(percent)}%` },
    labelLine: { length: 4, length2: 4, lineStyle: { opacity: 0 } },
    emphasis: { scaleSize: 3 },
  };
  return { series: [series], tooltip: { trigger: "item", valueFormatter: exactly(value) }, legend: {} };
}

/** Dates and numbers can be thinned out, but a bar whose name is left out means nothing, so names are slanted. */
function nameFitting(names: string[], { element }: Drawing) {
  const room = (element.clientWidth - 60) / names.length;
  const longest = Math.max(...names.map(({ length }) => length)) * LABEL_CHARACTER_WIDTH;
  if (room < LEAST_SLANTED_ROOM) return {};
  const every = { interval: 0, hideOverlap: false };
  return longest < room - 6
    ? every
    : { ...every, rotate: 40, width: Math.min(130, element.clientHeight * 0.4) };
}

function onAxes(drawing: Drawing, theme: Theme) {
  const { look, data, isDimmed, colourPlaces } = drawing;
  const { categories, series: all } = seriesOf(data);
  const [series, isLine] = [all.slice(0, MOST_SERIES), look.chart === "line"];
  const isSideways = look.isHorizontal && !isLine;
  const isSingle = series.length === 1;
  const labels = { color: theme.muted, fontSize: 11, hideOverlap: true };
  // One series of a split still needs its name.
  const hasLegend = !isSingle || !data.columns[1]?.isValue;
  const colours = coloursFor(
    series.map(({ name }) => name),
    colourPlaces,
  );

  const category = data.columns[0] as CardColumn;
  const names = categories.map((cell) => formatCell(cell, category));
  const fitting = category.type === "STRING" && !isSideways && nameFitting(names, drawing);
  const categoryAxis = {
    type: "category",
    data: names,
    inverse: isSideways,
    boundaryGap: !isLine,
    axisLine: { lineStyle: { color: theme.line } },
    axisTick: { show: false },
    axisLabel: { ...labels, margin: 10, width: 130, overflow: "truncate", textMargin: [0, 6], ...fitting },
  };
  // Amounts and shares have no scale in common, so a second format gets a second axis.
  const formats = [...new Set(series.map(({ column }) => column.format))].slice(0, look.isStacked ? 1 : 2);
  const valueAxes = formats.map((format, index) => ({
    type: "value",
    splitNumber: 4,
    alignTicks: index > 0,
    splitLine: { show: index === 0, lineStyle: { color: theme.line, type: [3, 4] } },
    axisLabel: { ...labels, formatter: (value: number) => formatNumber(value, format, "compact") },
  }));

  const drawn = series.map(({ name, column, marks }) => {
    const shared = {
      name,
      color: colours.get(name),
      stack: look.isStacked ? "all" : undefined,
      [isSideways ? "xAxisIndex" : "yAxisIndex"]: Math.max(0, formats.indexOf(column.format)),
      tooltip: { valueFormatter: exactly(column) },
      data: marks.map((mark) => mark && { ...mark, itemStyle: { opacity: isDimmed(mark) ? DIMMED : 1 } }),
    };
    if (isLine) {
      return {
        ...shared,
        type: "line",
        symbol: "circle",
        symbolSize: 7,
        showSymbol: marks.length <= MOST_DOTTED_POINTS,
        showAllSymbol: true,
        lineStyle: { width: 2 },
        areaStyle: isSingle || look.isStacked ? { opacity: isSingle ? 0.09 : 0.3 } : undefined,
      };
    }
    const label = {
      show: isSingle && marks.length <= MOST_LABELLED_BARS,
      position: isSideways ? "right" : "top",
      color: theme.muted,
      fontSize: 11,
      formatter: ({ value }: Mark) => (value === null ? "" : formatNumber(value, column.format, "compact")),
    };
    const borderRadius = look.isStacked ? 0 : isSideways ? [0, 4, 4, 0] : [4, 4, 0, 0];
    return { ...shared, type: "bar", barMaxWidth: 56, itemStyle: { borderRadius }, label };
  });

  return {
    grid: {
      left: 2,
      right: isSideways ? 44 : 14,
      top: 18,
      bottom: hasLegend ? 32 : 2,
      outerBoundsMode: "same",
    },
    xAxis: isSideways ? valueAxes : categoryAxis,
    yAxis: isSideways ? categoryAxis : valueAxes,
    series: drawn,
    tooltip: { trigger: "axis", axisPointer: { type: isLine ? "line" : "shadow" } },
    legend: { show: hasLegend },
  };
}
