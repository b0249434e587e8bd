import { useViewportStore } from "@xyflow/react";
import { FileUp, MousePointerClick } from "lucide-react";
import { Button, EmptyState, Tooltip } from "../../components";
import { CommandButton } from "../../shell/CommandButton";
import { runCommand } from "../../shell/commands";
import { usePreferences } from "../../shell/preferences";
import { flowCommands, viewCommands } from "../commands";
import { worstProblem } from "../problems";
import { soleTile, useTabState } from "../tab";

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
