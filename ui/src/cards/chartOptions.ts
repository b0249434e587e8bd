/** A card's rows as ECharts draws them. Labels are always made by functions, so users' text is never a template. */

import type { EChartsCoreOption } from "echarts/core";
import type { Card, CardColumn, CardData } from "../platform";
import { type Cell, formatCell, formatNumber } from "./format";

export type Look = Pick<Card, "chart" | "isStacked" | "isHorizontal">;

/** Each mark remembers the row that it draws. */
export interface Mark {
  value: number | null;
  row: number;
}

interface Series {
  name: string;
  column: CardColumn;
  marks: (Mark | null)[];
}

export const MOST_SERIES = 40;

const COLOURS = {
  light: [
    "#4459dd",
    "#14a69b",
    "#f2a63b",
    "#e0587e",
    "#8f63e6",
    "#3f9fe8",
    "#7cb342",
    "#e9783a",
    "#c25bb6",
    "#7d879c",
  ],
  dark: [
    "#8494fb",
    "#3cc9bd",
    "#f4bb63",
    "#f583a3",
    "#b394fa",
    "#68b8f5",
    "#9ccc65",
    "#fa9a63",
    "#e088d5",
    "#98a2b8",
  ],
};

const DIMMED = 0.25;
const MOST_LABELLED_BARS = 14;
const MOST_DOTTED_POINTS = 40;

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
  isDimmed: (row: number) => boolean;
  element: HTMLElement;
  /** The place in the palette of each name drawn so far, so that a filter does not shuffle the colours. */
  colourPlaces: Map<string, number>;
}

function themeOf({ element, colourPlaces }: Drawing) {
  const style = getComputedStyle(element);
  const token = (name: string) => style.getPropertyValue(`--${name}`);
  const palette = document.documentElement.dataset.theme === "dark" ? COLOURS.dark : COLOURS.light;
  return {
    colourOf(name: string) {
      const place = colourPlaces.get(name) ?? colourPlaces.size;
      colourPlaces.set(name, place);
      return palette[place % palette.length];
    },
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

function pie({ data, isDimmed, element }: Drawing, theme: Theme) {
  const [category, value] = data.columns as [CardColumn, CardColumn];
  const slices = data.rows.map((cells, row) => ({
    name: formatCell(cells[0] ?? null, category),
    value: amount(cells[1]),
    row,
    itemStyle: {
      opacity: isDimmed(row) ? DIMMED : 1,
      color: theme.colourOf(formatCell(cells[0] ?? null, category)),
    },
  }));
  const radius = Math.max(20, Math.min(element.clientWidth - 110, element.clientHeight - 76) / 2);
  const series = {
    type: "pie",
    name: value.name,
    data: slices,
    radius: [radius * 0.62, radius],
    bottom: 28,
    minShowLabelAngle: 10,
    itemStyle: { borderColor: theme.surface, borderWidth: slices.length > 30 ? 0 : 2, borderRadius: 4 },
    label: { color: theme.muted, formatter: ({ percent }: { percent: number }) => `${Math.round(percent)}%` },
    labelLine: { length: 4, length2: 4, lineStyle: { opacity: 0 } },
    emphasis: { scaleSize: 3 },
  };
  return { series: [series], tooltip: { trigger: "item", valueFormatter: exactly(value) }, legend: {} };
}

function onAxes({ look, data, isDimmed }: Drawing, theme: Theme) {
  const { categories, series: all } = seriesOf(data);
  const [series, isLine] = [all.slice(0, MOST_SERIES), look.chart === "line"];
  const isSideways = look.isHorizontal && !isLine;
  const isSingle = series.length === 1;
  const labels = { color: theme.muted, fontSize: 11, hideOverlap: true };

  const categoryAxis = {
    type: "category",
    data: categories.map((cell) => formatCell(cell, data.columns[0] as CardColumn)),
    inverse: isSideways,
    boundaryGap: !isLine,
    axisLine: { lineStyle: { color: theme.line } },
    axisTick: { show: false },
    axisLabel: { ...labels, margin: 10, width: 130, overflow: "truncate", textMargin: [0, 6] },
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
      color: theme.colourOf(name),
      stack: look.isStacked ? "all" : undefined,
      [isSideways ? "xAxisIndex" : "yAxisIndex"]: Math.max(0, formats.indexOf(column.format)),
      tooltip: { valueFormatter: exactly(column) },
      data: marks.map((mark) => mark && { ...mark, itemStyle: { opacity: isDimmed(mark.row) ? DIMMED : 1 } }),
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
      bottom: isSingle ? 2 : 32,
      outerBoundsMode: "same",
    },
    xAxis: isSideways ? valueAxes : categoryAxis,
    yAxis: isSideways ? categoryAxis : valueAxes,
    series: drawn,
    tooltip: { trigger: "axis", axisPointer: { type: isLine ? "line" : "shadow" } },
    legend: { show: !isSingle },
  };
}
