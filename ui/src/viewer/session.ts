/** The state of an embed's page, and its requests to the instance. */

import { create } from "zustand";
import { areSame, type ViewFilter } from "../cards/picking";
import { messageOf } from "../components/format";
import type { EmbedView } from "../platform";
import { host } from "./hostPort";

export interface Boot {
  embedId: string;
  /** A public embed has none. */
  token: string | null;
  view: EmbedView;
  filters: ViewFilter[];
  filterError: string | null;
}

/** A card that made a filter by a click is not filtered by it, so that its other marks stay in reach. */
export type PageFilter = ViewFilter & { madeBy?: number };

interface EmbedState extends Omit<Boot, "filters" | "filterError"> {
  filters: PageFilter[];
  /** Shown in a bar above the cards. */
  warning: string | null;
  /** Once set, it takes the place of everything. */
  refusal?: string;
  isOffline: boolean;
  /** With `overrideFilters`, nothing is drawn until the host has sent its filters. */
  isWaitingForHost: boolean;
}

const POLL_MILLISECONDS = 1000;

export const useEmbed = create<EmbedState>(() => ({}) as EmbedState);

class Refusal extends Error {}

async function send(path: string, init: RequestInit): Promise<Response> {
  const response = await fetch(path, { credentials: "omit", ...init });
  if (!response.ok) throw new Refusal((await response.json()).message);
  return response;
}

/** Asks one of the embed's own routes: a POST if there is a body, else a GET. */
export async function ask<Answer>(path: string, body?: unknown): Promise<Answer> {
  const { embedId, token } = useEmbed.getState();
  const response = await send(`/inlay/embeds/${embedId}${path}`, {
    method: body === undefined ? "GET" : "POST",
    headers: {
      "content-type": "application/json",
      ...(token !== null && { authorization: `Bearer ${token}` }),
    },
    body: JSON.stringify(body),
  });
  return response.json();
}

/** Without what only this page needs to know. */
export const plain = (filters: readonly PageFilter[]): ViewFilter[] =>
  filters.map(({ madeBy: _, ...filter }) => filter);

export const filtersFor = (filters: readonly PageFilter[], cardId: number) =>
  plain(filters.filter(({ madeBy }) => madeBy !== cardId));

/** For filters that are known to be well formed. */
export function setFilters(filters: PageFilter[]) {
  useEmbed.setState({ filters, warning: null, isWaitingForHost: false });
  host.notify("/v1/onFiltersChange", { filters: plain(filters) });
}

let lastCheck: Promise<unknown> = Promise.resolve();

/** Rejects if the instance would refuse them. Answers come in the order of the calls. */
export function checkFilters(filters: unknown): Promise<ViewFilter[]> {
  const checked = lastCheck.then(() => ask<ViewFilter[]>("/filters", filters));
  lastCheck = checked.catch(() => undefined);
  return checked;
}

/** Replaces the viewer's filters with those of a host or an app. */
export const applyFilters = async (filters: unknown) => setFilters(await checkFilters(filters));

/** Clicking what is already picked lets go of it. */
export function pick(cardId: number, picked: ViewFilter[]) {
  const { filters, view } = useEmbed.getState();
  const others = filters.filter(({ madeBy }) => madeBy !== cardId);
  const before = filters.filter(({ madeBy }) => madeBy === cardId);
  if (areSame(before, picked)) return setFilters(others);
  // A card that is alone has nothing else to filter, so it filters itself.
  const madeBy = view.cards.length > 1 ? cardId : undefined;
  const kept = others.filter((other) => !picked.some((filter) => areSame([filter], [other])));
  setFilters([...kept, ...picked.map((filter) => ({ ...filter, madeBy }))]);
  host.notify("/v1/onDrill", { filters: picked });
}

export async function exportCard(cardId: number, title: string) {
  const { embedId, token, filters } = useEmbed.getState();
  const body = new URLSearchParams({
    embedToken: token ?? "",
    card: String(cardId),
    pfilters: JSON.stringify(filtersFor(filters, cardId)),
    guardFormulas: "true",
  });
  try {
    const file = await (await send(`/embed/export/${embedId}`, { method: "POST", body })).blob();
    const link = Object.assign(document.createElement("a"), {
      href: URL.createObjectURL(file),
      download: `${title}.csv`,
    });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  } catch (error) {
    useEmbed.setState({ warning: `The export failed. ${messageOf(error)}` });
  }
}

/** Follows changes to the data and the cards, and takes the rows away once the token is refused. */
export async function follow() {
  try {
    const view = await ask<EmbedView>("");
    const { view: shown, isOffline } = useEmbed.getState();
    if (isOffline || view.revision !== shown.revision) useEmbed.setState({ view, isOffline: false });
  } catch (error) {
    if (error instanceof Refusal) return useEmbed.setState({ refusal: error.message });
    useEmbed.setState({ isOffline: true });
  }
  setTimeout(follow, POLL_MILLISECONDS);
}
