import { BarChart, LineChart, PieChart } from "echarts/charts";
import { GridComponent, LegendComponent, TooltipComponent } from "echarts/components";
import { type EChartsType, init, use as register } from "echarts/core";
import { SVGRenderer } from "echarts/renderers";
import { useEffect, useEffectEvent, useMemo, useRef } from "react";
import type { CardData } from "../platform";
import { chartOptions, type Look, type Mark } from "./chartOptions";
import { formatCell } from "./format";
import { areSame, filtersOf, type Picking } from "./picking";

register([BarChart, LineChart, PieChart, GridComponent, LegendComponent, TooltipComponent, SVGRenderer]);

const MOST_DESCRIBED_ROWS = 24;

/** What a screen reader says for the chart. */
function describe({ columns, rows }: CardData): string {
  const spoken = rows
    .slice(0, MOST_DESCRIBED_ROWS)
    .map((row) => columns.map((column, index) => formatCell(row[index] ?? null, column)).join(" "));
  return spoken.join("; ") + (rows.length > spoken.length ? `; and ${rows.length - spoken.length} more` : "");
}

export function CardChart({ look, data, picking }: { look: Look; data: CardData; picking?: Picking }) {
  const frame = useRef<HTMLDivElement>(null);
  const chart = useRef<EChartsType>(undefined);
  // Other columns mean other names, which start from the first colour again.
  const shape = JSON.stringify([look.chart, data.columns.map(({ name }) => name)]);
  // biome-ignore lint/correctness/useExhaustiveDependencies: a new shape is what empties it
  const colourPlaces = useMemo(() => new Map<string, number>(), [shape]);
  const picked = picking?.picked ?? [];
  const filtersAt = (row: number) => filtersOf(data.columns, data.rows[row] ?? []);
  const isPickable = picking !== undefined && data.columns.some(({ source }) => source);

  const draw = useEffectEvent(() => {
    const isDimmed = ({ row }: Mark) =>
      picked.length > 0 && (row === undefined || !areSame(filtersAt(row), picked));
    if (frame.current)
      chart.current?.setOption(
        chartOptions({ look, data, isDimmed, element: frame.current, colourPlaces }),
        true,
      );
  });
  const pick = useEffectEvent(
    ({ row }: Mark) => isPickable && row !== undefined && picking.onPick(filtersAt(row)),
  );

  useEffect(() => {
    const element = frame.current as HTMLDivElement;
    const made = init(element, null, { renderer: "svg" });
    chart.current = made;
    made.on("click", ({ data: mark }) => void pick(mark as Mark));

    const sizes = new ResizeObserver(() => {
      if (made.getWidth() === element.clientWidth && made.getHeight() === element.clientHeight) return;
      made.resize();
      draw();
    });
    const themes = new MutationObserver(() => draw());
    sizes.observe(element);
    themes.observe(document.documentElement, { attributeFilter: ["data-theme"] });
    return () => {
      sizes.disconnect();
      themes.disconnect();
      made.dispose();
    };
  }, []);

  // biome-ignore lint/correctness/useExhaustiveDependencies: these are what the drawing depends on
  useEffect(() => draw(), [data, look.chart, look.isStacked, look.isHorizontal, JSON.stringify(picked)]);

  return (
    <div
      ref={frame}
      className="card-chart"
      role="img"
      aria-label={describe(data)}
      data-pickable={isPickable}
    />
  );
}
