/** Sends changes to Rust, one after another, and takes in the result. */

import { showError } from "../components";
import { backend, type Edit } from "../platform";
import { receive, select, type Tab } from "./tab";

interface Queue {
  last: Promise<unknown>;
  /** Typing that has not been sent yet, and that more of the same typing replaces. */
  unsent?: { typing: string; edits: Edit[]; done: Promise<boolean> };
}

const queues = new WeakMap<Tab, Queue>();

function queueOf(tab: Tab): Queue {
  const queue = queues.get(tab) ?? { last: Promise.resolve() };
  queues.set(tab, queue);
  return queue;
}

/** Runs `work` once every change asked for before it has been made. */
export function inTurn<Result>(tab: Tab, work: (flow: number) => Promise<Result>): Promise<Result> {
  const queue = queueOf(tab);
  const result = queue.last.then(() => work(tab.getState().flow.id));
  queue.last = result.catch(() => undefined);
  queue.unsent = undefined;
  return result;
}

/** Once the shape of a flow changes, places that the window chose must be stored or they would shift. */
function storingPlaces(tab: Tab, edits: Edit[]): Edit[] {
  const unplaced = [...tab.getState().tiles.values()].filter(({ isPlacedHere }) => isPlacedHere);
  const isPlacing = edits.some(({ edit }) =>
    ["addTile", "addAnnotation", "move", "paste", "delete"].includes(edit),
  );
  if (!isPlacing || unplaced.length === 0) return edits;
  return [{ edit: "move", places: unplaced.map(({ id, at }) => ({ id, at })) }, ...edits];
}

async function send(tab: Tab, flow: number, edits: Edit[], typing?: string): Promise<boolean> {
  try {
    receive(
      tab,
      await backend.editFlow(flow, storingPlaces(tab, edits), typing ?? null),
      typing !== undefined,
    );
    return true;
  } catch (error) {
    showError(error);
    tab.setState(({ revision }) => ({ revision: revision + 1 }));
    return false;
  }
}

/** Makes the edits as one undo step. A refusal is shown to the user, and gives false. */
export const change = (tab: Tab, ...edits: Edit[]) => inTurn(tab, (flow) => send(tab, flow, edits));

/** For an edit that sets the whole of one field, named by `typing`, on every keystroke. */
export function changeByTyping(tab: Tab, typing: string, ...edits: Edit[]): Promise<boolean> {
  const queue = queueOf(tab);
  if (queue.unsent?.typing === typing) {
    queue.unsent.edits = edits;
    return queue.unsent.done;
  }

  const unsent: NonNullable<Queue["unsent"]> = {
    typing,
    edits,
    done: inTurn(tab, (flow) => {
      if (queue.unsent === unsent) queue.unsent = undefined;
      return send(tab, flow, unsent.edits, typing);
    }),
  };
  queue.unsent = unsent;
  return unsent.done;
}

function travel(tab: Tab, step: typeof backend.undoEdit) {
  return inTurn(tab, async (flow) => {
    const before = tab.getState().tiles;
    const changed = receive(tab, await step(flow));
    tab.setState({ namesBefore: undefined });

    // Show what changed, or undoing an edit in a form that is out of sight would look like nothing.
    const returned = changed.filter(({ id }) => !before.has(id));
    const shown = returned.length > 0 ? returned : changed.length === 1 ? changed : [];
    if (shown.length > 0)
      select(
        tab,
        shown.map(({ id }) => id),
      );
  });
}

export const undo = (tab: Tab) => travel(tab, backend.undoEdit);
export const redo = (tab: Tab) => travel(tab, backend.redoEdit);
