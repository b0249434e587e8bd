/** An embed in a host's page on another site, driven as a viewer and through the embed JS API. */

import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import axe from "axe-core";
import type { FrameLocator } from "playwright-core";
import { expect } from "vitest";
import { snippet } from "../../ui/src/embeds/viewers/snippets.ts";
import { call, embed, lastHeard, NORWEGIAN_PORTS, SHIPS, ships, TONS } from "./support/embeds.ts";
import { SCREENSHOTS, test } from "./support/served.ts";

async function clickFirstOfTwoBars(frame: FrameLocator) {
  const chart = frame.getByRole("img", { name: "Oslo 115; Bergen 10" });
  await chart.click({ position: { x: 140, y: 110 } });
}

test("a host drives the embed over its port, and can only narrow the token", async ({
  inlay,
  page,
  hostPage,
}) => {
  const frame = await embed(
    { inlay, page, hostPage },
    { filters: NORWEGIAN_PORTS },
    { query: "referenceId=fleet-1" },
  );
  await expect.poll(() => ships(frame)).toEqual(["Ada", "Bea", "Cyd"]);
  expect(await page.evaluate(() => window.embedHost.referenceId)).toBe("fleet-1");
  await expect.poll(() => lastHeard(page, "/v1/onAppReady")).toEqual({});
  const height = await frame.locator("#root").evaluate((root: HTMLElement) => root.offsetHeight);
  await expect.poll(() => lastHeard(page, "/v1/onFrameSizeChange")).toEqual({ width: 1280, height });
  await expect.poll(() => page.evaluate(() => window.embedHost.height)).toBe(height);

  const filters = [{ column: "Port", operand: "IN", values: ["Bergen", "Hidden harbour"] }];
  expect(await call(page, "/v1/filters/apply", { filters })).toMatchObject({ result: true });
  await expect.poll(() => ships(frame)).toEqual(["Cyd"]);
  await expect.poll(() => frame.locator(".card-headline").textContent()).toBe("10");
  expect(await lastHeard(page, "/v1/onFiltersChange")).toEqual({ filters });

  const faulty = await call(page, "/v1/filters/apply", {
    filters: [{ column: "Tons", operand: "NEAR", values: [1] }],
  });
  expect(faulty?.error?.message).toContain('Unknown operator "NEAR"');
  expect((await call(page, "/v1/constructor", {}))?.error?.code).toBe(-32601);
  expect(await ships(frame)).toEqual(["Cyd"]);

  await call(page, "/v1/filters/apply", { filters: [] });
  await expect.poll(() => ships(frame)).toEqual(["Ada", "Bea", "Cyd"]);

  await clickFirstOfTwoBars(frame);
  await expect.poll(() => ships(frame)).toEqual(["Ada", "Bea"]);
  expect(await lastHeard(page, "/v1/onDrill")).toEqual({
    filters: [{ column: "Port", operand: "IN", values: ["Oslo"] }],
  });
  expect(
    await frame.getByRole("region", { name: "By port" }).locator(".card-chart").getAttribute("aria-label"),
  ).toBe("Oslo 115; Bergen 10");
  await page.screenshot({ path: join(SCREENSHOTS, "embed-drilled.png") });
});

