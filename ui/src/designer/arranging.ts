/** What can be done to the selection and to the look of the canvas. Each is one undo step. */

import { plural, toast } from "../components";
import {
  type AnnotationKind,
  type AnnotationView,
  backend,
  type CanvasPoint,
  clipboard,
  type Edit,
} from "../platform";
import { snapped } from "./building";
import {
  annotationFrame,
  around,
  type Frame,
  GRID,
  holds,
  middleOf,
  ROW_STEP,
  sectionAround,
  shifted,
  TILE_SIZE,
  tileFrame,
} from "./canvas/geometry";
import { arrange } from "./canvas/layout";
import { fit, pointInSight, reveal } from "./canvas/view";
import { change, inTurn } from "./editing";
import { select, selectedTiles, type Tab, type TabState } from "./tab";

/** The frame of every tile, section and note. */
export function framesOf({ tiles, flow }: TabState): Map<string, Frame> {
  return new Map([
    ...[...tiles.values()].map((tile) => [tile.id, tileFrame(tile)] as const),
    ...flow.view.annotations.map((annotation) => [annotation.id, annotationFrame(annotation)] as const),
  ]);
}

const framesAmong = (state: TabState, ids: ReadonlySet<string>) =>
  [...framesOf(state)].filter(([id]) => ids.has(id)).map(([, frame]) => frame);

export const fitFlow = (tab: Tab) => fit([...framesOf(tab.getState()).values()]);

/** These things, and all that lies in the sections among them. */
export function withContents(state: TabState, ids: Iterable<string>): Set<string> {
  const all = new Set(ids);
  const sections = state.flow.view.annotations.filter(({ id, kind }) => kind === "section" && all.has(id));
  for (const [id, { x, y, width, height }] of sections.length > 0 ? framesOf(state) : []) {
    const middle = { x: x + width / 2, y: y + height / 2 };
    if (sections.some((section) => width < section.size.width && holds(annotationFrame(section), middle)))
      all.add(id);
  }
  return all;
}

export function nudge(tab: Tab, { x, y }: CanvasPoint) {
  const state = tab.getState();
  return change(tab, {
    edit: "shift",
    ids: [...withContents(state, state.selection)],
    by: { x: x * GRID, y: y * GRID },
  });
}

export function deleteSelection(tab: Tab) {
  const { selection, links, selectedLink } = tab.getState();
  const link = links.find(({ id }) => id === selectedLink);
  return change(
    tab,
    link ? { edit: "disconnect", port: link.port } : { edit: "delete", ids: [...selection] },
  );
}

export function toggleDisabled(tab: Tab) {
  const tiles = selectedTiles(tab.getState());
  const isDisabled = !tiles.every((tile) => tile.isDisabled);
  return change(tab, ...tiles.map<Edit>(({ id }) => ({ edit: "setDisabled", tile: id, isDisabled })));
}

function selectionAsText(tab: Tab): Promise<string> {
  const ids = [...withContents(tab.getState(), tab.getState().selection)];
  return inTurn(tab, (flow) => backend.copyTiles(flow, ids));
}

export async function copy(tab: Tab) {
  const count = selectedTiles(tab.getState()).length;
  await clipboard.write(await selectionAsText(tab));
  toast(`Copied ${count > 0 ? plural(count, "tile") : "the selection"}. Paste here or on Domo's canvas.`);
}

export async function cut(tab: Tab) {
  const ids = [...withContents(tab.getState(), tab.getState().selection)];
  await clipboard.write(await selectionAsText(tab));
  await change(tab, { edit: "delete", ids });
}

async function pasteText(tab: Tab, text: string, at: CanvasPoint) {
  const before = framesOf(tab.getState());
  if (!(await change(tab, { edit: "paste", text, at: snapped(at) }))) return;

  const added = [...framesOf(tab.getState())].filter(([id]) => !before.has(id));
  select(
    tab,
    added.map(([id]) => id),
  );
  reveal(added.map(([, frame]) => frame));
}

/** Under everything that stands in the same columns, where nothing can be covered. */
function clearPlaceUnder(state: TabState, { x, y, width }: Frame): CanvasPoint {
  const inTheWay = [...framesOf(state).values()].filter(
    (frame) => frame.x < x + width && frame.x + frame.width > x,
  );
  return { x, y: Math.max(y, ...inTheWay.map((frame) => frame.y + frame.height + ROW_STEP - TILE_SIZE)) };
}

export async function paste(tab: Tab, at?: CanvasPoint) {
  const state = tab.getState();
  const frames = [...framesOf(state).values()];
  const place = at ?? (frames.length > 0 ? clearPlaceUnder(state, around(frames)) : pointInSight(0.1, 0.2));
  await pasteText(tab, await clipboard.read(), place);
}

export async function duplicate(tab: Tab) {
  const state = tab.getState();
  await pasteText(
    tab,
    await selectionAsText(tab),
    clearPlaceUnder(state, around(framesAmong(state, state.selection))),
  );
}

/** A section goes around the selected tiles, unless a point is given. */
export async function addAnnotation(tab: Tab, kind: AnnotationKind, point?: CanvasPoint) {
  const state = tab.getState();
  const tiles = kind === "section" && !point ? selectedTiles(state) : [];
  const size = kind === "section" ? { width: 384, height: 208 } : { width: 208, height: 112 };
  const at = point ?? clearPlaceUnder(state, { ...pointInSight(0.3, 0.2), ...size });
  const { x, y, width, height } =
    tiles.length > 0 ? sectionAround(tiles.map(tileFrame)) : { ...snapped(at), ...size };

  const id = crypto.randomUUID();
  if (!(await change(tab, { edit: "addAnnotation", id, kind, at: { x, y }, size: { width, height } })))
    return;
  select(tab, [id]);
  tab.setState({ writingIn: id });
  reveal([{ x, y, width, height }]);
}

/** Lays the tiles out afresh. Each section closes around its tiles, and the notes line up above. */
export async function tidy(tab: Tab) {
  const { tiles, flow } = tab.getState();
  const free = new Set(tiles.values());
  const area = ({ size }: AnnotationView) => size.width * size.height;
  const sections = flow.view.annotations
    .toSorted((first, second) => area(first) - area(second))
    .filter(({ kind }) => kind === "section")
    .map((section) => {
      const inside = [...tiles.values()].filter((tile) => holds(annotationFrame(section), middleOf(tile)));
      return { section, inside, own: inside.filter((tile) => free.delete(tile)).map(({ id }) => id) };
    })
    .filter(({ inside }) => inside.length > 0);

  const origin = { x: 128, y: 128 };
  const places = arrange(
    [...tiles.values()],
    origin,
    sections.map(({ own }) => own).filter((own) => own.length > 0),
  );
  const sizes = sections.map(({ section, inside }): Edit => {
    const { x, y, ...size } = sectionAround(
      inside.map((tile) => ({ ...tileFrame(tile), ...places.get(tile.id) })),
    );
    places.set(section.id, { x, y });
    return { edit: "resize", id: section.id, size };
  });

  let { x } = origin;
  for (const { id, size } of flow.view.annotations.filter(({ id }) => !places.has(id))) {
    places.set(id, shifted({ x, y: origin.y }, 0, -size.height - 4 * GRID));
    x += size.width + 2 * GRID;
  }
  await change(tab, ...sizes, { edit: "move", places: [...places].map(([id, at]) => ({ id, at })) });
  fitFlow(tab);
}
