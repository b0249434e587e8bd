/** What the window knows of one open flow. The flow itself, and its history, live in Rust. */

import type { Viewport } from "@xyflow/react";
import { createContext, useContext } from "react";
import { createStore, type StoreApi, useStore } from "zustand";
import type {
  AnnotationView,
  CanvasPoint,
  DiskState,
  OpenFlow,
  Problem,
  TileAnalysis,
  TileView,
} from "../platform";
import { COLUMN_STEP, type Link, linksOf, ROW_STEP } from "./canvas/geometry";
import { arrange } from "./canvas/layout";
import type { LastRun, Running } from "./running";

export interface Tile extends TileView {
  at: CanvasPoint;
  /** The flow gives it no place, so the window chose one. */
  isPlacedHere: boolean;
}

/** What the canvas draws. It stays the same object while only settings change, so typing does not draw it again. */
export interface Picture {
  tiles: ReadonlyMap<string, Tile>;
  links: Link[];
  annotations: AnnotationView[];
}

export interface TabState {
  flow: OpenFlow;
  tiles: ReadonlyMap<string, Tile>;
  links: Link[];
  picture: Picture;
  /** Grows when the rows of some tile may have changed. Moving or colouring things leaves it alone. */
  meaning: number;
  /** Grows with each change but typing, which forms show before Rust has answered. */
  revision: number;
  disk: DiskState;
  isRecovered: boolean;

  /** Tiles, sections and notes. */
  selection: ReadonlySet<string>;
  selectedLink?: string;
  /** The wire into which the tile being dragged would go. */
  dropLink?: string;
  /** The section or note whose text is being typed. */
  writingIn?: string;
  viewport?: Viewport;

  /** Grows when files or datasets may have changed under the flow. */
  dataVersion: number;
  reports: ReadonlyMap<string, TileAnalysis>;
  /** Problems that only computing rows could find. */
  found: Problem[];
  /** For each tile whose full result is known, the rows of each of its outputs. */
  rowCounts: ReadonlyMap<string, number[]>;
  chosenColumn?: string;
  /** The columns of each tile that the chosen column is made from. */
  lineage?: ReadonlyMap<string, string[]>;
  /** A tile's column names from before its form was last worked on, by which a renaming is noticed. */
  namesBefore?: { tile: string; names: string[] };
  running?: Running;
  lastRun?: LastRun;
}

const STALE_COUNT_DELAY = 150;

export type Tab = StoreApi<TabState>;

export const isSame = (first: unknown, second: unknown) =>
  first === second || JSON.stringify(first) === JSON.stringify(second);

const meaningOf = ({ at: _at, color: _color, notes: _notes, isPlacedHere: _placed, ...rest }: Tile) => rest;

const lookOf = (tile: Tile) => ({ ...tile, settings: tile.settings !== null });

function looksAlike(first: Picture, second: Picture): boolean {
  const isKept = (tile: Tile) => {
    const old = first.tiles.get(tile.id);
    return old === tile || (old !== undefined && isSame(lookOf(old), lookOf(tile)));
  };
  return (
    first.tiles.size === second.tiles.size &&
    [...second.tiles.values()].every(isKept) &&
    isSame(first.annotations, second.annotations)
  );
}

/** Keeps the objects of unchanged tiles, so that only changed ones are drawn again. */
function placeTiles(views: TileView[], before: ReadonlyMap<string, Tile>): Map<string, Tile> {
  const unplaced = views.filter(({ id, at }) => !at && !before.get(id)?.isPlacedHere);
  const bottom = Math.max(0, ...views.map(({ at }) => at?.y ?? 0));
  const chosen =
    unplaced.length > 0 ? arrange(unplaced, { x: COLUMN_STEP, y: bottom + ROW_STEP }) : undefined;

  return new Map(
    views.map((view) => {
      const old = before.get(view.id);
      const at = view.at ?? chosen?.get(view.id) ?? old?.at ?? { x: 0, y: 0 };
      const tile = { ...view, at, isPlacedHere: !view.at };
      return [view.id, old && isSame(old, tile) ? old : tile];
    }),
  );
}

