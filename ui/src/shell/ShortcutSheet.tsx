import { Dialog } from "../components";
import { isMac } from "../platform";
import { type CommandMenu, commandsOf, shortcutLabel } from "./commands";
import { closeOverlay } from "./overlay";

/** What is done with keys and the pointer but is no command. */
const GESTURES: Record<string, [string, string][]> = {
  Canvas: [
    ["Go from tile to tile", "Arrows"],
    ["Move the selection", "Shift+Arrows"],
    ["Go to the tile's form", "Enter"],
    ["Back to the canvas", "Escape"],
    ["Select an area", "Shift+drag"],
    ["Add to the selection", `${isMac ? "⌘" : "Ctrl"}+click`],
    ["Add a tile here", "Double-click"],
  ],
  Rows: [
    ["Column's menu", "Enter"],
    ["Profile and lineage", "Space"],
    ["Resize the column", "Alt+Arrows"],
  ],
};

export function ShortcutSheet({ menus }: { menus: CommandMenu[] }) {
  const keysOf = (menu: CommandMenu) =>
    commandsOf([menu]).flatMap((command) =>
      command.shortcuts ? [[command.title.replace("…", ""), shortcutLabel(command)]] : [],
    );
  const sections = [...menus.map((menu) => [menu.title, keysOf(menu)] as const), ...Object.entries(GESTURES)];

  return (
    <Dialog title="Keyboard shortcuts" width={1040} onClose={closeOverlay}>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: keys must be able to scroll it */}
      <div className="shortcuts" tabIndex={0}>
        {sections.map(([title, entries]) => (
          <section key={title}>
            <h3 className="eyebrow">{title}</h3>
            {entries.map(([action, keys]) => (
              <p key={action} className="row">
                <span className="grow truncate">{action}</span>
                <kbd className="key">{keys}</kbd>
              </p>
            ))}
          </section>
        ))}
      </div>
    </Dialog>
  );
}
