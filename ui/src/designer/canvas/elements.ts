/** The flow as the nodes and edges that React Flow draws. Sizes and ports are given, so nothing waits to be measured. */

import { type Edge, type Node, type NodeHandle, Position } from "@xyflow/react";
import type { AnnotationView } from "../../platform";
import type { Tile } from "../tab";
import { annotationFrame, type Frame, type Link, portOffset, TILE_SIZE, tileFrame } from "./geometry";

export type TileNode = Node<{ tile: Tile }, "tile">;
export type AnnotationNode = Node<{ annotation: AnnotationView }, "section" | "note">;
export type CanvasNode = TileNode | AnnotationNode;
export type WireEdge = Edge<{ outlet: number }, "wire">;

const PORT_SIZE = 10;

function handles(type: NodeHandle["type"], count: number): NodeHandle[] {
  return Array.from({ length: count }, (_, index) => ({
    id: String(index),
    type,
    position: type === "source" ? Position.Right : Position.Left,
    x: (type === "source" ? TILE_SIZE : 0) - PORT_SIZE / 2,
    y: portOffset(index, count) - PORT_SIZE / 2,
    width: PORT_SIZE,
    height: PORT_SIZE,
  }));
}

const framed = ({ x, y, width, height }: Frame) => ({
  position: { x, y },
  width,
  height,
  measured: { width, height },
});

const drawn = new WeakMap<Tile, TileNode>();

/** The same object while nothing about it changes, which is how React Flow knows to skip it. */
export function tileNode(tile: Tile, selected: boolean, moved?: Frame): TileNode {
  const known = drawn.get(tile);
  if (known?.selected === selected && !moved) return known;

  const ports = [...handles("target", tile.inputs.length), ...handles("source", tile.outputs.length)];
  const data = known?.data ?? { tile };
  const node: TileNode = {
    id: tile.id,
    type: "tile",
    data,
    selected,
    handles: ports,
    ...framed(moved ?? tileFrame(tile)),
  };
  if (!moved) drawn.set(tile, node);
  return node;
}

export function annotationNode(annotation: AnnotationView, selected: boolean, moved?: Frame): AnnotationNode {
  const { id, kind } = annotation;
  const isSection = kind === "section";
  return {
    id,
    type: kind,
    data: { annotation },
    selected,
    zIndex: isSection ? -2 : -1,
    // A section is held by its title. Its inside is canvas.
    dragHandle: isSection ? ".section-title" : undefined,
    style: isSection ? { pointerEvents: "none" } : undefined,
    ...framed(moved ?? annotationFrame(annotation)),
  };
}

export function wireEdge(
  { id, source, target, outlet, inlet }: Link,
  before: WireEdge | undefined,
  selected: boolean,
): WireEdge {
  const [sourceHandle, targetHandle] = [String(outlet), String(inlet)];
  const ariaLabel = `Wire from ${source.name} to ${target.name}`;
  const isSame =
    before?.source === source.id &&
    before.sourceHandle === sourceHandle &&
    before.ariaLabel === ariaLabel &&
    before.selected === selected;
  if (isSame) return before;
  return {
    id,
    type: "wire",
    source: source.id,
    target: target.id,
    sourceHandle,
    targetHandle,
    selected,
    ariaLabel,
    data: { outlet },
  };
}
