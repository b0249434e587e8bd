import { useViewportStore } from "@xyflow/react";
import { FileUp, MousePointerClick } from "lucide-react";
import { Button, EmptyState, Tooltip } from "../../components";
import { CommandButton } from "../../shell/CommandButton";
import { runCommand } from "../../shell/commands";
import { usePreferences } from "../../shell/preferences";
import { flowCommands, viewCommands } from "../commands";
import { worstProblem } from "../problems";
import { soleTile, useTabState } from "../tab";
import { GRID } from "./geometry";

/** Below this zoom, names and counts cannot be read, and drawing them only slows a large flow. */
const DISTANT = 0.35;

/** The dots behind the flow. They are moved, not drawn again, as the view pans. */
export function Backdrop() {
  const [x, y, zoom] = useViewportStore(({ transform }) => transform);
  // Further out, every second or fourth dot is enough.
  const gap = GRID * zoom * 2 ** Math.max(0, Math.ceil(Math.log2(1.1 / zoom)));
  const style = {
    backgroundSize: `${gap}px ${gap}px`,
    translate: `${(x + gap / 2) % gap}px ${(y + gap / 2) % gap}px`,
    inset: -2 * gap,
  };
  return <div className="canvas-dots" style={style} data-distant={zoom < DISTANT || undefined} />;
}

function ZoomLevel() {
  const percent = useViewportStore(({ transform }) => Math.round(transform[2] * 100));
  return (
    <Tooltip text={viewCommands.actualSize.title}>
      <Button variant="quiet" className="zoom-level" onClick={() => runCommand(viewCommands.actualSize)}>
        {percent}%
      </Button>
    </Tooltip>
  );
}

export function CanvasTools() {
  const { snapsToGrid, showsMinimap, showsPalette } = usePreferences();
  useTabState(({ tiles }) => tiles.size > 0);
  return (
    <div className="canvas-tools" role="toolbar" aria-label="Canvas tools">
      <CommandButton command={viewCommands.zoomOut} />
      <ZoomLevel />
      <CommandButton command={viewCommands.zoomIn} />
      <CommandButton command={viewCommands.fit} />
      <hr />
      <CommandButton command={flowCommands.tidy} />
      <CommandButton command={flowCommands.addSection} />
      <CommandButton command={flowCommands.addNote} />
      <hr />
      <CommandButton command={viewCommands.snap} aria-pressed={snapsToGrid} />
      <CommandButton command={viewCommands.minimap} aria-pressed={showsMinimap} />
      <CommandButton command={viewCommands.palette} aria-pressed={showsPalette} />
    </div>
  );
}

export function CanvasHint() {
  const isEmpty = useTabState(({ tiles, flow }) => tiles.size + flow.view.annotations.length === 0);
  if (!isEmpty) return null;

  const choose = (
    <Button icon={FileUp} onClick={() => runCommand(flowCommands.addFiles)}>
      Choose a data file…
    </Button>
  );
  return (
    <div className="canvas-hint">
      <EmptyState icon={MousePointerClick} title="Start with some data" actions={choose}>
        Drop a CSV, Excel, JSON or Parquet file here, drag a tile from the left, or paste tiles copied in
        Domo.
      </EmptyState>
    </div>
  );
}

/** The canvas keeps the focus while the arrows move between tiles, so screen readers are told of each. */
export function SelectionAnnouncer() {
  const text = useTabState((state) => {
    const tile = soleTile(state);
    return tile ? `${tile.name}, ${tile.title} tile. ${worstProblem(state, tile.id)?.message ?? ""}` : "";
  });
  return (
    <p className="unseen" aria-live="polite">
      {text}
    </p>
  );
}
