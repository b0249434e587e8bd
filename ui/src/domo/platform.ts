/** Where the app finds itself: its query string, and the bridges of Domo's mobile apps. */

export type BridgeName = "domofilter" | "domovariable";
export type Bridges = Partial<Record<BridgeName, { postMessage(message: unknown): void }>>;

function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** A `+` stays a `+`, as it does at Domo. */
export function getQueryParams(): Record<string, string | undefined> {
  const pairs = location.search.slice(1).split("&").filter(Boolean);
  return Object.fromEntries(
    pairs.map((pair) => {
      const [name = "", ...value] = pair.split("=");
      return [unescaped(name), unescaped(value.join("="))];
    }),
  );
}

/** Goes by the user agent alone, since a desktop webview has `webkit.messageHandlers` too. */
export function isIOS(): boolean {
  return /iPhone|iPad|iPod/.test(navigator.userAgent);
}

export function isVerifiedOrigin(origin: string): boolean {
  return /^(https?:\/\/(127\.0\.0\.1|([\w-]+\.)*localhost)(:\d+)?|https:\/\/((?!domoapps\.)[\w-]+\.)*domo\.(com|io))$/.test(
    origin,
  );
}

/** What sends `message` over a mobile bridge, if there is one. */
export function overBridge(name: BridgeName, message: unknown): (() => void) | undefined {
  const globals = window as Bridges & { webkit?: { messageHandlers?: Bridges } };
  const bridge = globals[name]?.postMessage ? globals[name] : globals.webkit?.messageHandlers?.[name];
  return bridge && (() => bridge.postMessage(JSON.stringify(message)));
}
