/** Carries the session's id on requests, so that the app does not depend on the cookie that its copies share. */

export const SESSION_HEADER = "X-DOMO-Ryuu-Session";
const SESSION_PARAMETER = "ryuu_sid";
const URL_ATTRIBUTES = ["src", "href"];

/** The id, if `url` is on the app's own origin. No other host is told. */
export function sessionFor(url: string): string | undefined {
  try {
    const { protocol, host } = new URL(url, document.baseURI);
    const isOwn = protocol === location.protocol && host === location.host;
    return isOwn ? (window as { __RYUU_SID__?: string }).__RYUU_SID__ : undefined;
  } catch {
    return undefined;
  }
}

/** Adds to a URL's query and leaves the rest as it was written. */
export function withQuery(url: string, query: string): string {
  return query ? url.replace(/^[^#]*/, (start) => `${start}${start.includes("?") ? "&" : "?"}${query}`) : url;
}

function mark(element: Element) {
  // Under a second address, a module that others import would run twice. So it is left to the cookie if there is one.
  const isModule = element.matches("script[type=module], link[rel=modulepreload]");
  if (isModule && !document.querySelector("script[data-cookies-disabled]")) return;

  for (const attribute of URL_ATTRIBUTES) {
    const url = element.getAttribute(attribute);
    if (!url || url.startsWith("#") || url.includes(`${SESSION_PARAMETER}=`)) continue;
    const session = sessionFor(url);
    if (session) element.setAttribute(attribute, withQuery(url, `${SESSION_PARAMETER}=${session}`));
  }
}

function markWithin(node: Node) {
  if (!(node instanceof Element)) return;
  mark(node);
  node.querySelectorAll("[src], [href]").forEach(mark);
}

/** Puts the id into the `src` and `href` of elements that are added from now on, at any depth. */
export function injectSession() {
  new MutationObserver((changes) => {
    for (const { addedNodes } of changes) addedNodes.forEach(markWithin);
  }).observe(document.documentElement, { childList: true, subtree: true });
}
