import {
  Cable,
  ClipboardPaste,
  CloudDownload,
  CloudUpload,
  Copy,
  CopyPlus,
  FilePlus,
  FileUp,
  FolderOpen,
  FolderSearch,
  Magnet,
  Map as MapIcon,
  Maximize,
  Network,
  PanelLeft,
  Pencil,
  Play,
  Plus,
  Power,
  Redo2,
  Save,
  Scissors,
  Search,
  Share,
  Square,
  SquareDashed,
  SquareDashedMousePointer,
  StickyNote,
  Trash2,
  Undo2,
  X,
  ZoomIn,
  ZoomOut,
} from "lucide-react";
import type { Command } from "../shell/commands";
import { showOverlay } from "../shell/overlay";
import { usePreferences } from "../shell/preferences";
import { pullFromDomo, pushToDomo } from "../sync/opening";
import {
  addAnnotation,
  copy,
  cut,
  deleteSelection,
  duplicate,
  fitFlow,
  framesOf,
  paste,
  tidy,
  toggleDisabled,
} from "./arranging";
import { BindDialog } from "./BindDialog";
import { ConnectSearch } from "./ConnectSearch";
import { camera } from "./canvas/view";
import { ExportDialog } from "./ExportDialog";
import { redo, undo } from "./editing";
import { FlowSearch } from "./FlowSearch";
import { chooseFlows, chooseInputs, close, newFlow, quit, save, saveAs } from "./files";
import { focusNextPane, focusTileName } from "./focus";
import { unboundTiles } from "./problems";
import { cancelRun, isOutput, isRunning, run } from "./running";
import { searchForTile } from "./TileSearch";
import { select, selectedTiles, soleTile, type Tab, type TabState } from "./tab";
import { activate, activeTab, useWorkbench } from "./workbench";

type Definition = Omit<Command, "run" | "isEnabled">;

/** A command on the flow in view, enabled while there is one of which `when` is true. */
function onFlow(
  definition: Definition,
  act: (tab: Tab) => unknown,
  when?: (state: TabState) => unknown,
): Command {
  return {
    ...definition,
    isEnabled() {
      const tab = activeTab();
      return !!tab && (!when || !!when(tab.getState()));
    },
    run() {
      const tab = activeTab();
      return tab && act(tab);
    },
  };
}

const hasSelection = ({ selection }: TabState) => selection.size > 0;
const hasTiles = ({ tiles }: TabState) => tiles.size > 0;

function stepThroughTabs(step: number) {
  const { tabs, active } = useWorkbench.getState();
  activate(tabs.at(((active ? tabs.indexOf(active) : -1) + step) % tabs.length));
}

function rename(tab: Tab) {
  const [id] = tab.getState().selection;
  if (soleTile(tab.getState())) focusTileName();
  else tab.setState({ writingIn: id });
}

const toggle = (name: "snapsToGrid" | "showsMinimap" | "showsPalette") => () =>
  usePreferences.setState((preferences) => ({ [name]: !preferences[name] }));

export const fileCommands = {
  new: { id: "new", title: "New flow", icon: FilePlus, shortcuts: ["Mod+N"], run: newFlow },
  open: { id: "open", title: "Open flow…", icon: FolderOpen, shortcuts: ["Mod+O"], run: chooseFlows },
  save: onFlow({ id: "save", title: "Save", icon: Save, shortcuts: ["Mod+S"] }, save),
  saveAs: onFlow({ id: "save-as", title: "Save as…", shortcuts: ["Mod+Shift+S"] }, saveAs),
  export: onFlow(
    { id: "export", title: "Export for Domo…", icon: Share, shortcuts: ["Mod+E"] },
    (tab) => showOverlay(<ExportDialog tab={tab} />),
    hasTiles,
  ),
  pull: { id: "pull", title: "Pull from Domo…", icon: CloudDownload, run: pullFromDomo },
  push: onFlow({ id: "push", title: "Push to Domo…", icon: CloudUpload }, pushToDomo, hasTiles),
  close: onFlow({ id: "close", title: "Close flow", icon: X, shortcuts: ["Mod+W"] }, close),
  quit: { id: "quit", title: "Quit", shortcuts: ["Mod+Q"], run: quit },
} satisfies Record<string, Command>;

const onCanvas: typeof onFlow = (definition, ...rest) => onFlow({ ...definition, yieldsKeys: true }, ...rest);

