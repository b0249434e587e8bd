import { Keyboard, type LucideIcon, Monitor, Moon, Search, Sun } from "lucide-react";
import { CommandPalette, ShortcutSheet } from "./CommandPalette";
import type { Command, CommandMenu } from "./commands";
import { goTo } from "./navigation";
import { showOverlay } from "./overlay";
import { PAGES } from "./pages";
import { type Theme, usePreferences } from "./preferences";

export const THEMES: { theme: Theme; label: string; icon: LucideIcon }[] = [
  { theme: "light", label: "Light theme", icon: Sun },
  { theme: "dark", label: "Dark theme", icon: Moon },
  { theme: "system", label: "System theme", icon: Monitor },
];

export const commandPalette: Command = {
  id: "commands",
  title: "Commands…",
  icon: Search,
  shortcuts: ["Mod+K", "Mod+Shift+P"],
  run: () => showOverlay(<CommandPalette menus={MENUS} />),
};

const shortcutSheet: Command = {
  id: "shortcuts",
  title: "Keyboard shortcuts",
  icon: Keyboard,
  shortcuts: ["F1"],
  run: () => showOverlay(<ShortcutSheet menus={MENUS} />),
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

export const MENUS: CommandMenu[] = [
  { title: "View", groups: [pageCommands, themeCommands] },
  { title: "Help", groups: [[commandPalette, shortcutSheet]] },
];
