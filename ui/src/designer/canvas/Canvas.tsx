import {
  MiniMap,
  type OnConnect,
  type OnConnectEnd,
  ReactFlow,
  ReactFlowProvider,
  useReactFlow,
  type Viewport,
} from "@xyflow/react";
import { type KeyboardEvent, type MouseEvent, useLayoutEffect, useRef, useState } from "react";
import { ContextMenu, type MenuItems, type ScreenPoint, toast } from "../../components";
import type { CanvasPoint } from "../../platform";
import { usePreferences } from "../../shell/preferences";
import { framesOf, nudge } from "../arranging";
import { centredOn, openPort, showTiles } from "../building";
import { categoryColor } from "../catalogue";
import { change } from "../editing";
import { focusInspector } from "../focus";
import { searchForTile } from "../TileSearch";
import { select, selectedTiles, useTab, useTabState } from "../tab";
import { AnnotationFace } from "./AnnotationFace";
import { Backdrop, CanvasHint, CanvasTools, SelectionAnnouncer } from "./CanvasTools";
import type { CanvasNode, WireEdge } from "./elements";
import { GRID, holds, neighbour, shifted, TILE_SIZE, tileFrame } from "./geometry";
import { linkMenu, paneMenu, selectionMenu } from "./menus";
import { TileFace } from "./TileFace";
import { useElements } from "./useElements";
import { focusCanvas, isOverCanvas, mountCanvas, opening, toCanvas, ZOOM } from "./view";
import { LooseWire, WireLine } from "./WireLine";
import "@xyflow/react/dist/base.css";
import "./canvas.css";
import "./elements.css";

const NODE_TYPES = { tile: TileFace, section: AnnotationFace, note: AnnotationFace };
const EDGE_TYPES = { wire: WireLine };
const SNAP_GRID: [number, number] = [GRID, GRID];
const ADD_TO_SELECTION = ["Control", "Meta"];

/** With more tiles than this, only those in sight are kept in the page. */
const MANY_TILES = 60;

const DIRECTIONS: Record<string, CanvasPoint> = {
  ArrowLeft: { x: -1, y: 0 },
  ArrowRight: { x: 1, y: 0 },
  ArrowUp: { x: 0, y: -1 },
  ArrowDown: { x: 0, y: 1 },
};

const pointOf = (event: { clientX: number; clientY: number }): ScreenPoint => ({
  x: event.clientX,
  y: event.clientY,
});

const minimapColor = (node: CanvasNode) =>
  node.type === "tile" ? categoryColor(node.data.tile.kind) : "var(--pressed)";

function Drawing({
  start,
  onMenu,
}: {
  start: Viewport;
  onMenu: (at: ScreenPoint, items: MenuItems) => void;
}) {
  const tab = useTab();
  const elements = useElements();
  const snapsToGrid = usePreferences(({ snapsToGrid }) => snapsToGrid);
  const showsMinimap = usePreferences(({ showsMinimap }) => showsMinimap);
  const tileCount = useTabState(({ tiles }) => tiles.size);

  const wireFrom = (tile: string, handle: string | null | undefined) => ({
    tile,
    output: tab.getState().tiles.get(tile)?.outputs[Number(handle)] ?? null,
  });

  function portAt(id: string, handle: string | null | undefined) {
    const tile = tab.getState().tiles.get(id);
    return tile?.takesMany ? openPort(tile) : { tile: id, index: Number(handle) };
  }

  const onConnect: OnConnect = ({ source, sourceHandle, target, targetHandle }) => {
    if (source !== target)
      change(tab, {
        edit: "connect",
        from: wireFrom(source, sourceHandle),
        to: portAt(target, targetHandle),
      });
  };

  // A wire let go over a tile joins it. One let go over nothing asks which tile to add there.
  const onConnectEnd: OnConnectEnd = (event, { isValid, fromHandle }) => {
    const screen = pointOf("changedTouches" in event ? (event.changedTouches[0] as Touch) : event);
    if (isValid || !fromHandle || !isOverCanvas(screen)) return;
    const point = toCanvas(screen);
    const under = [...tab.getState().tiles.values()].find((tile) => holds(tileFrame(tile), point));
    const { nodeId, id, type } = fromHandle;
    if (under?.id === nodeId) return;

    if (type === "source") {
      const from = wireFrom(nodeId, id);
      if (under?.inputs.length === 0) toast(`"${under.name}" starts a flow, so no wire can go into it.`);
      else if (under) change(tab, { edit: "connect", from, to: openPort(under) });
      else searchForTile(tab, screen, { at: centredOn(shifted(point, TILE_SIZE / 2, 0)), after: from });
    } else {
      const to = portAt(nodeId, id);
      if (under?.outputs.length === 0) toast(`"${under.name}" ends a flow, so no wire can leave it.`);
      else if (under) change(tab, { edit: "connect", from: wireFrom(under.id, "0"), to });
      else searchForTile(tab, screen, { at: centredOn(shifted(point, -TILE_SIZE / 2, 0)), before: to });
    }
  };

  function selectLink(id: string) {
    select(tab, []);
    tab.setState({ selectedLink: id });
  }

  return (
    <ReactFlow<CanvasNode, WireEdge>
      {...elements}
      nodeTypes={NODE_TYPES}
      edgeTypes={EDGE_TYPES}
      connectionLineComponent={LooseWire}
      defaultViewport={start}
      minZoom={ZOOM.least}
      maxZoom={ZOOM.most}
      snapToGrid={snapsToGrid}
      snapGrid={SNAP_GRID}
      onlyRenderVisibleElements={tileCount > MANY_TILES}
      multiSelectionKeyCode={ADD_TO_SELECTION}
      deleteKeyCode={null}
      panActivationKeyCode={null}
      nodesFocusable={false}
      edgesFocusable={false}
      disableKeyboardA11y
      elevateNodesOnSelect={false}
      zoomOnDoubleClick={false}
      connectOnClick={false}
      paneDragThreshold={3}
      onConnect={onConnect}
      onConnectEnd={onConnectEnd}
      onMoveEnd={(_, viewport) => tab.setState({ viewport })}
      onPaneClick={() => select(tab, [])}
      onNodeClick={(event, { id }) => event.ctrlKey || event.metaKey || event.shiftKey || select(tab, [id])}
      onEdgeClick={(_, { id }) => selectLink(id)}
      onNodeDoubleClick={(_, { id, type }) =>
        type === "tile" ? focusInspector() : tab.setState({ writingIn: id })
      }
      onPaneContextMenu={(event) => onMenu(pointOf(event), paneMenu(tab, pointOf(event)))}
      onSelectionContextMenu={(event) => onMenu(pointOf(event), selectionMenu(tab))}
      onNodeContextMenu={(event, { id }) => {
        if (!tab.getState().selection.has(id)) select(tab, [id]);
        onMenu(pointOf(event), selectionMenu(tab));
      }}
      onEdgeContextMenu={(event, { id }) => {
        selectLink(id);
        onMenu(pointOf(event), linkMenu());
      }}
    >
      {showsMinimap && tileCount > 0 && (
        <MiniMap<CanvasNode>
          pannable
          zoomable
          width={132}
          height={80}
          nodeColor={minimapColor}
          nodeBorderRadius={tileCount > MANY_TILES ? 0 : 16}
          ariaLabel="Minimap"
        />
      )}
    </ReactFlow>
  );
}

