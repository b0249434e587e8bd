/** The app's side of the conversation with its page: listeners, and requests that are acknowledged and answered. */

import { isRecord } from "./guards";
import type { OnAck, OnReply, TrackedRequest, Unsubscribe } from "./types";

/** Each event of the page, and the key that holds what listeners are given. */
const PAYLOADS = {
  filtersUpdated: "filters",
  variablesUpdated: "variables",
  appData: "appData",
  dataUpdated: "alias",
} as const;

type PageEvent = keyof typeof PAYLOADS;
type Listener = (payload: never) => void;

/** So that a long-running app does not keep every request it ever made. */
const MOST_TRACKED = 1000;

const listeners = new Map<string, Listener[]>();
const tracked = new Map<string, { state: TrackedRequest; onAck?: OnAck; onReply?: OnReply }>();
let isSubscribed = false;

export function generateUniqueId(): string {
  return crypto.randomUUID();
}

export function post(message: object, transfer: Transferable[] = []) {
  // Opened without a page, the app would only be talking to itself.
  if (window.parent !== window) window.parent.postMessage(JSON.stringify(message), "*", transfer);
}

function subscribe(skipFilters: boolean) {
  if (isSubscribed) return;
  isSubscribed = true;
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = receive;
  post({ requestId: generateUniqueId(), event: "subscribe", skipFilters }, [port2]);
}

/** One callback's fault must not silence the others. */
function isolated(callback: () => void) {
  try {
    callback();
  } catch (error) {
    reportError(error);
  }
}

function receive({ data, ports: [replyPort] }: MessageEvent<unknown>) {
  if (!isRecord(data)) return;
  const { event, requestId, error } = data;
  const asked = tracked.get(String(requestId));
  if (event === "ack" && asked) {
    asked.state.request.acknowledgedAt = Date.now();
    isolated(() => asked.onAck?.());
  }
  if (typeof event !== "string" || !Object.hasOwn(PAYLOADS, event)) return;

  const payload = data[PAYLOADS[event as PageEvent]];
  const heard = listeners.get(event) ?? [];
  if (heard.length > 0) replyPort?.postMessage({ requestId, event: "ack" });
  for (const listener of heard) isolated(() => listener(payload as never));
  if (asked) {
    asked.state.response = {
      status: error ? "ERROR" : "SUCCESS",
      timestamp: Date.now(),
      data: payload,
      error,
    };
    isolated(() => asked.onReply?.(payload, error));
  }
}

export function listen(event: PageEvent, listener: Listener): Unsubscribe {
  if (typeof listener !== "function") throw new TypeError("The listener must be a function.");
  const others = listeners.get(event) ?? [];
  const wantsFilters = event === "filtersUpdated" && others.length === 0;
  // A filter event with no filters in it asks for the current ones.
  if (wantsFilters && isSubscribed) post({ event: "filter", pageStateUpdate: false });
  subscribe(!wantsFilters);
  listeners.set(event, [...others, listener]);
  return () => {
    listeners.set(event, listeners.get(event)?.filter((other) => other !== listener) ?? []);
  };
}

/** `bridge` takes the request in place of the page on a phone, where nothing is acknowledged. */
export function ask(payload: object, onAck?: OnAck, onReply?: OnReply, bridge?: () => void): string {
  const requestId = generateUniqueId();
  const state: TrackedRequest = { request: { status: "PENDING", timestamp: Date.now(), payload } };
  tracked.set(requestId, { state, onAck, onReply });
  const [oldest] = tracked.keys();
  if (oldest && tracked.size > MOST_TRACKED) tracked.delete(oldest);

  if (bridge) {
    bridge();
  } else {
    // Only an app that has subscribed can be answered.
    if (onAck || onReply) subscribe(true);
    post({ requestId, ...payload });
  }
  state.request.status = "SENT";
  return requestId;
}

export function getRequest(id: string): TrackedRequest | undefined {
  return tracked.get(id)?.state;
}

export function getRequests(): Record<string, TrackedRequest> {
  return Object.fromEntries([...tracked].map(([id, { state }]) => [id, state]));
}
