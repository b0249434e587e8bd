/** Served pages in a real Chromium, which can reach nothing but this machine. */

import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Browser, chromium, type Page } from "playwright-core";
import { test as base } from "vitest";
import { Inlay } from "./inlay.ts";

export { embedToken, Inlay } from "./inlay.ts";

export const SCREENSHOTS = process.env.INLAY_SCREENSHOTS ?? join(tmpdir(), "inlay-screenshots");

interface Fixtures {
  browser: Browser;
  page: Page;
  inlay: Inlay;
  /** Serves this HTML from a site other than the instance's, and gives its address. */
  hostPage: (html: string) => Promise<string>;
}

export const test = base.extend<Fixtures>({
  browser: [
    // biome-ignore lint/correctness/noEmptyPattern: Vitest reads a fixture's dependencies from this pattern.
    async ({}, use) => {
      const browser = await chromium.launch({
        executablePath: process.env.INLAY_CHROMIUM ?? "/usr/bin/chromium",
        args: [
          "--no-proxy-server",
          "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
        ],
      });
      await use(browser);
      await browser.close();
    },
    { scope: "file" },
  ],

  page: async ({ browser, task }, use) => {
    const context = await browser.newContext({ viewport: { width: 1280, height: 900 }, locale: "en-US" });
    context.setDefaultTimeout(60_000);
    const page = await context.newPage();
    await use(page);
    if (task.result?.state === "fail") {
      await page.screenshot({ path: join(SCREENSHOTS, `failed-${task.name.replace(/\W+/g, "-")}.png`) });
    }
    await context.close();
  },

  // biome-ignore lint/correctness/noEmptyPattern: as above.
  inlay: async ({}, use) => {
    const inlay = new Inlay();
    await use(inlay);
    await inlay.dispose();
  },

  // biome-ignore lint/correctness/noEmptyPattern: as above.
  hostPage: async ({}, use) => {
    const servers: Server[] = [];
    await use(async (html) => {
      const server = createServer((_, response) => {
        response.setHeader("content-type", "text/html; charset=utf-8").end(html);
      });
      servers.push(server);
      await once(server.listen(0, "127.0.0.1"), "listening");
      return `http://localhost:${(server.address() as AddressInfo).port}/`;
    });
    for (const server of servers) server.close().closeAllConnections();
  },
});