export const editCommands = {
  // Not held back by `canUndo`, which may not yet know of an edit on its way.
  undo: onFlow({ id: "undo", title: "Undo", icon: Undo2, shortcuts: ["Mod+Z"] }, undo),
  redo: onFlow({ id: "redo", title: "Redo", icon: Redo2, shortcuts: ["Mod+Shift+Z", "Mod+Y"] }, redo),
  cut: onCanvas({ id: "cut", title: "Cut", icon: Scissors, shortcuts: ["Mod+X"] }, cut, hasSelection),
  copy: onCanvas({ id: "copy", title: "Copy", icon: Copy, shortcuts: ["Mod+C"] }, copy, hasSelection),
  paste: onCanvas({ id: "paste", title: "Paste", icon: ClipboardPaste, shortcuts: ["Mod+V"] }, paste),
  duplicate: onFlow(
    { id: "duplicate", title: "Duplicate", icon: CopyPlus, shortcuts: ["Mod+D"] },
    duplicate,
    hasSelection,
  ),
  delete: onCanvas(
    { id: "delete", title: "Delete", icon: Trash2, shortcuts: ["Delete", "Backspace"] },
    deleteSelection,
    (state) => hasSelection(state) || state.selectedLink,
  ),
  selectAll: onCanvas(
    { id: "select-all", title: "Select all", icon: SquareDashedMousePointer, shortcuts: ["Mod+A"] },
    (tab) => select(tab, framesOf(tab.getState()).keys()),
  ),
  rename: onFlow(
    { id: "rename", title: "Rename", icon: Pencil, shortcuts: ["F2"] },
    rename,
    ({ selection }) => selection.size === 1,
  ),
  disable: onCanvas(
    { id: "disable", title: "Disable or enable", icon: Power, shortcuts: ["D"] },
    toggleDisabled,
    (state) => selectedTiles(state).length > 0,
  ),
  find: onFlow({ id: "find", title: "Find in flow…", icon: Search, shortcuts: ["Mod+F"] }, (tab) =>
    showOverlay(<FlowSearch tab={tab} />),
  ),
};

export const flowCommands = {
  run: onFlow(
    { id: "run", title: "Run flow", icon: Play, shortcuts: ["Mod+Enter"] },
    run,
    (state) => hasTiles(state) && !isRunning(state),
  ),
  runOutput: onFlow(
    { id: "run-output", title: "Run this output only", icon: Play, shortcuts: ["Mod+Shift+Enter"] },
    (tab) => run(tab, soleTile(tab.getState())?.id),
    (state) => isOutput(soleTile(state)) && !isRunning(state),
  ),
  cancel: onFlow(
    { id: "cancel-run", title: "Cancel run", icon: Square, shortcuts: ["Mod+."] },
    cancelRun,
    isRunning,
  ),
  addTile: onCanvas({ id: "add-tile", title: "Add tile…", icon: Plus, shortcuts: ["A"] }, searchForTile),
  addFiles: onFlow(
    { id: "add-files", title: "Add data file…", icon: FileUp, shortcuts: ["Mod+I"] },
    chooseInputs,
  ),
  connect: onCanvas(
    { id: "connect", title: "Connect to…", icon: Cable, shortcuts: ["C"] },
    (tab) => showOverlay(<ConnectSearch tab={tab} />),
    (state) => soleTile(state)?.outputs.length,
  ),
  addSection: onCanvas(
    { id: "add-section", title: "Add section", icon: SquareDashed, shortcuts: ["S"] },
    (tab) => addAnnotation(tab, "section"),
  ),
  addNote: onCanvas({ id: "add-note", title: "Add note", icon: StickyNote, shortcuts: ["N"] }, (tab) =>
    addAnnotation(tab, "note"),
  ),
  tidy: onCanvas({ id: "tidy", title: "Auto-layout", icon: Network, shortcuts: ["L"] }, tidy, hasTiles),
  bind: onFlow(
    { id: "bind", title: "Bind inputs to files…", icon: FolderSearch },
    (tab) => showOverlay(<BindDialog tab={tab} />),
    (state) => unboundTiles(state).length > 0,
  ),
};

export const viewCommands = {
  zoomIn: onFlow({ id: "zoom-in", title: "Zoom in", icon: ZoomIn, shortcuts: ["Mod+="] }, () =>
    camera()?.zoomIn(),
  ),
  zoomOut: onFlow({ id: "zoom-out", title: "Zoom out", icon: ZoomOut, shortcuts: ["Mod+-"] }, () =>
    camera()?.zoomOut(),
  ),
  actualSize: onFlow({ id: "actual-size", title: "Actual size", shortcuts: ["Mod+0"] }, () =>
    camera()?.zoomTo(1),
  ),
  fit: onCanvas({ id: "fit", title: "Fit to window", icon: Maximize, shortcuts: ["F"] }, fitFlow),
  snap: onFlow({ id: "snap", title: "Snap to grid", icon: Magnet }, toggle("snapsToGrid")),
  minimap: onFlow({ id: "minimap", title: "Show or hide minimap", icon: MapIcon }, toggle("showsMinimap")),
  palette: onFlow(
    { id: "palette", title: "Show or hide tiles", icon: PanelLeft, shortcuts: ["Mod+B"] },
    toggle("showsPalette"),
  ),
  nextPane: onFlow({ id: "next-pane", title: "Next pane", shortcuts: ["F6"] }, () => focusNextPane(1)),
  previousPane: onFlow({ id: "previous-pane", title: "Previous pane", shortcuts: ["Shift+F6"] }, () =>
    focusNextPane(-1),
  ),
  nextTab: onFlow({ id: "next-tab", title: "Next flow", shortcuts: ["Ctrl+PageDown", "Ctrl+Tab"] }, () =>
    stepThroughTabs(1),
  ),
  previousTab: onFlow({ id: "previous-tab", title: "Previous flow", shortcuts: ["Ctrl+PageUp"] }, () =>
    stepThroughTabs(-1),
  ),
};
