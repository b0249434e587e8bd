import { House, Plus, Redo2, Undo2, X } from "lucide-react";
import { useStore } from "zustand";
import { IconButton } from "../components";
import { CommandButton } from "../shell/CommandButton";
import { shortcutLabel } from "../shell/commands";
import { editCommands, fileCommands } from "./commands";
import { redo, undo } from "./editing";
import { close, newFlow } from "./files";
import { RunControl } from "./RunControl";
import { type Tab, TabContext, useTab, useTabState } from "./tab";
import { activate, useWorkbench } from "./workbench";

function FlowTab({ tab, isActive }: { tab: Tab; isActive: boolean }) {
  const name = useStore(tab, ({ flow }) => flow.view.name);
  const path = useStore(tab, ({ flow }) => flow.path);
  const isDirty = useStore(tab, ({ flow }) => flow.isDirty);

  return (
    <li
      ref={(element) => void (isActive && element?.scrollIntoView({ inline: "nearest", block: "nearest" }))}
      className="flow-tab"
      data-active={isActive || undefined}
      data-dirty={isDirty || undefined}
      onAuxClick={({ button }) => button === 1 && close(tab)}
    >
      <button
        type="button"
        className="truncate"
        title={path ?? "Not saved yet"}
        aria-current={isActive}
        onClick={() => activate(tab)}
      >
        {name}
      </button>
      {isDirty && <span className="flow-tab-mark" role="img" aria-label="Unsaved changes" />}
      <button
        type="button"
        className="flow-tab-close"
        aria-label={`Close ${name}`}
        onClick={() => close(tab)}
      >
        <X aria-hidden />
      </button>
    </li>
  );
}

function FlowActions() {
  const tab = useTab();
  const canUndo = useTabState(({ flow }) => flow.canUndo);
  const canRedo = useTabState(({ flow }) => flow.canRedo);
  useTabState(({ tiles }) => tiles.size > 0);

  return (
    <div className="flow-actions">
      <IconButton
        label="Undo"
        icon={Undo2}
        shortcut={shortcutLabel(editCommands.undo)}
        disabled={!canUndo}
        onClick={() => undo(tab)}
      />
      <IconButton
        label="Redo"
        icon={Redo2}
        shortcut={shortcutLabel(editCommands.redo)}
        disabled={!canRedo}
        onClick={() => redo(tab)}
      />
      <CommandButton command={editCommands.find} />
      <CommandButton command={fileCommands.save} />
      <CommandButton command={fileCommands.export} />
      <RunControl />
    </div>
  );
}

export function TabBar() {
  const { tabs, active } = useWorkbench();
  return (
    <header className="tab-bar">
      <IconButton
        label="Start page"
        icon={House}
        aria-pressed={!active}
        onClick={() => activate(undefined)}
      />
      <ul className="flow-tabs" aria-label="Open flows">
        {tabs.map((tab) => (
          <FlowTab key={tab.getState().flow.id} tab={tab} isActive={tab === active} />
        ))}
      </ul>
      <IconButton label="New flow" icon={Plus} shortcut={shortcutLabel(fileCommands.new)} onClick={newFlow} />
      <TabContext value={active}>{active && <FlowActions />}</TabContext>
    </header>
  );
}
