/** Runs first in each page of an app, and makes its frame look as it would inside Domo to any ryuu.js. */

import { decode, isRecord } from "../domo/guards";
import { type Bridges, getQueryParams } from "../domo/platform";

/**
 * Up to v4, data updates are heard only from a Domo host with no port. From 5.1.3 that host must use https, so
 * with http the newer versions, which are told over their port, do not hear twice. Nothing is ever sent there.
 */
const DOMO_SHAPED_ORIGIN = "http://inlay.domo.com";

const PHONE = "Mozilla/5.0 (iPhone; CPU iPhone OS 17_0 like Mac OS X) AppleWebKit/605.1.15 Mobile/15E148";

const EDIT_POLL_MILLISECONDS = 1000;

function tellPage(message: unknown) {
  window.parent.postMessage(typeof message === "string" ? message : JSON.stringify(message), "*");
}

function define(target: object, name: string, value: unknown) {
  Reflect.defineProperty(target, name, { value, configurable: true, writable: true });
}

function relayDataUpdate(event: MessageEvent<unknown>) {
  if (!event.isTrusted || event.source !== window.parent || typeof event.data !== "string") return;
  const message = decode(event.data);
  if (!isRecord(message) || !("alias" in message) || "event" in message) return;

  event.stopImmediatePropagation();
  const relayed = new MessageEvent("message", { data: event.data, origin: DOMO_SHAPED_ORIGIN });
  // v3 acknowledges only to an instance of its own `Window`.
  define(relayed, "source", Object.create(Window.prototype, { postMessage: { value: tellPage } }));
  window.dispatchEvent(relayed);
}

/** WebKit does not let its `webkit` be replaced, only the getter on that object's prototype. */
function setMessageHandlers(messageHandlers?: Bridges) {
  define(window, "webkit", messageHandlers && { messageHandlers });
  const { webkit } = window as { webkit?: object };
  if (webkit && !Object.hasOwn(webkit, "messageHandlers")) {
    define(Object.getPrototypeOf(webkit), "messageHandlers", messageHandlers);
  }
}

function actAsPhone() {
  const bridges: Bridges = {
    domofilter: {
      postMessage(message) {
        const filter = decode(message);
        // With no filters at all, this is v5 asking for the current ones.
        tellPage({ event: "filter", filter, pageStateUpdate: filter !== undefined, bridge: "domofilter" });
      },
    },
    domovariable: {
      postMessage: (message) =>
        tellPage({ event: "variable", variables: decode(message), bridge: "domovariable" }),
    },
  };
  Object.assign(window, bridges);
  setMessageHandlers(bridges);
  define(navigator, "userAgent", PHONE);
}

/** An app opened by its own address has no page around it to reload it after an edit. */
async function followEdits() {
  // Taken before the app's scripts run, so that none that wraps `fetch` sees these requests.
  const { fetch, __RYUU_SID__: session = "" } = window as Window & { __RYUU_SID__?: string };
  const headers = { "X-Domo-Ryuu-Session": session };
  let loaded = "";
  for (;;) {
    const response = await fetch(`${location.origin}/public-assets/inlay-edits`, { headers });
    if (!response.ok) return;
    const edits = await response.text();
    loaded ||= edits;
    // It is empty while the manifest is broken, when a reload would end on an error with no script.
    if (edits && edits !== loaded) return location.reload();
    await new Promise((resolve) => setTimeout(resolve, EDIT_POLL_MILLISECONDS));
  }
}

// A request fails once the instance has stopped, and then there is nothing left to follow.
if (window.parent === window) followEdits().catch(() => undefined);

window.addEventListener("message", relayDataUpdate, { capture: true });
// v4 looks this name up before it calls a data listener, and some webviews lack it.
if (!("ServiceWorker" in window)) define(window, "ServiceWorker", class {});

if (getQueryParams().platform === "mobile") {
  actAsPhone();
} else if ("webkit" in window) {
  // A desktop webview's own handlers would make v5 take it for iOS, and send filters to a bridge that is not there.
  setMessageHandlers(undefined);
}
