import { type ConnectionLineComponentProps, EdgeLabelRenderer, type EdgeProps } from "@xyflow/react";
import { memo } from "react";
import { useShallow } from "zustand/shallow";
import { formatCompact, plural } from "../../components";
import type { CanvasPoint } from "../../platform";
import { useTabState } from "../tab";
import type { WireEdge } from "./elements";
import { curveBetween, pointOn } from "./geometry";

function pathOf(curve: CanvasPoint[]): string {
  const [start, ...rest] = curve.map(({ x, y }) => `${x},${y}`);
  return `M${start} C${rest.join(" ")}`;
}

export const WireLine = memo(function WireLine(props: EdgeProps<WireEdge>) {
  const { id, source, target, sourceX, sourceY, targetX, targetY, selected, data } = props;
  const { rows, isDropTarget, inLineage } = useTabState(
    useShallow(({ rowCounts, dropLink, lineage }) => ({
      rows: rowCounts.get(source)?.[data?.outlet ?? 0] ?? undefined,
      isDropTarget: dropLink === id,
      inLineage: lineage?.has(source) && lineage.has(target),
    })),
  );
  const curve = curveBetween({ x: sourceX, y: sourceY }, { x: targetX, y: targetY });
  const path = pathOf(curve);
  const middle = pointOn(curve, 0.5);
  const state = { "data-active": selected || isDropTarget || undefined, "data-lineage": inLineage };

  return (
    <g className="wire" {...state}>
      <path d={path} className="wire-reach">
        {rows !== undefined && <title>{plural(rows, "row")}</title>}
      </path>
      <path d={path} className="wire-line" />
      {rows !== undefined && (
        // Not SVG text, which WebKit lays out again, slowly, whenever anything in the window changes.
        <EdgeLabelRenderer>
          <span
            className="wire-count"
            style={{ left: middle.x, top: middle.y }}
            data-empty={rows === 0 || undefined}
            {...state}
          >
            {formatCompact(rows)}
          </span>
        </EdgeLabelRenderer>
      )}
    </g>
  );
});

/** The wire being drawn. */
export function LooseWire({ fromX, fromY, toX, toY, fromHandle }: ConnectionLineComponentProps) {
  const [held, loose] = [
    { x: fromX, y: fromY },
    { x: toX, y: toY },
  ];
  const curve = fromHandle.type === "source" ? curveBetween(held, loose) : curveBetween(loose, held);
  return <path d={pathOf(curve)} className="wire-loose" />;
}
