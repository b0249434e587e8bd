import {
  Info,
  Keyboard,
  type LucideIcon,
  Monitor,
  Moon,
  Settings,
  Sparkles,
  SquareChevronRight,
  Sun,
} from "lucide-react";
import { editCommands, fileCommands, flowCommands, viewCommands } from "../designer/commands";
import { backend } from "../platform";
import { startTour } from "../tour/Tour";
import { AboutDialog } from "./AboutDialog";
import { CommandPalette } from "./CommandPalette";
import type { Command, CommandMenu } from "./commands";
import { goTo } from "./navigation";
import { showOverlay } from "./overlay";
import { PAGES } from "./pages";
import { type Theme, usePreferences } from "./preferences";
import { SettingsDialog } from "./SettingsDialog";
import { ShortcutSheet } from "./ShortcutSheet";

export const THEMES: { theme: Theme; label: string; icon: LucideIcon }[] = [
  { theme: "light", label: "Light theme", icon: Sun },
  { theme: "dark", label: "Dark theme", icon: Moon },
  { theme: "system", label: "System theme", icon: Monitor },
];

export const commandPalette: Command = {
  id: "commands",
  title: "Commands…",
  icon: SquareChevronRight,
  shortcuts: ["Mod+K", "Mod+Shift+P"],
  run: () => showOverlay(<CommandPalette menus={MENUS} />),
};

export const settings: Command = {
  id: "settings",
  title: "Settings…",
  icon: Settings,
  shortcuts: ["Mod+,"],
  run: async () => showOverlay(<SettingsDialog page={await backend.readSettings()} />),
};

const shortcutSheet: Command = {
  id: "shortcuts",
  title: "Keyboard shortcuts",
  icon: Keyboard,
  shortcuts: ["F1"],
  run: () => showOverlay(<ShortcutSheet menus={MENUS} />),
};

const workedExample: Command = {
  id: "worked-example",
  title: "Worked example",
  icon: Sparkles,
  run: startTour,
};

const about: Command = {
  id: "about",
  title: "About Inlay",
  icon: Info,
  run: async () => showOverlay(<AboutDialog version={(await backend.readSettings()).version} />),
};

const themeCommands = THEMES.map<Command>(({ theme, label, icon }) => ({
  id: `theme-${theme}`,
  title: label,
  icon,
  run: () => usePreferences.setState({ theme }),
}));

const pageCommands = PAGES.map<Command>(({ id, title, icon }, index) => ({
  id: `page-${id}`,
  title: `Go to ${title}`,
  icon,
  shortcuts: [`Alt+${index + 1}`],
  run: () => goTo(id),
}));

const [file, edit, flow, view] = [fileCommands, editCommands, flowCommands, viewCommands] as const;

export const MENUS: CommandMenu[] = [
  {
    title: "File",
    groups: [
      [file.new, file.open],
      [file.save, file.saveAs, file.export],
      [file.pull, file.push],
      [settings],
      [file.close, file.quit],
    ],
  },
  {
    title: "Edit",
    groups: [
      [edit.undo, edit.redo],
      [edit.cut, edit.copy, edit.paste, edit.duplicate, edit.delete],
      [edit.rename, edit.disable],
      [edit.selectAll, edit.find],
    ],
  },
  {
    title: "Flow",
    groups: [
      [flow.run, flow.runOutput, flow.cancel],
      [flow.addTile, flow.addFiles, flow.connect, flow.bind],
      [flow.addSection, flow.addNote, flow.tidy],
    ],
  },
  {
    title: "View",
    groups: [
      [view.zoomIn, view.zoomOut, view.actualSize, view.fit],
      [view.snap, view.minimap, view.palette],
      themeCommands,
    ],
  },
  {
    title: "Go",
    groups: [pageCommands, [view.nextTab, view.previousTab], [view.nextPane, view.previousPane]],
  },
  { title: "Help", groups: [[commandPalette, shortcutSheet], [workedExample], [about]] },
];
