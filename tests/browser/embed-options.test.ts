/** The options in an embed's address. */

import type { FrameLocator, Page } from "playwright-core";
import { expect } from "vitest";
import { call, embed, lastHeard, NORWEGIAN_PORTS, ships } from "./support/embeds.ts";
import { test } from "./support/served.ts";

const inPorts = (...values: string[]) => ({ filters: [{ column: "Port", operand: "IN", values }] });

/** The red, green and blue that the screen shows in the frame's margin, over a host page that is pure red. */
async function marginColour(page: Page, frame: FrameLocator): Promise<number[]> {
  await expect.poll(() => ships(frame)).toHaveLength(4);
  await page.addStyleTag({ content: "body { background: red }" });
  const picture = await page.screenshot({ clip: { x: 4, y: 4, width: 1, height: 1 } });
  return page.evaluate(
    async (bytes) => {
      const context = new OffscreenCanvas(1, 1).getContext("2d");
      context?.drawImage(await createImageBitmap(new Blob([new Uint8Array(bytes)])), 0, 0);
      return [...(context?.getImageData(0, 0, 1, 1).data.slice(0, 3) ?? [])];
    },
    [...picture],
  );
}

test("with overrideFilters, no row is fetched until the host has sent filters that fit", async ({
  inlay,
  page,
  hostPage,
}) => {
  const queries: unknown[] = [];
  page.on(
    "request",
    (request) => /\/cards\/\d+$/.test(request.url()) && queries.push(request.postDataJSON().filters),
  );
  const frame = await embed(
    { inlay, page, hostPage },
    { filters: NORWEGIAN_PORTS },
    { query: "overrideFilters=true" },
  );
  await expect.poll(() => lastHeard(page, "/v1/onAppReady")).toEqual({});

  const faulty = await call(page, "/v1/filters/apply", {
    filters: [{ column: "Port", operand: "NEAR", values: [1] }],
  });
  expect(faulty?.error?.message).toContain("NEAR");
  expect(queries).toEqual([]);
  expect(await ships(frame)).toEqual([]);

  const wanted = inPorts("Bergen", "Hidden harbour");
  await call(page, "/v1/filters/apply", wanted);
  await expect.poll(() => ships(frame)).toEqual(["Cyd"]);
  await expect.poll(() => queries).toEqual(Array(4).fill(wanted.filters));
});

test("with overrideFilters, an empty list from the host replaces the address's filters", async ({
  inlay,
  page,
  hostPage,
}) => {
  const pfilters = encodeURIComponent(JSON.stringify(inPorts("Oslo").filters));
  const query = `overrideFilters=true&pfilters=${pfilters}`;
  const frame = await embed({ inlay, page, hostPage }, { filters: NORWEGIAN_PORTS }, { query });
  await call(page, "/v1/filters/apply", { filters: [] });
  await expect.poll(() => ships(frame)).toEqual(["Ada", "Bea", "Cyd"]);
});

const LIGHT = { margin: "light", bar: "#4459dd" };
const DARK = { margin: "dark", bar: "#8494fb" };

const LOOKS = [
  { query: "", ...LIGHT },
  { query: "theme=dark", ...DARK },
  { query: "theme=sepia&transparentBackground=false", ...LIGHT },
  { query: "transparentBackground=true", ...LIGHT, margin: "the host's" },
  { query: "theme=dark&transparentBackground=true", ...DARK, margin: "the host's" },
];

for (const { query, margin, bar } of LOOKS) {
  test(`with "${query}" the background is ${margin}, whatever the system's theme`, async ({
    inlay,
    page,
    hostPage,
  }) => {
    await page.emulateMedia({ colorScheme: bar === DARK.bar ? "light" : "dark" });
    const frame = await embed({ inlay, page, hostPage }, {}, { query });
    const [red = 0, green = 0] = await marginColour(page, frame);
    expect(red - green > 200 ? "the host's" : green > 128 ? "light" : "dark").toBe(margin);
    await frame.locator(`.card-chart path[fill="${bar}"]`).first().waitFor();
  });
}