function Frame() {
  const tab = useTab();
  const camera = useReactFlow();
  const element = useRef<HTMLDivElement>(null);
  const [start, setStart] = useState<Viewport>();
  const [menu, setMenu] = useState<{ at: ScreenPoint; items: MenuItems }>();

  useLayoutEffect(() => (element.current ? mountCanvas(camera, element.current) : undefined), [camera]);
  useLayoutEffect(() => {
    const state = tab.getState();
    setStart(state.viewport ?? opening([...framesOf(state).values()]));
    if (!document.activeElement?.closest(".dialog, .flow-tabs:has(:focus-visible)")) focusCanvas(false);
  }, [tab]);

  function onKeyDown(event: KeyboardEvent) {
    if (event.target !== event.currentTarget || event.ctrlKey || event.metaKey || event.altKey) return;
    const state = tab.getState();
    const direction = DIRECTIONS[event.key];
    const current = selectedTiles(state).at(-1);

    if (direction && event.shiftKey) {
      nudge(tab, direction);
    } else if (direction) {
      const [leftmost] = [...state.tiles.values()].sort(
        (first, second) => first.at.x - second.at.x || first.at.y - second.at.y,
      );
      const next = current ? neighbour(state.tiles.values(), current, direction) : leftmost;
      if (next) showTiles(tab, [next.id]);
    } else if (event.key === "Enter") {
      focusInspector();
    } else if (event.key === "Escape") {
      select(tab, []);
    } else {
      return;
    }
    event.preventDefault();
  }

  function onDoubleClick(event: MouseEvent) {
    if (!(event.target as Element).matches(".react-flow__pane")) return;
    searchForTile(tab, pointOf(event), { at: centredOn(toCanvas(pointOf(event))) });
  }

  return (
    <div
      ref={element}
      role="application"
      className="canvas"
      aria-label="Canvas"
      // biome-ignore lint/a11y/noNoninteractiveTabindex: the canvas is worked by keys
      tabIndex={0}
      onKeyDown={onKeyDown}
      onDoubleClick={onDoubleClick}
      onPointerDownCapture={(event) =>
        (event.target as Element).closest("textarea, button, .menu") || focusCanvas(false)
      }
    >
      <Backdrop />
      {start && <Drawing start={start} onMenu={(at, items) => setMenu({ at, items })} />}
      <CanvasHint />
      <CanvasTools />
      <SelectionAnnouncer />
      {menu && <ContextMenu {...menu} onClose={() => setMenu(undefined)} returnFocus={focusCanvas} />}
    </div>
  );
}

export function Canvas() {
  return (
    <ReactFlowProvider>
      <Frame />
    </ReactFlowProvider>
  );
}
