import type { BlockCache, RowSource } from "./source";

export const NARROWEST = 60;
export const WIDEST = 1200;

const CHARACTER_WIDTH = 7.3;
const HEADER_CONTROLS = 62;
const CELL_PADDING = 22;
const SAMPLED_ROWS = 40;

/** A width that fits the column's name and its first values, if those have been read. */
export function fittedWidth(source: RowSource, cache: BlockCache, column: number, narrowest: number): number {
  const { name = "", type } = source.columns[column] ?? {};
  let longest = type === "DATETIME" ? 20 : type === "DATE" ? 10 : 0;
  for (let row = 0; row < SAMPLED_ROWS; row++)
    longest = Math.max(longest, cache.cell(row, column)?.length ?? 0);

  const wanted = Math.max(
    name.length * CHARACTER_WIDTH + HEADER_CONTROLS,
    longest * CHARACTER_WIDTH + CELL_PADDING,
  );
  return Math.round(Math.max(narrowest, Math.min(300, wanted)));
}

/** The index of the last edge that is not past `position`. */
export function edgeBefore(edges: readonly number[], position: number): number {
  let [low, high] = [0, edges.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if ((edges[middle] ?? 0) <= position) low = middle;
    else high = middle - 1;
  }
  return low;
}
