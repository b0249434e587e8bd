/**
 * A fault that comes or goes moves the fields under it, and a click aimed just before would miss.
 * So every aim first waits for Rust to answer the last edit.
 */

import type { App } from "../support/app.ts";

type Watched = Window & { untilAnswered?: () => Promise<void> };

/** Runs in the page, where each command is a fetch. */
function untilAnswered() {
  const page: Watched = window;
  if (!page.untilAnswered) {
    const send = window.fetch.bind(window);
    let [waiting, lastAnswer] = [0, performance.now()];
    window.fetch = (address, options) => {
      const answer = send(address, options);
      if (!/edit_flow|analyse_flow|preview_tile/.test(String(address))) return answer;
      waiting++;
      return answer.finally(() => {
        waiting--;
        lastAnswer = performance.now();
      });
    };
    // One answer leads to the next question, but not in the same instant.
    page.untilAnswered = async () => {
      for (
        let quiet = 0;
        quiet < 3;
        quiet = waiting === 0 && performance.now() - lastAnswer > 30 ? quiet + 1 : 0
      )
        await new Promise((resolve) => setTimeout(resolve, 10));
    };
  }
  return page.untilAnswered();
}

export function aimSteadily(app: App) {
  const find = app.find.bind(app);
  app.find = async (target, where) => {
    await app.browser.execute(untilAnswered);
    return find(target, where);
  };
}