test("a viewer filters, exports and sees new data", async ({ inlay, page, hostPage }) => {
  const pfilters = encodeURIComponent(
    JSON.stringify([{ column: "Flag", operand: "EQUALS", values: ["NO"] }]),
  );
  const frame = await embed(
    { inlay, page, hostPage },
    { filters: NORWEGIAN_PORTS },
    { query: `pfilters=${pfilters}` },
  );
  await expect.poll(() => ships(frame)).toEqual(["Ada", "Cyd"]);
  await frame.getByRole("button", { name: "Clear Flag" }).click();

  await frame.getByRole("button", { name: "Port All" }).click();
  await expect.poll(() => frame.getByRole("checkbox").allTextContents()).toEqual(["Bergen", "Oslo"]);
  await frame.getByRole("checkbox", { name: "Oslo" }).click();
  await expect.poll(() => ships(frame)).toEqual(["Ada", "Bea"]);
  await page.screenshot({ path: join(SCREENSHOTS, "embed-pick-list.png") });
  await page.keyboard.press("Escape");

  await frame.getByRole("button", { name: "Add filter" }).click();
  await frame.getByRole("option", { name: "Tons" }).click();
  await frame.getByRole("textbox", { name: "From" }).fill("heavy");
  await frame.getByRole("button", { name: "Apply" }).click();
  await expect.poll(() => frame.getByRole("alert").textContent()).toContain('"heavy" is not a LONG');
  await frame.getByRole("textbox", { name: "From" }).fill("50");
  await page.keyboard.press("Enter");
  await expect.poll(() => ships(frame)).toEqual(["Bea"]);

  const download = page.waitForEvent("download");
  await frame
    .getByRole("region", { name: "Ships", exact: true })
    .getByRole("button", { name: "Export as CSV" })
    .click();
  expect(
    readFileSync(await (await download).path(), "utf8")
      .trim()
      .split(/\r?\n/),
  ).toEqual(["Ship,Port,Flag,Tons,Built", "Bea,Oslo,SE,75,2010-01-15"]);

  await frame.getByRole("button", { name: "Clear all" }).click();
  const byYear = frame.getByRole("region", { name: "By year" });
  await byYear.getByRole("button", { name: "Show as table" }).click();
  await byYear.getByRole("button", { name: "2010" }).click();
  await expect.poll(() => ships(frame)).toEqual(["Bea", "Cyd"]);
  await byYear.getByRole("button", { name: "2010" }).click();

  const more = Array.from({ length: 150 }, (_, index) => `Tug ${index},Oslo,NO,${100 + index},2015-01-01\n`);
  await inlay.importCsv("Ships", SHIPS + more.join(""));
  await expect.poll(() => frame.locator(".card-pager").textContent()).toBe("1–100 of 153 rows");
  await frame.getByRole("button", { name: "Next page" }).click();
  await expect.poll(async () => (await ships(frame))[0]).toBe("Tug 97");
  await frame.locator("table[aria-label=Ships]").getByRole("button", { name: "Tons" }).click();
  await expect.poll(async () => (await ships(frame)).slice(0, 2)).toEqual(["Cyd", "Ada"]);

  const inside = page.frame("embed");
  await inside?.evaluate(axe.source);
  expect(
    await inside?.evaluate(
      "axe.run().then(({ violations }) => violations.map(({ id, nodes }) => id + nodes[0].html))",
    ),
  ).toEqual([]);
});

test("without FILTER and EXPORT there is no way to do either", async ({ inlay, page, hostPage }) => {
  const frame = await embed({ inlay, page, hostPage }, { permissions: ["READ"], filters: NORWEGIAN_PORTS });
  await expect.poll(() => ships(frame)).toEqual(["Ada", "Bea", "Cyd"]);
  expect(await frame.getByRole("button", { name: /filter|export|Oslo/i }).count()).toBe(0);

  await clickFirstOfTwoBars(frame);
  const refused = await call(page, "/v1/filters/apply", {
    filters: [{ column: "Port", operand: "IN", values: ["Oslo"] }],
  });
  expect(refused?.error?.message).toContain("FILTER");
  expect(await lastHeard(page, "/v1/onFiltersChange")).toBeUndefined();
  expect(await ships(frame)).toEqual(["Ada", "Bea", "Cyd"]);
});

test("an open embed loses its rows when its token stops fitting", async ({ inlay, page, hostPage }) => {
  const frame = await embed(
    { inlay, page, hostPage },
    { filters: NORWEGIAN_PORTS },
    { query: "pfilters=%5B%7B" },
  );
  await expect.poll(() => ships(frame)).toEqual(["Ada", "Bea", "Cyd"]);
  expect(await frame.getByRole("alert").textContent()).toContain("without the filters in its address");

  await inlay.importCsv("Ships", SHIPS.replace("Port", "Quay"));
  await expect
    .poll(() => frame.locator("#root").textContent())
    .toMatch(/^This cannot be shown.*"Port": No dataset/);
  await page.screenshot({ path: join(SCREENSHOTS, "embed-refused.png") });
});

