/** Small custom apps, and ways to reach into their frames. */

import { dirname } from "node:path";
import type { Frame, Page } from "playwright-core";
import { expect } from "vitest";
import type { Inlay, Served } from "./inlay.ts";

export const SALES = `State,Store,Sold on,Units
UT,Moab,2031-01-04,2
UT,Provo,2031-01-05,3
TX,Austin,2031-02-10,5
TX,El Paso,2031-04-01,7
`;

/** Shows the states in its rows at the press of a button, asked for with the cookie alone or with domo.js. */
export const STATES_APP = `<!doctype html>
<button id="cookie">With the cookie</button> <button id="header">With the header</button> <p id="states"></p>
<script src="domo.js"></script>
<script>
  const query = "/data/v1/sales?fields=State&groupby=State";
  const show = (way) => (rows) => (states.textContent = way + " " + rows.map((row) => row.State).join());
  cookie.onclick = () => fetch(query).then((response) => response.json()).then(show("cookie"));
  header.onclick = () => domo.get(query).then(show("header"));
</script>`;

export interface AppFiles {
  name: string;
  html: string;
  manifest?: object;
  files?: Record<string, string>;
}

export interface ServedApps extends Served {
  /** A host page with every app on it. */
  pageUrl: string;
}

/** Gives the app's folder. Its manifest has the alias `sales`. */
export function writeApp(
  folder: Pick<Inlay, "write">,
  { name, html, manifest, files = {} }: AppFiles,
): string {
  folder.write(`${name}/manifest.json`, {
    name,
    version: "1.0.0",
    mapping: [{ alias: "sales", dataSetId: "id-at-domo" }],
    ...manifest,
  });
  for (const [file, text] of Object.entries(files)) folder.write(`${name}/${file}`, text);
  return dirname(folder.write(`${name}/index.html`, html));
}

export async function serveApps(inlay: Inlay, ...apps: AppFiles[]): Promise<ServedApps> {
  await inlay.importCsv("Sales", SALES);
  const folders = apps.flatMap((app) => ["--app", writeApp(inlay, app)]);
  return (await inlay.serve(...folders, "--map", "sales=Sales")) as ServedApps;
}

export const inState = (state: string) => [{ column: "State", operand: "IN", values: [state] }];

/** The frame with this title, once its app has loaded. */
export async function appFrame(parent: Page | Frame, title: string): Promise<Frame> {
  const frame = await (await parent.waitForSelector(`iframe[title="${title}"][src]`)).contentFrame();
  if (!frame) throw new Error(`"${title}" has no frame`);
  await frame.waitForFunction(() => "__RYUU_SID__" in window && document.readyState === "complete");
  return frame;
}

/** Opens the apps' host page, and gives their frames. */
export async function openApps<Apps extends AppFiles[]>(page: Page, inlay: Inlay, ...apps: Apps) {
  await page.goto((await serveApps(inlay, ...apps)).pageUrl);
  const frames = await Promise.all(apps.map(({ name }) => appFrame(page, name)));
  return frames as { [Index in keyof Apps]: Frame };
}

/** Changes the page's controls, as the Apps page does. */
export async function control(page: Page, controls: { filters?: object[]; variables?: object[] }) {
  const response = await page.request.post(page.url(), { data: { ...controls, messages: [] } });
  expect(response.status(), await response.text()).toBe(200);
}

export const sessionOf = (frame: Frame) => frame.evaluate<string>("window.__RYUU_SID__");

/** Does something, and waits for the frame to be loaded again in a new session. */
export async function expectReload(frame: Frame, cause: () => unknown) {
  const before = await sessionOf(frame);
  await cause();
  const isLoaded = `window.__RYUU_SID__ && window.__RYUU_SID__ !== "${before}" && document.readyState === "complete"`;
  await frame.waitForFunction(isLoaded);
}

/** Presses a button of `STATES_APP`, and gives the states that it shows. */
export async function statesBy(way: "cookie" | "header", app: Page | Frame): Promise<string> {
  await app.evaluate("states.textContent = ''");
  await app.click(`#${way}`);
  return (await app.locator("#states:not(:empty)").innerText()).replace(`${way} `, "");
}
