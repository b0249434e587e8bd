/** The windows that show served pages. */

import type { App } from "./app.ts";
import { until } from "./desktop.ts";

/** Runs `open`, works in the window that it opens, and comes back to the main one. */
export async function inNewWindow(app: App, open: () => Promise<void>, work: () => Promise<void>) {
  const { browser } = app;
  const [main, before] = [await browser.getWindowHandle(), await browser.getWindowHandles()];
  await open();
  const isNew = (handle: string) => !before.includes(handle);
  await browser.switchToWindow(
    await until("a new window", async () => (await browser.getWindowHandles()).find(isNew)),
  );
  await work();
  await app.desktop.xdotool("getactivewindow", "windowminimize");
  await browser.switchToWindow(main);
}

/** The texts that match in each frame of the current window. */
export async function textsByFrame(app: App, selector: string): Promise<string[][]> {
  const texts = [];
  for (const frame of await app.browser.$$("iframe").getElements()) {
    await app.browser.switchFrame(frame);
    texts.push(await app.texts(selector));
    await app.browser.switchToParentFrame();
  }
  return texts;
}
