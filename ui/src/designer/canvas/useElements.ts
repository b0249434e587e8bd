import type { OnNodeDrag, OnNodesChange } from "@xyflow/react";
import { useMemo, useRef, useState } from "react";
import type { Edit } from "../../platform";
import { framesOf, withContents } from "../arranging";
import { makingRoom, placeOnLink } from "../building";
import { change } from "../editing";
import { select, useTab, useTabState } from "../tab";
import { annotationNode, type CanvasNode, tileNode, type WireEdge, wireEdge } from "./elements";
import { type Frame, linkNear, rounded, shifted, TILE_SIZE } from "./geometry";

const NONE: ReadonlyMap<string, Frame> = new Map();

/** The nodes and edges to draw, and the handlers through which React Flow selects, drags and resizes them. */
export function useElements() {
  const tab = useTab();
  const { tiles, links, annotations } = useTabState(({ picture }) => picture);
  const selection = useTabState(({ selection }) => selection);
  const selectedLink = useTabState(({ selectedLink }) => selectedLink);
  const revision = useTabState(({ revision }) => revision);

  // Where things are while the pointer has them, and until Rust has stored the move.
  const [held, setHeld] = useState({ revision, frames: NONE });
  const moved = held.revision === revision ? held.frames : NONE;

  const nodes = useMemo<CanvasNode[]>(
    () => [
      ...annotations.map((annotation) =>
        annotationNode(annotation, selection.has(annotation.id), moved.get(annotation.id)),
      ),
      ...[...tiles.values()].map((tile) => tileNode(tile, selection.has(tile.id), moved.get(tile.id))),
    ],
    [tiles, annotations, selection, moved],
  );

  const drawn = useRef(new Map<string, WireEdge>());
  const edges = useMemo(() => {
    const before = drawn.current;
    drawn.current = new Map(
      links.map((link) => [link.id, wireEdge(link, before.get(link.id), link.id === selectedLink)]),
    );
    return [...drawn.current.values()];
  }, [links, selectedLink]);

  /** Where the dragged things, and the contents of dragged sections, now are. */
  function dragged(lead: CanvasNode, all: CanvasNode[]): Map<string, Frame> {
    const state = tab.getState();
    const frames = framesOf(state);
    const start = frames.get(lead.id) ?? lead.position;
    const carried = withContents(
      state,
      all.map(({ id }) => id),
    );
    const carry = (frame: Frame) =>
      rounded(shifted(frame, lead.position.x - start.x, lead.position.y - start.y));
    return new Map(
      [...frames].filter(([id]) => carried.has(id)).map(([id, frame]) => [id, { ...frame, ...carry(frame) }]),
    );
  }

  /** The wire under a dragged tile, if the tile is alone, unwired and able to stand in one. */
  function linkUnder(node: CanvasNode, all: CanvasNode[]) {
    if (node.type !== "tile" || all.length > 1) return undefined;
    const { id, inputs, outputs } = node.data.tile;
    const isWired = links.some(({ source, target }) => source.id === id || target.id === id);
    if (isWired || inputs.length === 0 || outputs.length === 0) return undefined;
    return linkNear(links, shifted(node.position, TILE_SIZE / 2, TILE_SIZE / 2));
  }

  const onNodeDrag: OnNodeDrag<CanvasNode> = (_, node, all) => {
    setHeld({ revision: tab.getState().revision, frames: dragged(node, all) });
    const dropLink = linkUnder(node, all)?.id;
    if (dropLink !== tab.getState().dropLink) tab.setState({ dropLink });
  };

  const onNodeDragStop: OnNodeDrag<CanvasNode> = (_, node, all) => {
    tab.setState({ dropLink: undefined });
    const link = linkUnder(node, all);
    const places = [...dragged(node, all)].map(([id, { x, y }]) => ({
      id,
      at: link ? placeOnLink(link, { x, y }) : { x, y },
    }));
    const edits: Edit[] = [{ edit: "move", places }];
    if (link && places[0]) {
      edits.push(makingRoom(tab, [link.target], places[0].at), {
        edit: "insert",
        tile: node.id,
        into: [link.port],
      });
    }
    change(tab, ...edits);
  };

  const onNodesChange: OnNodesChange<CanvasNode> = (changes) => {
    const state = tab.getState();
    const chosen = new Set(state.selection);
    let isSelecting = false;
    for (const each of changes.toArray()) {
      if (each.type === "select") {
        isSelecting = true;
        if (each.selected) chosen.add(each.id);
        else chosen.delete(each.id);
      } else if (each.type === "dimensions" && each.resizing && each.dimensions) {
        const position = changes.getForNode(each.id).find((other) => other.type === "position")?.position;
        const frame = moved.get(each.id) ?? framesOf(state).get(each.id);
        if (frame)
          setHeld({ revision, frames: new Map([[each.id, { ...frame, ...position, ...each.dimensions }]]) });
      }
    }
    if (isSelecting) select(tab, chosen);
  };

  return { nodes, edges, onNodesChange, onNodeDrag, onNodeDragStop };
}
