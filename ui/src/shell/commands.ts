/** What a user can ask for by name. One definition gives the menu entry, the shortcut and the palette entry. */

import type { LucideIcon } from "lucide-react";
import { type MenuItem, showError } from "../components";
import { isMac } from "../platform";

export interface Command {
  id: string;
  title: string;
  icon?: LucideIcon;
  /** Such as "Mod+Shift+S", where Mod is Ctrl, or Command on macOS. The first is the one shown. */
  shortcuts?: string[];
  /** Its keys belong to a text field or a grid while one has the focus. */
  yieldsKeys?: boolean;
  isEnabled?: () => boolean;
  run: () => unknown;
}

export interface CommandMenu {
  title: string;
  groups: Command[][];
}

export const commandsOf = (menus: CommandMenu[]) => menus.flatMap(({ groups }) => groups.flat());

export const isEnabled = (command: Command) => command.isEnabled?.() ?? true;

export async function runCommand(command: Command) {
  try {
    if (isEnabled(command)) await command.run();
  } catch (error) {
    showError(error);
  }
}

export function shortcutLabel({ shortcuts }: Command): string | undefined {
  const keys = shortcuts?.[0]?.replace("Arrow", "");
  if (!isMac) return keys?.replace("Mod", "Ctrl");
  return keys?.replace("Mod+", "⌘").replace("Shift+", "⇧").replace("Alt+", "⌥").replace("Ctrl+", "⌃");
}

export const asMenuItem = (command: Command): MenuItem => ({
  label: command.title,
  icon: command.icon,
  shortcut: shortcutLabel(command),
  disabled: !isEnabled(command),
  onSelect: () => runCommand(command),
});
