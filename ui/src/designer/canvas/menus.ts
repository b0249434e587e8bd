/** What a right click offers on the canvas. */

import { ClipboardPaste, Palette, Plus, SquareDashed, StickyNote, Unplug } from "lucide-react";
import type { MenuItem, MenuItems, ScreenPoint } from "../../components";
import type { Edit } from "../../platform";
import { asMenuItem, isEnabled } from "../../shell/commands";
import { TINTS } from "../appearance";
import { addAnnotation, paste } from "../arranging";
import { centredOn } from "../building";
import { editCommands, flowCommands, viewCommands } from "../commands";
import { change } from "../editing";
import { searchForTile } from "../TileSearch";
import { selectedTiles, type Tab } from "../tab";
import { toCanvas } from "./view";

export function paneMenu(tab: Tab, screen: ScreenPoint): MenuItems {
  const point = toCanvas(screen);
  return [
    { label: "Add tile…", icon: Plus, onSelect: () => searchForTile(tab, screen, { at: centredOn(point) }) },
    { label: "Add section", icon: SquareDashed, onSelect: () => addAnnotation(tab, "section", point) },
    { label: "Add note", icon: StickyNote, onSelect: () => addAnnotation(tab, "note", point) },
    "separator",
    { label: "Paste", icon: ClipboardPaste, onSelect: () => paste(tab, point) },
    asMenuItem(editCommands.selectAll),
    "separator",
    asMenuItem(flowCommands.tidy),
    asMenuItem(viewCommands.fit),
  ];
}

export const linkMenu = (): MenuItems => [
  { ...asMenuItem(flowCommands.addTile), label: "Insert tile…" },
  { ...asMenuItem(editCommands.delete), label: "Remove wire", icon: Unplug, danger: true },
];

function colorMenu(tab: Tab): MenuItem {
  const { selection, tiles } = tab.getState();
  const paint = (color?: (typeof TINTS)[number]) => () => {
    const edits = [...selection].flatMap((id): Edit[] => {
      if (tiles.has(id)) return [{ edit: "setColor", tile: id, color: color?.rgb ?? null }];
      return color ? [{ edit: "setTint", id, tint: color.tint }] : [];
    });
    change(tab, ...edits);
  };
  const isColored = selectedTiles(tab.getState()).some(({ color }) => color !== null);
  const colors = TINTS.map((color) => ({
    label: color.tint,
    swatch: `var(--${color.tint.toLowerCase()})`,
    onSelect: paint(color),
  }));
  return {
    label: "Colour",
    icon: Palette,
    items: [...colors, isColored && { label: "No colour", onSelect: paint() }],
  };
}

export function selectionMenu(tab: Tab): MenuItems {
  const tiles = selectedTiles(tab.getState());
  const offered = [flowCommands.runOutput, flowCommands.connect, editCommands.rename].filter(isEnabled);
  const disable = tiles.every(({ isDisabled }) => isDisabled) ? "Enable" : "Disable";
  return [
    ...offered.map(asMenuItem),
    "separator",
    ...[editCommands.cut, editCommands.copy, editCommands.duplicate].map(asMenuItem),
    "separator",
    colorMenu(tab),
    tiles.length > 0 && { ...asMenuItem(flowCommands.addSection), label: "Put in a section" },
    tiles.length > 0 && { ...asMenuItem(editCommands.disable), label: disable },
    "separator",
    { ...asMenuItem(editCommands.delete), danger: true },
  ];
}
