/** The embed JS API: JSON-RPC 2.0 objects over a message port that is handed to the host page. */

import { messageOf } from "../components/format";

export type Methods = Record<string, (params: Record<string, unknown>) => unknown>;

const METHOD_NOT_FOUND = -32601;
const INVALID_PARAMS = -32602;

const query = new URLSearchParams(location.search);
const { port1: port, port2: hostEnd } = new MessageChannel();

function trace(direction: string, message: unknown) {
  if (query.has("debug-js-api")) console.debug(`Embed JS API, ${direction}`, message);
}

function post(message: object) {
  trace("sent", message);
  port.postMessage({ jsonrpc: "2.0", ...message });
}

async function answer(methods: Methods, call: { id?: unknown; method?: unknown; params?: object } | null) {
  trace("received", call);
  if (typeof call?.method !== "string") return;
  const reply = (outcome: object) => call.id !== undefined && post({ id: call.id, ...outcome });
  const method = Object.hasOwn(methods, call.method) ? methods[call.method] : undefined;
  if (!method)
    return reply({ error: { code: METHOD_NOT_FOUND, message: `There is no method ${call.method}.` } });
  try {
    await method({ ...call.params });
    reply({ result: true });
  } catch (error) {
    reply({ error: { code: INVALID_PARAMS, message: messageOf(error) } });
  }
}

export const host = {
  /** Whoever framed the page posted its token, so it may hear about the viewer's filters. */
  connect(methods: Methods) {
    port.onmessage = ({ data }) => answer(methods, data);
    // Some hosts ignore a message whose reference is empty.
    const referenceId = query.get("referenceId") || crypto.randomUUID();
    if (parent !== window) parent.postMessage({ referenceId }, "*", [hostEnd]);
  },

  notify(method: string, params: object) {
    post({ method, params });
  },

  /** Domo's recipe for sizing the frame listens on the window rather than the port. */
  reportSize(params: { width: number; height: number }) {
    const message = { jsonrpc: "2.0", method: "/v1/onFrameSizeChange", params };
    post(message);
    if (parent !== window) parent.postMessage(message, "*");
  },
};
