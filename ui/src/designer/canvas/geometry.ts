/** Sizes and places on the canvas. Everything here is in canvas pixels, not screen pixels. */

import type { AnnotationView, CanvasPoint, CanvasSize, Port, Wire } from "../../platform";
import type { Tile } from "../tab";

/** Tiles are the size that Domo draws them, so that a flow keeps its shape in both. */
export const TILE_SIZE = 64;
export const GRID = 16;
export const COLUMN_STEP = 160;
export const ROW_STEP = 128;

export type Frame = CanvasPoint & CanvasSize;

export const rounded = ({ x, y }: CanvasPoint, step = 1): CanvasPoint => ({
  x: Math.round(x / step) * step,
  y: Math.round(y / step) * step,
});

export const shifted = (point: CanvasPoint, x: number, y: number): CanvasPoint => ({
  x: point.x + x,
  y: point.y + y,
});

export const middleOf = (tile: Tile) => shifted(tile.at, TILE_SIZE / 2, TILE_SIZE / 2);

export const tileFrame = ({ at }: Tile): Frame => ({ ...at, width: TILE_SIZE, height: TILE_SIZE });

export const annotationFrame = ({ at, size }: AnnotationView): Frame => ({ ...at, ...size });

export const holds = (frame: Frame, { x, y }: CanvasPoint) =>
  x >= frame.x && y >= frame.y && x <= frame.x + frame.width && y <= frame.y + frame.height;

export function around(frames: readonly Frame[]): Frame {
  const x = Math.min(...frames.map((frame) => frame.x));
  const y = Math.min(...frames.map((frame) => frame.y));
  const right = Math.max(...frames.map((frame) => frame.x + frame.width));
  const bottom = Math.max(...frames.map((frame) => frame.y + frame.height));
  return { x, y, width: right - x, height: bottom - y };
}

/** A section's frame around these tiles, with room for its title and for their names. */
export function sectionAround(frames: readonly Frame[]): Frame {
  const { x, y, width, height } = around(frames);
  return { x: x - 48, y: y - 48, width: width + 96, height: height + 96 };
}

/** How far down a tile's side one of its `count` ports is. */
export const portOffset = (index: number, count: number) => (TILE_SIZE * (index + 0.5)) / count;

/** A wire with both of its tiles. */
export interface Link {
  id: string;
  wire: Wire;
  port: Port;
  source: Tile;
  target: Tile;
  /** Which of the source's and the target's drawn ports it joins. */
  outlet: number;
  inlet: number;
}

export function linksOf(tiles: ReadonlyMap<string, Tile>): Link[] {
  return [...tiles.values()].flatMap((target) =>
    target.wires.flatMap((wire, index) => {
      const source = wire && tiles.get(wire.tile);
      if (!source) return [];
      const outlet = Math.max(0, source.outputs.indexOf(wire.output));
      const inlet = Math.min(index, target.inputs.length - 1);
      return [
        {
          id: `${index}>${target.id}`,
          wire,
          port: { tile: target.id, index },
          source,
          target,
          outlet,
          inlet,
        },
      ];
    }),
  );
}

type Curve = [CanvasPoint, CanvasPoint, CanvasPoint, CanvasPoint];

export function curveBetween(from: CanvasPoint, to: CanvasPoint): Curve {
  const across = to.x - from.x;
  const reach = across >= 0 ? Math.max(24, across / 2) : 48 + Math.sqrt(-across) * 5;
  return [from, shifted(from, reach, 0), shifted(to, -reach, 0), to];
}

export function pointOn(curve: Curve, share: number): CanvasPoint {
  const rest = 1 - share;
  const weights = [rest ** 3, 3 * rest ** 2 * share, 3 * rest * share ** 2, share ** 3];
  const along = (axis: "x" | "y") =>
    curve.reduce((sum, point, index) => sum + point[axis] * (weights[index] ?? 0), 0);
  return { x: along("x"), y: along("y") };
}

const WIRE_REACH = 28;

/** The wire that passes closest to the point, if any is within reach. */
export function linkNear(links: readonly Link[], point: CanvasPoint): Link | undefined {
  let nearest: Link | undefined;
  let least = WIRE_REACH;
  for (const link of links) {
    const from = shifted(link.source.at, TILE_SIZE, portOffset(link.outlet, link.source.outputs.length));
    const to = shifted(link.target.at, 0, portOffset(link.inlet, link.target.inputs.length));
    if (point.y < Math.min(from.y, to.y) - WIRE_REACH || point.y > Math.max(from.y, to.y) + WIRE_REACH)
      continue;

    const curve = curveBetween(from, to);
    const steps = Math.ceil(Math.hypot(to.x - from.x, to.y - from.y) / 10) + 1;
    for (let step = 0; step <= steps; step++) {
      const { x, y } = pointOn(curve, step / steps);
      const distance = Math.hypot(x - point.x, y - point.y);
      if (distance < least) [nearest, least] = [link, distance];
    }
  }
  return nearest;
}

/** The wanted place for a tile, or the first one below it that is free. */
export function freePlace(tiles: Iterable<Tile>, wanted: CanvasPoint): CanvasPoint {
  const column = [...tiles].filter(({ at }) => Math.abs(at.x - wanted.x) < TILE_SIZE + 48);
  let { y } = wanted;
  while (column.some(({ at }) => Math.abs(at.y - y) < TILE_SIZE + 32)) y += ROW_STEP;
  return { x: wanted.x, y };
}

/** The tile that an arrow key leads to: the nearest in that direction, preferring those in line. */
export function neighbour(tiles: Iterable<Tile>, from: Tile, direction: CanvasPoint): Tile | undefined {
  let best: Tile | undefined;
  let least = Infinity;
  for (const tile of tiles) {
    const [x, y] = [tile.at.x - from.at.x, tile.at.y - from.at.y];
    const ahead = x * direction.x + y * direction.y;
    const cost = ahead + 3 * Math.abs(x * direction.y + y * direction.x);
    if (ahead > 0 && cost < least) [best, least] = [tile, cost];
  }
  return best;
}
