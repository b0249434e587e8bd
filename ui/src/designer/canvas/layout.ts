import { Graph, layout } from "@dagrejs/dagre";
import type { CanvasPoint, TileView } from "../../platform";
import { COLUMN_STEP, GRID, ROW_STEP, rounded, TILE_SIZE } from "./geometry";

/**
 * Places tiles in columns from left to right, with few crossing wires, starting at `origin`.
 * The tiles of each of `groups` stay together.
 */
export function arrange(tiles: readonly TileView[], origin: CanvasPoint, groups: readonly string[][] = []) {
  // The library keeps nodes in plain objects, where an id such as "constructor" is not safe.
  const keys = new Map(tiles.map(({ id }, index) => [id, `tile ${index}`]));
  const graph = new Graph({ compound: groups.length > 0 });
  graph.setGraph({
    rankdir: "LR",
    ranksep: COLUMN_STEP - TILE_SIZE,
    nodesep: ROW_STEP - TILE_SIZE,
    edgesep: 64,
  });

  for (const key of keys.values()) graph.setNode(key, { width: TILE_SIZE, height: TILE_SIZE });
  for (const tile of tiles) {
    for (const wire of tile.wires) {
      const [source, target] = [wire && keys.get(wire.tile), keys.get(tile.id)];
      if (source && target && source !== target) graph.setEdge(source, target, {});
    }
  }
  groups.forEach((members, index) => {
    graph.setNode(`group ${index}`, {});
    for (const id of members) graph.setParent(keys.get(id) ?? id, `group ${index}`);
  });
  layout(graph);

  const places = [...keys].map(([id, key]) => ({ id, x: graph.node(key).x ?? 0, y: graph.node(key).y ?? 0 }));
  const left = Math.min(...places.map(({ x }) => x));
  const top = Math.min(...places.map(({ y }) => y));
  return new Map<string, CanvasPoint>(
    places.map(({ id, x, y }) => [id, rounded({ x: x - left + origin.x, y: y - top + origin.y }, GRID)]),
  );
}
