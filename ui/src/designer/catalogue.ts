/** The tiles that Inlay runs, as Rust describes them. Read once, before anything is drawn. */

import { backend, type Category, type TileInfo } from "../platform";

export const CATEGORIES: Record<Category, { title: string; color: string }> = {
  data: { title: "Data", color: "var(--blue)" },
  columns: { title: "Columns", color: "var(--purple)" },
  rows: { title: "Rows", color: "var(--orange)" },
  combine: { title: "Combine", color: "var(--teal)" },
  aggregate: { title: "Aggregate", color: "var(--red)" },
  reshape: { title: "Reshape", color: "var(--pink)" },
  text: { title: "Text", color: "var(--green)" },
  calculate: { title: "Calculate", color: "var(--yellow)" },
  advanced: { title: "Advanced", color: "var(--accent-text)" },
};

const tiles = new Map<string, TileInfo>();

export async function loadCatalogue() {
  for (const info of await backend.tileCatalogue()) tiles.set(info.kind, info);
}

export const offeredTiles = () => [...tiles.values()];

export const tileInfo = (kind: string) => tiles.get(kind);

export function categoryColor(kind: string): string {
  const info = tiles.get(kind);
  return info ? CATEGORIES[info.category].color : "var(--grey)";
}

export const takesRows = (kind: string) => tiles.get(kind)?.inputs.most !== 0;

export const givesRows = (kind: string) => kind !== "PublishToVault";
