import { Play, Square } from "lucide-react";
import { Button, formatCompact, ProgressBar, Tooltip } from "../components";
import { shortcutLabel } from "../shell/commands";
import { flowCommands } from "./commands";
import { cancelRun, run } from "./running";
import { useTab, useTabState } from "./tab";

export function RunControl() {
  const tab = useTab();
  const progress = useTabState(({ running }) => running?.progress);
  const hasTiles = useTabState(({ tiles }) => tiles.size > 0);

  return (
    <div className="run-control">
      {progress ? (
        <>
          <span className="muted small">
            {progress.rows > 0 ? `${formatCompact(progress.rows)} rows read` : "Running"}
          </span>
          <ProgressBar label="Run" fraction={progress.percent / 100} />
          <Button icon={Square} onClick={() => cancelRun(tab)}>
            Cancel
          </Button>
        </>
      ) : (
        <Tooltip text="Write the outputs" shortcut={shortcutLabel(flowCommands.run)}>
          <Button variant="primary" icon={Play} disabled={!hasTiles} onClick={() => run(tab)}>
            Run
          </Button>
        </Tooltip>
      )}
    </div>
  );
}
