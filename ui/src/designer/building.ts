/** The ways in which tiles come onto the canvas. Each is one undo step. */

import { backend, type CanvasPoint, type Edit, type Port, type TileSettings, type Wire } from "../platform";
import { usePreferences } from "../shell/preferences";
import {
  COLUMN_STEP,
  freePlace,
  GRID,
  holds,
  type Link,
  linkNear,
  ROW_STEP,
  rounded,
  shifted,
  TILE_SIZE,
  tileFrame,
} from "./canvas/geometry";
import { pointInSight, reveal } from "./canvas/view";
import { givesRows, takesRows } from "./catalogue";
import { change } from "./editing";
import { downstreamOf, select, soleTile, type Tab, type Tile } from "./tab";

export const snapped = (point: CanvasPoint) =>
  rounded(point, usePreferences.getState().snapsToGrid ? GRID : 1);

export const centredOn = (point: CanvasPoint) => snapped(shifted(point, -TILE_SIZE / 2, -TILE_SIZE / 2));

const firstOutput = (tile: Tile): Wire => ({ tile: tile.id, output: tile.outputs[0] ?? null });

/** The port that a new wire into the tile should take: a free one, else the last. */
export function openPort(tile: Tile): Port {
  const free = tile.wires.indexOf(null);
  return { tile: tile.id, index: free >= 0 ? free : tile.wires.length - Number(!tile.takesMany) };
}

/** Where a new tile goes, and how it is wired. */
export interface Placement {
  at: CanvasPoint;
  after?: Wire;
  before?: Port;
  into?: Link;
}

/** Moves `targets`, and all that they feed, far enough right for a tile at `at` to fit before them. */
export function makingRoom(tab: Tab, targets: Tile[], at: CanvasPoint): Edit {
  const { tiles, links } = tab.getState();
  const crowded = targets.filter(
    (target) => target.at.x > at.x - TILE_SIZE && target.at.x < at.x + COLUMN_STEP - 2 * GRID,
  );
  const shift = Math.max(0, ...crowded.map((target) => at.x + COLUMN_STEP - target.at.x));
  const moved = [
    ...downstreamOf(
      links,
      crowded.map(({ id }) => id),
    ),
  ].flatMap((id) => tiles.get(id) ?? []);
  return { edit: "move", places: moved.map(({ id, at }) => ({ id, at: shifted(at, shift, 0) })) };
}

/** The place for a tile that goes into a wire near `at`: in line with the wire, and clear of its source. */
export function placeOnLink({ source, target }: Link, at: CanvasPoint): CanvasPoint {
  if (target.at.x <= source.at.x) return at;
  const isCrowded = at.x < source.at.x + COLUMN_STEP - 2 * GRID;
  return {
    x: isCrowded ? source.at.x + COLUMN_STEP : at.x,
    y: source.at.y === target.at.y ? source.at.y : at.y,
  };
}

export function placementAfter(tab: Tab, tile: Tile, after = firstOutput(tile)): Placement {
  return { at: freePlace(tab.getState().tiles.values(), shifted(tile.at, COLUMN_STEP, 0)), after };
}

function unconnectedPlacement(tab: Tab): Placement {
  return { at: freePlace(tab.getState().tiles.values(), centredOn(pointInSight(0.15, 0.35))) };
}

/** After the selected tile, or in the selected wire, where the kind allows. */
export function placementBySelection(tab: Tab, kind: string): Placement {
  const state = tab.getState();
  const tile = soleTile(state);
  const into = state.links.find(({ id }) => id === state.selectedLink);
  if (into && takesRows(kind) && givesRows(kind)) return { at: placeOnLink(into, into.source.at), into };
  return tile && tile.outputs.length > 0 && takesRows(kind)
    ? placementAfter(tab, tile)
    : unconnectedPlacement(tab);
}

