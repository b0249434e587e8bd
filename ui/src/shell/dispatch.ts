/** How keys and the native menus reach commands, and when a text field keeps them instead. */

import { showError } from "../components";
import { backend, isMac } from "../platform";
import { type Command, type CommandMenu, isEnabled, runCommand } from "./commands";

function matches(shortcut: string, event: KeyboardEvent): boolean {
  const parts = shortcut.replace("Mod", isMac ? "Meta" : "Ctrl").split("+");
  const key = parts.at(-1) ?? "";
  // On layouts without Latin letters, and with Alt on macOS, only the key's place says which letter it is.
  const isByPlace = /^[A-Z]$/.test(key) && !/^[ -~]+$/.test(event.key) && event.code === `Key${key}`;
  const isSymbol = /^[^A-Z]$/.test(key);
  return (
    (event.key.toLowerCase() === key.toLowerCase() || isByPlace) &&
    event.ctrlKey === parts.includes("Ctrl") &&
    event.metaKey === parts.includes("Meta") &&
    event.altKey === parts.includes("Alt") &&
    (isSymbol || event.shiftKey === parts.includes("Shift"))
  );
}

const isTyping = () => !!document.activeElement?.closest("input, textarea, [contenteditable=true]");

const isHistory = ({ id }: Command) => id === "undo" || id === "redo";

const isDialogOpen = () => !!document.querySelector(".dialog");

export function handleShortcut(commands: Command[], event: KeyboardEvent) {
  if (event.defaultPrevented) return;
  // Outside a text field this would select the whole window.
  if (matches("Mod+A", event) && !isTyping()) event.preventDefault();
  if (isDialogOpen()) return;

  const command = commands.find(({ shortcuts }) => shortcuts?.some((shortcut) => matches(shortcut, event)));
  if (!command || !isEnabled(command)) return;

  const isClaimed =
    isTyping() ||
    getSelection()?.type === "Range" ||
    document.activeElement?.closest("[role=grid], .popover, .inspector");
  if (command.yieldsKeys && isClaimed) return;
  // What is typed in a form is part of the flow and undone with it. What is typed in a search is not.
  if (isHistory(command) && document.activeElement?.closest(".search-input")) return;
  event.preventDefault();
  runCommand(command);
}

const TEXT_COMMANDS: Record<string, string> = {
  cut: "cut",
  copy: "copy",
  paste: "paste",
  "select-all": "selectAll",
};

export function handleMenuChoice(commands: Command[], id: string) {
  const command = commands.find((command) => command.id === id);
  const textCommand = TEXT_COMMANDS[id];
  if (textCommand && isTyping()) document.execCommand(textCommand);
  else if (command && !isDialogOpen()) runCommand(command);
}

/** A native accelerator takes its keys before the page sees them, so keys that text fields need get none. */
function accelerator(command: Command): string | null {
  if (command.yieldsKeys || isHistory(command)) return null;
  return command.shortcuts?.[0]?.replace("Mod", "CmdOrCtrl") ?? null;
}

export const installMenus = (menus: CommandMenu[]) =>
  backend.setMenus(
    menus.map(({ title, groups }) => ({
      title,
      groups: groups.map((group) =>
        group.map((command) => ({ id: command.id, title: command.title, accelerator: accelerator(command) })),
      ),
    })),
  );

let enabledBefore = "";

export function refreshMenus(commands: Command[]) {
  const ids = commands
    .filter((command) => command.id in TEXT_COMMANDS || isEnabled(command))
    .map(({ id }) => id);
  if (ids.join() === enabledBefore) return;
  enabledBefore = ids.join();
  backend.enableMenuEntries(ids).catch(showError);
}
