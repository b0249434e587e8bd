export interface Point {
  x: number;
  y: number;
}

/** A control's label or text, a CSS selector, or a point of the page. */
export type Target = string | { css: string } | Point;

/**
 * Runs in the page: the middle of the target, once it is enabled, still, and not covered.
 * A label is looked for only `within` the elements that match that selector.
 */
export async function locate(
  target: string | { css: string },
  within: string,
  index: number,
): Promise<Point | string> {
  const controls = "button, a, input, textarea, summary, [role], [tabindex]";
  const isNamed = (element: Element) =>
    (element.getAttribute("aria-label") ?? element.textContent?.trim()) === target ||
    (!element.hasAttribute("aria-label") && element.querySelector(".truncate")?.textContent === target);
  const isControl = (element: Element) =>
    !element.matches("[role=listbox], [role=dialog], [role=menu], [role=img]");

  const scopes = [...document.querySelectorAll(within)];
  const matching =
    typeof target === "string"
      ? [...document.querySelectorAll(controls)].filter((element) => isControl(element) && isNamed(element))
      : [...document.querySelectorAll(target.css)];
  const found = matching.filter(
    (element) => element.getClientRects().length > 0 && scopes.some((scope) => scope.contains(element)),
  );
  const innermost = found.filter(
    (element) => !found.some((other) => other !== element && element.contains(other)),
  );
  const layer = [...document.querySelectorAll(".dialog, .popover")].findLast((open) =>
    innermost.some((element) => open.contains(element)),
  );
  const element = innermost.filter((element) => !layer || layer.contains(element)).at(index);
  if (!element) return "it is not on the page";
  if (element.matches(":disabled, [aria-disabled=true]")) return "it is disabled";

  if (!element.closest(".react-flow, [role=grid]")) element.scrollIntoView({ block: "nearest" });
  const before = element.getBoundingClientRect();
  await new Promise((resolve) => setTimeout(resolve, 20));
  const { x, y, width, height } = element.getBoundingClientRect();
  if (x !== before.x || y !== before.y) return "it is moving";

  const middle = { x: Math.round(x + width / 2), y: Math.round(y + height / 2) };
  const front = document.elementFromPoint(middle.x, middle.y);
  return element.contains(front) ? middle : `it is covered by ${front?.outerHTML.slice(0, 120)}`;
}

/**
 * Runs in the page, where each command is a fetch. A fault that comes or goes moves the fields under it,
 * and a click aimed just before would miss, so this gives Rust a while to answer the last edit.
 */
export async function untilAnswered() {
  const page: Window & { traffic?: { waiting: number; lastAnswer: number } } = window;
  if (!page.traffic) {
    const [send, traffic] = [window.fetch.bind(window), { waiting: 0, lastAnswer: performance.now() }];
    page.traffic = traffic;
    window.fetch = (address, options) => {
      if (!/edit_flow|analyse_flow|preview_tile/.test(String(address))) return send(address, options);
      traffic.waiting++;
      return send(address, options).finally(() => {
        traffic.waiting--;
        traffic.lastAnswer = performance.now();
      });
    };
  }

  // One answer leads to the next question, but not in the same instant.
  for (let [quiet, turn] = [0, 0]; quiet < 3 && turn < 500; turn++) {
    await new Promise((resolve) => setTimeout(resolve, 10));
    quiet = page.traffic.waiting === 0 && performance.now() - page.traffic.lastAnswer > 30 ? quiet + 1 : 0;
  }
}