/** After the tile under the point, in the wire under it, or else just there. */
export function placementAt(tab: Tab, kind: string, point: CanvasPoint): Placement {
  const { tiles, links } = tab.getState();
  const under = [...tiles.values()].find((tile) => holds(tileFrame(tile), point));
  if (under && under.outputs.length > 0 && takesRows(kind)) return placementAfter(tab, under);
  if (under) return { at: freePlace(tiles.values(), under.at) };

  const into = takesRows(kind) && givesRows(kind) ? linkNear(links, point) : undefined;
  return into ? { at: placeOnLink(into, centredOn(point)), into } : { at: centredOn(point) };
}

export function showTiles(tab: Tab, ids: string[]) {
  select(tab, ids);
  reveal(ids.flatMap((id) => tab.getState().tiles.get(id) ?? []).map(tileFrame));
}

const newId = (kind: string) => `${kind}-${crypto.randomUUID()}`;

export async function addTile(tab: Tab, kind: string, { at, after, before, into }: Placement) {
  const id = newId(kind);
  const edits: Edit[] = [{ edit: "addTile", id, kind, at }];
  if (after) edits.push({ edit: "connect", from: after, to: { tile: id, index: 0 } });
  if (before) edits.push({ edit: "connect", from: { tile: id, output: null }, to: before });
  if (into) edits.push(makingRoom(tab, [into.target], at), { edit: "insert", tile: id, into: [into.port] });
  if (await change(tab, ...edits)) showTiles(tab, [id]);
}

/** Adds a tile that is already set up. If it `continues` the flow, what read `source` reads the new tile instead. */
export async function addStep(
  tab: Tab,
  source: Wire,
  settings: TileSettings,
  name: string,
  continues: boolean,
) {
  const { tiles, links } = tab.getState();
  const tile = tiles.get(source.tile);
  if (!tile) return undefined;

  const id = newId(settings.type);
  const outlet = Math.max(0, tile.outputs.indexOf(source.output));
  const followers = continues ? links.filter((link) => link.source === tile && link.outlet === outlet) : [];
  const at = followers.length > 0 ? shifted(tile.at, COLUMN_STEP, 0) : placementAfter(tab, tile).at;
  const isMade = await change(
    tab,
    makingRoom(
      tab,
      followers.map(({ target }) => target),
      at,
    ),
    { edit: "addTile", id, kind: settings.type, at },
    { edit: "rename", id, name },
    { edit: "configure", tile: id, settings },
    followers.length > 0
      ? { edit: "insert", tile: id, into: followers.map(({ port }) => port) }
      : { edit: "connect", from: source, to: { tile: id, index: 0 } },
  );
  if (isMade) showTiles(tab, [id]);
  return isMade ? id : undefined;
}

/** Adds a tile that is already set up, under `sibling` and reading what that reads. */
export async function addBeside(tab: Tab, sibling: Tile, settings: TileSettings, name: string) {
  const id = newId(settings.type);
  const at = freePlace(tab.getState().tiles.values(), shifted(sibling.at, 0, ROW_STEP));
  const isMade = await change(
    tab,
    { edit: "addTile", id, kind: settings.type, at },
    { edit: "rename", id, name },
    ...sibling.wires.flatMap((from, index): Edit[] =>
      from ? [{ edit: "connect", from, to: { tile: id, index } }] : [],
    ),
    { edit: "configure", tile: id, settings },
  );
  if (isMade) showTiles(tab, [id]);
}

/** Makes an Input of each file, in a column that starts at `point`. */
export async function addInputs(tab: Tab, files: string[], point?: CanvasPoint) {
  const { flow, tiles } = tab.getState();
  const stored = await backend.storedPaths(flow.id, files);
  let at = point ? centredOn(point) : unconnectedPlacement(tab).at;
  const ids: string[] = [];

  const edits = stored.flatMap((file): Edit[] => {
    const id = newId("LoadFromVault");
    at = freePlace(tiles.values(), ids.length > 0 ? shifted(at, 0, ROW_STEP) : at);
    ids.push(id);
    return [
      { edit: "addTile", id, kind: "LoadFromVault", at },
      { edit: "setFile", tile: id, file },
    ];
  });
  if (await change(tab, ...edits)) showTiles(tab, ids);
}
