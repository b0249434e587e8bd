import { Handle, type NodeProps, Position } from "@xyflow/react";
import { MessageSquare, Unplug } from "lucide-react";
import { memo } from "react";
import { useShallow } from "zustand/shallow";
import { formatCompact, formatDuration } from "../../components";
import { cssColor, hued, tileIcon } from "../appearance";
import { categoryColor } from "../catalogue";
import { worstProblem } from "../problems";
import { standing } from "../standing";
import { useTabState } from "../tab";
import type { TileNode } from "./elements";
import { portOffset } from "./geometry";

function Ports({ type, names }: { type: "source" | "target"; names: (string | null)[] }) {
  return names.map((name, index) => (
    <Handle
      key={index}
      id={String(index)}
      type={type}
      position={type === "source" ? Position.Right : Position.Left}
      className="port"
      style={{ top: portOffset(index, names.length) }}
    >
      {name && <span className="port-name">{name}</span>}
    </Handle>
  ));
}

/** Lets a name such as `sales_by_region` wrap at its underscores. */
const breakable = (name: string) =>
  name.split(/(?<=_)/).flatMap((part, index) => [part, <wbr key={index} />]);

function Face({ data: { tile }, selected }: NodeProps<TileNode>) {
  const { status, message, lineage, rows, milliseconds } = useTabState(
    useShallow((state) => {
      const problem = worstProblem(state, tile.id);
      const ran =
        state.lastRun?.meaning === state.meaning
          ? state.lastRun.tiles.find((report) => report.tile === tile.id)
          : undefined;
      return {
        // A node may be drawn from a tile whose settings have since changed.
        status: problem && standing(problem, state.tiles.get(tile.id)),
        message: problem?.message,
        lineage: state.lineage && (state.lineage.get(tile.id)?.join(", ") ?? ""),
        rows: ran?.rows.includes(null)
          ? undefined
          : ran?.rows.reduce<number>((sum, rows) => sum + (rows ?? 0), 0),
        milliseconds: ran?.milliseconds,
      };
    }),
  );
  const Icon = tileIcon(tile.kind);

  return (
    <div
      className="tile"
      style={hued(categoryColor(tile.kind))}
      title={message ?? tile.notes[0]}
      data-name={tile.name}
      data-kind={tile.kind}
      data-status={status}
      data-selected={selected || undefined}
      data-disabled={tile.isDisabled || undefined}
      data-foreign={!tile.settings || undefined}
      data-lineage={lineage === undefined ? undefined : lineage !== ""}
    >
      <Icon aria-hidden />
      {tile.color !== null && <span className="tile-color" style={{ background: cssColor(tile.color) }} />}
      {status && (
        <span className="tile-status" role="img" aria-label={message}>
          {status === "unbound" ? <Unplug aria-hidden /> : "!"}
        </span>
      )}
      {tile.notes.some(Boolean) && <MessageSquare className="tile-noted" aria-hidden />}
      {lineage && <span className="tile-lineage truncate">{lineage}</span>}
      <span className="tile-caption">
        <span className="tile-name">{breakable(tile.name)}</span>
        {tile.isDisabled && <span className="tile-figures">Disabled</span>}
        {milliseconds !== undefined && !tile.isDisabled && (
          <span className="tile-figures">
            {rows !== undefined && `${formatCompact(rows)} ${rows === 1 ? "row" : "rows"} · `}
            {formatDuration(milliseconds)}
          </span>
        )}
      </span>
      <Ports type="target" names={tile.inputs} />
      <Ports type="source" names={tile.outputs} />
    </div>
  );
}

/** Dragging changes only the position of the wrapper, so the face need not be drawn again. */
export const TileFace = memo(
  Face,
  (before, after) => before.data === after.data && before.selected === after.selected,
);
