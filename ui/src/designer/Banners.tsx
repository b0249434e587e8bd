/** What needs the user's decision, above the canvas. */

import { useEffect } from "react";
import { Button, fileName, Notice, plural, toast, useLoaded } from "../components";
import { backend, type ColumnRename } from "../platform";
import { runCommand } from "../shell/commands";
import { flowCommands } from "./commands";
import { change, inTurn } from "./editing";
import { lookAtDisk, resolveDisk, save } from "./files";
import { unboundTiles } from "./problems";
import { type TabState, useTab, useTabState } from "./tab";

const DISK_INTERVAL = 1500;

function DiskBanner() {
  const tab = useTab();
  const hasChanged = useTabState(({ disk }) => disk === "changed");
  const path = useTabState(({ flow }) => flow.path);

  // Asked rather than watched, since watching misses changes on network and synced folders.
  useEffect(() => {
    if (!path) return;
    lookAtDisk(tab);
    const timer = setInterval(() => lookAtDisk(tab), DISK_INTERVAL);
    return () => clearInterval(timer);
  }, [tab, path]);

  if (!hasChanged || !path) return null;
  const actions = (
    <>
      <Button size="small" onClick={() => resolveDisk(tab, "keep")}>
        Keep mine
      </Button>
      <Button size="small" variant="primary" onClick={() => resolveDisk(tab, "reload")}>
        Reload
      </Button>
    </>
  );
  return (
    <Notice tone="warning" actions={actions}>
      "{fileName(path)}" has changed on disk. Reloading can be undone.
    </Notice>
  );
}

function RecoveryBanner() {
  const tab = useTab();
  const isShown = useTabState(({ isRecovered, flow }) => isRecovered && flow.isDirty);
  if (!isShown) return null;

  const actions = (
    <>
      <Button size="small" variant="quiet" onClick={() => tab.setState({ isRecovered: false })}>
        Dismiss
      </Button>
      <Button size="small" variant="primary" onClick={() => save(tab)}>
        Save now
      </Button>
    </>
  );
  return (
    <Notice tone="success" actions={actions}>
      Inlay closed unexpectedly. Your unsaved edits were recovered.
    </Notice>
  );
}

function UnboundBanner() {
  const count = useTabState((state) => unboundTiles(state).length);
  // An Input that has just been added asks for its own file, and has no name to find one by.
  const isAnyNamed = useTabState((state) =>
    unboundTiles(state).some(({ name }) => !/^Input( \d+)?$/.test(name)),
  );
  if (!isAnyNamed) return null;

  const bind = (
    <Button size="small" onClick={() => runCommand(flowCommands.bind)}>
      Bind files…
    </Button>
  );
  return (
    <Notice actions={bind}>
      {plural(count, "tile")} {count === 1 ? "has" : "have"} no data on this computer.
    </Notice>
  );
}

/** The columns that stand where they did but under a new name, as JSON so that equal lists compare equal. */
function renamesOf({ namesBefore, reports }: TabState): string {
  const before = namesBefore?.names ?? [];
  const now = reports.get(namesBefore?.tile ?? "")?.outputs[0]?.map(({ name }) => name) ?? [];
  const [had, has] = [new Set(before), new Set(now)];
  const pairs = before.map((from, index) => ({ from, to: now[index] ?? from }));
  return JSON.stringify(pairs.filter(({ from, to }) => !has.has(from) && !had.has(to)));
}

function RenameBanner() {
  const tab = useTab();
  const tile = useTabState(({ namesBefore }) => namesBefore?.tile);
  const key = useTabState(renamesOf);
  const renames: ColumnRename[] = JSON.parse(key);
  const [first] = renames;
  const users = useLoaded(
    async () => (tile && first ? inTurn(tab, (flow) => backend.tilesUsingColumns(flow, tile, renames)) : []),
    [tab, tile, key],
  ).value;
  if (!tile || !first || !users?.length) return null;

  async function update() {
    tab.setState({ namesBefore: undefined });
    if (tile && (await change(tab, { edit: "renameColumns", tile, renames }))) {
      toast(`Updated ${plural(users?.length ?? 0, "tile")}.`, { tone: "success" });
    }
  }

  const actions = (
    <>
      <Button size="small" variant="quiet" onClick={() => tab.setState({ namesBefore: undefined })}>
        Leave
      </Button>
      <Button size="small" variant="primary" onClick={update}>
        Update downstream
      </Button>
    </>
  );
  const what =
    renames.length === 1 ? `"${first.from}" is now "${first.to}"` : `${renames.length} columns were renamed`;
  return (
    <Notice actions={actions}>
      {what}. {plural(users.length, "tile")} downstream still {users.length === 1 ? "uses" : "use"} the old
      name.
    </Notice>
  );
}

export function Banners() {
  const draftFault = useTabState(({ flow }) => flow.draftFault);
  return (
    <div className="banners">
      {draftFault && (
        <Notice tone="warning">Unsaved edits would not survive a crash, so save often. {draftFault}</Notice>
      )}
      <DiskBanner />
      <RecoveryBanner />
      <RenameBanner />
      <UnboundBanner />
    </div>
  );
}