export function createTab(flow: OpenFlow, isRecovered = false): Tab {
  const tiles = placeTiles(flow.view.tiles, new Map());
  const links = linksOf(tiles);
  return createStore<TabState>(() => ({
    flow,
    tiles,
    links,
    picture: { tiles, links, annotations: flow.view.annotations },
    meaning: 0,
    revision: 0,
    disk: "unchanged",
    isRecovered,
    selection: new Set(),
    dataVersion: 0,
    reports: new Map(),
    found: [],
    rowCounts: new Map(),
  }));
}

/** Takes in the flow as Rust now has it. Returns the tiles that are new or mean something else. */
export function receive(tab: Tab, flow: OpenFlow, isTyping = false): Tile[] {
  const before = tab.getState();
  const tiles = placeTiles(flow.view.tiles, before.tiles);
  const links = linksOf(tiles);
  const changed = [...tiles.values()].filter((tile) => {
    const old = before.tiles.get(tile.id);
    return old !== tile && !(old && isSame(meaningOf(old), meaningOf(tile)));
  });
  const hasNewMeaning =
    changed.length > 0 ||
    tiles.size !== before.tiles.size ||
    flow.path !== before.flow.path ||
    !isSame([flow.view.name, flow.view.region], [before.flow.view.name, before.flow.view.region]);

  const exists = (id: string) =>
    tiles.has(id) || flow.view.annotations.some((annotation) => annotation.id === id);
  const kept = [...before.selection].filter(exists);
  const stale = downstreamOf(
    links,
    changed.map(({ id }) => id),
  );
  const picture = { tiles, links, annotations: flow.view.annotations };
  tab.setState({
    flow,
    tiles,
    links,
    picture: looksAlike(before.picture, picture) ? before.picture : picture,
    meaning: before.meaning + Number(hasNewMeaning),
    revision: before.revision + Number(!isTyping),
    selection: kept.length === before.selection.size ? before.selection : new Set(kept),
    selectedLink: undefined,
    found: hasNewMeaning ? [] : before.found,
  });

  // Drawing the canvas again at once would hold up the preview, which is what the user is waiting for.
  setTimeout(() => {
    const counted = [...tab.getState().rowCounts];
    if (counted.some(([id]) => stale.has(id)))
      tab.setState({ rowCounts: new Map(counted.filter(([id]) => !stale.has(id))) });
  }, STALE_COUNT_DELAY);
  return changed;
}

/** These tiles and all that they feed. */
export function downstreamOf(links: readonly Link[], ids: readonly string[]): Set<string> {
  const targets = new Map<string, string[]>();
  for (const { source, target } of links)
    targets.set(source.id, [...(targets.get(source.id) ?? []), target.id]);

  const reached = new Set(ids);
  for (const id of reached) for (const target of targets.get(id) ?? []) reached.add(target);
  return reached;
}

export function select(tab: Tab, ids: Iterable<string>) {
  const [selection, before] = [new Set(ids), tab.getState()];
  const isUnchanged =
    selection.size === before.selection.size && [...selection].every((id) => before.selection.has(id));
  if (isUnchanged && !before.selectedLink) return;
  tab.setState({ selection, selectedLink: undefined, chosenColumn: undefined, lineage: undefined });
}

/** The selected tile, if exactly one thing is selected and it is a tile. */
export function soleTile({ selection, tiles }: TabState): Tile | undefined {
  const [id] = selection;
  return selection.size === 1 && id ? tiles.get(id) : undefined;
}

export const selectedTiles = ({ selection, tiles }: TabState) =>
  [...selection].flatMap((id) => tiles.get(id) ?? []);

export const TabContext = createContext<Tab | undefined>(undefined);

export function useTab(): Tab {
  const tab = useContext(TabContext);
  if (!tab) throw new Error("No flow is open");
  return tab;
}

export function useTabState<Slice>(selector: (state: TabState) => Slice): Slice {
  return useStore(useTab(), selector);
}