test("markup in titles, columns and cells stays text", async ({ inlay, page, hostPage }) => {
  const markup = "</script><img src=x onerror=alert(1)>{a|b}{c}";
  const grouped = { groups: [{ column: markup }], values: [{ ...TONS, label: markup }] };
  const cards = ["table", "bar", "pie"].map((chart) => ({ title: markup, chart, ...grouped }));
  const frame = await embed(
    { inlay, page, hostPage },
    {},
    { csv: `"${markup}",Tons\n"${markup}",1\n`, cards, title: markup },
  );

  await expect
    .poll(() => frame.locator("h1, h2, thead th, tbody td:first-child").allTextContents())
    .toEqual(Array(7).fill(markup));
  for (const chart of await frame.locator(".card-chart").all()) {
    await chart.locator('path[fill="#4459dd"]').first().waitFor();
  }
  await frame.locator(".card-chart").first().hover();
  await expect
    .poll(() => frame.locator(".card-chart > div:last-child").first().textContent())
    .toContain(markup);
  expect(await frame.locator("img").count()).toBe(0);
});

test("charts stay readable with many slices, long names and little room", async ({
  inlay,
  page,
  hostPage,
}) => {
  const names = Array.from({ length: 12 }, (_, index) => `Harbour number ${index + 1}`);
  const csv = `Port,Tons\n${names.map((name, index) => `${name},${12_000 - 1000 * index}`).join("\n")}\n`;
  const byPort = { groups: [{ column: "Port" }], values: [TONS], width: 5, height: 6 };
  const cards = [
    { title: "Worth", chart: "number", values: [{ ...TONS, format: "dollars" }], width: 2, height: 2 },
    { title: "Bars", chart: "bar", ...byPort },
    { title: "Slices", chart: "pie", ...byPort },
  ];
  await page.setViewportSize({ width: 820, height: 900 });
  const frame = await embed({ inlay, page, hostPage }, {}, { csv, cards });
  const words = (title: string) =>
    frame.getByRole("region", { name: title }).locator("svg text").allTextContents();

  await expect.poll(() => words("Bars")).toEqual(expect.arrayContaining(names));
  await expect
    .poll(() => words("Slices"))
    .toEqual(expect.arrayContaining([...names.slice(0, 9), "3 others", "8%"]));
  expect(await words("Slices")).not.toContain(names[9]);
  const headline = frame.getByText("$78,000");
  expect(await headline.evaluate((element) => element.scrollWidth - element.clientWidth)).toBe(0);
});

test("the copied curl, Node and Python each get the viewer's token", async ({ inlay }) => {
  const awkward = `O'Neil "$(false)" \`false\` \${x} \\ true é`;
  await inlay.importCsv("Ships", SHIPS);
  const { embedId } = await inlay.cli<{ embedId: string }>("card", "create", "--dataset", "Ships");
  const client = await inlay.cli<{ clientId: string; clientSecret: string }>("client", "create");
  const { url } = await inlay.serve();
  const addresses = {
    oauth: `${url}/oauth/token?grant_type=client_credentials`,
    auth: `${url}/v1/cards/embed/auth`,
    page: "",
  };
  const filters = [{ column: "Port", operator: "IN", values: [awkward, true, 7] }];
  const request = JSON.stringify(
    { authorizations: [{ token: embedId, permissions: ["READ"], filters, policies: null }] },
    null,
    2,
  );
  const env = { PATH: process.env.PATH, CLIENT_ID: client.clientId, CLIENT_SECRET: client.clientSecret };

  for (const [language, program, file] of [
    ["curl", "sh", "token.sh"],
    ["Node", process.execPath, "token.mjs"],
    ["Python", "python3", "ask.py"],
  ] as const) {
    const { stdout } = await promisify(execFile)(
      program,
      [inlay.write(file, snippet(language, addresses, request))],
      { env },
    );
    const claims = JSON.parse(Buffer.from(stdout.split(".")[1] ?? "", "base64url").toString());
    expect(JSON.parse(claims.emb[0]).filters, language).toEqual(filters);
  }
});
