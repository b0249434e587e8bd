/** The host page's side of the wire, spoken to directly in the message formats of each version of ryuu.js. */

import { join } from "node:path";
import type { Frame, Page } from "playwright-core";
import { expect } from "vitest";
import { FILTER_OPERATORS } from "../../ui/src/domo/types.ts";
import { ROOT } from "../window/support/paths.ts";
import {
  appFrame,
  control,
  expectReload,
  inState,
  openApps,
  type ServedApps,
  STATES_APP,
  serveApps,
  sessionOf,
  statesBy,
} from "./support/apps.ts";
import { SCREENSHOTS, test } from "./support/served.ts";

/** Records what comes over its port, and acknowledges while `isListening`. Like v4, it drops what has no reply port. */
const WIRE = `<!doctype html><script>
  window.heard = [];
  window.isListening = true;
  window.send = (message, transfer) => parent.postMessage(JSON.stringify(message), "*", transfer);
  window.subscribe = (message) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = ({ data, ports: [reply] }) => {
      if (!reply) return;
      heard.push(data);
      if (isListening) reply.postMessage({});
    };
    send({ event: "subscribe", ...message }, [port2]);
  };
</script>`;

const wire = (name: string) => ({ name, html: WIRE });
const send = (frame: Frame, message: object) => frame.evaluate(`send(${JSON.stringify(message)})`);
const subscribe = (frame: Frame, message: object) => frame.evaluate(`subscribe(${JSON.stringify(message)})`);
const chips = (page: Page) => page.locator(".host-chip span").allInnerTexts();

/** Waits for exactly these messages, and forgets them. */
async function hears(frame: Frame, ...messages: object[]) {
  await expect.poll(() => frame.evaluate("heard")).toEqual(messages);
  await frame.evaluate("heard.length = 0");
}

const sent = (state: string) => ({
  columnName: "State",
  operator: "IN",
  values: [state],
  dataType: "STRING",
});
const update = (...states: string[]) => ({
  event: "filtersUpdated",
  filters: states.map((state) => ({
    ...inState(state)[0],
    operator: "IN",
    dataType: "STRING",
    label: "State",
    dataSourceId: "id-at-domo",
  })),
});

test("filters cross between versions, with acknowledgement and reply", async ({ page, inlay }) => {
  const [v4, v5, deaf] = await openApps(page, inlay, wire("v4"), wire("v5"), {
    name: "Deaf",
    html: STATES_APP,
  });
  const sessions = [await sessionOf(v4), await sessionOf(v5)];
  await subscribe(v4, {});
  await hears(v4, update());
  await subscribe(v5, { requestId: "s", skipFilters: true });

  await expectReload(deaf, () =>
    send(v5, { requestId: "r1", event: "filter", filter: [sent("UT")], pageStateUpdate: null }),
  );
  await hears(v5, { event: "ack", requestId: "r1" }, { ...update("UT"), requestId: "r1" });
  await hears(v4, update("UT"));
  expect(await statesBy("header", deaf)).toBe("UT");

  // The empty event of v5's first listener is a read.
  await send(v5, { requestId: "r2", event: "filter", pageStateUpdate: false });
  await hears(v5, { event: "ack", requestId: "r2" }, { ...update("UT"), requestId: "r2" });
  await send(v5, { requestId: "r3", event: "filter", filter: [{ ...sent("TX"), operator: "NEAR" }] });
  await hears(
    v5,
    { event: "ack", requestId: "r3" },
    { ...update("UT"), requestId: "r3", error: expect.stringContaining("NEAR") },
  );
  await send(v4, { event: "filter", filter: [sent("CO")], pageStateUpdate: false });
  await hears(v4, update("UT", "CO"));
  await send(v4, { event: "filter", filter: null, pageStateUpdate: false });
  await hears(v4, update("UT"));
  await expect.poll(() => chips(page)).toEqual(["State in UT"]);

  // v2 and v3 send one filter, v4 clears with null, and v5 with no filter at all.
  for (const clear of [{ filter: null }, { pageStateUpdate: true }]) {
    await send(v4, { event: "filter", filter: sent("TX") });
    await hears(v5, update("TX"));
    await send(v4, { event: "filter", ...clear });
    await hears(v5, update());
  }
  expect([await sessionOf(v4), await sessionOf(v5)]).toEqual(sessions);
});

test("each of the fifteen operators reaches the rows of an app that is reloaded", async ({ page, inlay }) => {
  const cases: Record<(typeof FILTER_OPERATORS)[number], [string, unknown[], number[]]> = {
    IN: ["State", ["UT"], [2, 3]],
    NOT_IN: ["State", ["UT"], [5, 7]],
    CONTAINS: ["Store", ["s"], [5, 7]],
    NOT_CONTAINS: ["Store", ["o"], [5]],
    STARTS_WITH: ["Store", ["P"], [3]],
    NOT_STARTS_WITH: ["Store", ["P"], [2, 5, 7]],
    ENDS_WITH: ["Store", ["o"], [3, 7]],
    NOT_ENDS_WITH: ["Store", ["o"], [2, 5]],
    EQUALS: ["Units", [3], [3]],
    NOT_EQUALS: ["Units", [3], [2, 5, 7]],
    GREATER_THAN: ["Units", [5], [7]],
    GREAT_THAN_EQUALS_TO: ["Units", [5], [5, 7]],
    LESS_THAN: ["Units", [3], [2]],
    LESS_THAN_EQUALS_TO: ["Units", [3], [2, 3]],
    BETWEEN: ["Sold on", ["2031-01-05T00:00:00.000Z", "2031-02-10"], [3, 5]],
  };
  const [sender, deaf] = await openApps(page, inlay, wire("Sender"), { name: "Deaf", html: STATES_APP });
  for (const operator of FILTER_OPERATORS) {
    const [columnName, values, units] = cases[operator];
    await expectReload(deaf, () =>
      send(sender, { event: "filter", filter: [{ columnName, operator, values }] }),
    );
    expect(await deaf.evaluate("domo.get('/data/v1/sales?fields=Units')"), operator).toEqual(
      units.map((Units) => ({ Units })),
    );
  }
});

test("variables and app data cross, and an app that does not acknowledge is reloaded", async ({
  page,
  inlay,
}) => {
  const [v4, v5] = await openApps(page, inlay, wire("v4"), wire("v5"));
  await subscribe(v4, { skipFilters: true });
  await subscribe(v5, { requestId: "s", skipFilters: true });
  const three = { 12: { parsedExpression: { exprType: "NUMERIC_VALUE", value: "3" } } };
  const both = {
    event: "variablesUpdated",
    variables: { ...three, 13: { parsedExpression: { exprType: "STRING_VALUE", value: "dark" } } },
  };

  await send(v4, { event: "variables", variables: JSON.stringify([{ functionId: 12, value: 3 }]) });
  for (const frame of [v4, v5]) await hears(frame, { event: "variablesUpdated", variables: three });
  await send(v5, { requestId: "r1", event: "variable", variables: [{ functionId: 13, value: "dark" }] });
  await hears(v5, { event: "ack", requestId: "r1" }, { ...both, requestId: "r1" });
  await hears(v4, both);

  await send(v4, { event: "appData", appData: { row: 1 } });
  await hears(v5, { event: "appData", appData: { row: 1 } });
  await send(v5, { requestId: "r2", event: "appData", appData: "back" });
  await hears(v5, { event: "ack", requestId: "r2" }, { event: "appData", appData: "back", requestId: "r2" });
  await hears(v4, { event: "appData", appData: "back" });

  await v4.evaluate("isListening = false");
  await expectReload(v4, () =>
    control(page, { filters: [{ column: "State", operator: "IN", values: ["TX"] }] }),
  );
  await hears(v5, update("TX"));
  expect(JSON.parse(new URL(v4.url()).searchParams.get("analyzer") ?? "")).toMatchObject([
    { ...inState("TX")[0], dataType: "string" },
  ]);
  await subscribe(v4, { skipFilters: false });
  await hears(v4, update("TX"), both);
});

test("a flow's run reaches each version once, and an edit reloads the app", async ({ page, inlay }) => {
  // Up to v4: the window alone, and only from a Domo host with no port. From 5.1.3: also loopback, but not http Domo.
  const onWindow = (origins: string) => `<script>
    addEventListener("message", ({ data, origin, source }) => {
      if (!${origins}.test(origin) || source instanceof ServiceWorker || !(source instanceof Window)) return;
      heard.push(JSON.parse(data));
      source.postMessage(JSON.stringify({ event: "ack", alias: JSON.parse(data).alias }), origin);
    });
  </script>`;
  const [v4, v5, deaf] = await openApps(
    page,
    inlay,
    { name: "v4", html: WIRE + onWindow("/^https?:..[a-z]+.domo.com$/") },
    { name: "v5", html: WIRE + onWindow("/127.0.0.1|^https:/") },
    {
      name: "Deaf",
      html: `${WIRE + onWindow("/127.0.0.1|^https:/")}<script src="app.js"></script>`,
      files: { "app.js": "" },
    },
  );
  await subscribe(v5, { requestId: "s", skipFilters: true });
  const sessions = [await sessionOf(v4), await sessionOf(v5)];
  const actions = [
    { type: "LoadFromVault", id: "in", name: "In", inlay: { file: inlay.write("new.csv", "State\nNV\n") } },
    { type: "PublishToVault", id: "out", name: "Sales", dependsOn: ["in"] },
  ];

  await expectReload(deaf, () => inlay.cli("run", inlay.write("flow.json", { name: "Refresh", actions })));
  await hears(v4, { alias: "sales" });
  await hears(v5, { event: "dataUpdated", alias: "sales" });
  await expectReload(deaf, () => inlay.write("Deaf/app.js", "window.isEdited = true"));
  expect(await deaf.evaluate("window.isEdited")).toBe(true);
  expect([await sessionOf(v4), await sessionOf(v5)]).toEqual(sessions);

  inlay.write("Deaf/manifest.json", "{");
  await page.getByText("Cannot read").waitFor();
  await expectReload(deaf, () => inlay.write("Deaf/manifest.json", { name: "Deaf" }));
});

test("an app opened by its own address reloads after an edit, but not into a broken manifest", async ({
  page,
  inlay,
}) => {
  const { apps } = await serveApps(inlay, {
    name: "Alone",
    html: '<script src="app.js"></script>',
    files: { "app.js": "" },
  });
  const nextPoll = () => page.waitForResponse("**/inlay-edits");
  await page.goto(apps[0]?.url ?? "");
  await nextPoll();
  await expectReload(page.mainFrame(), () => inlay.write("Alone/app.js", "window.isEdited = true"));
  expect(await page.evaluate("window.isEdited")).toBe(true);

  await nextPoll();
  const session = await sessionOf(page.mainFrame());
  inlay.write("Alone/manifest.json", "{");
  await nextPoll();
  await nextPoll();
  expect(await sessionOf(page.mainFrame())).toBe(session);
  await expectReload(page.mainFrame(), () => inlay.write("Alone/manifest.json", { name: "Alone" }));
});

/** Opens one app's page as if the Apps page had changed its launch. */
async function openAltered(page: Page, { pageUrl }: ServedApps, alter: (state: string) => string) {
  await page.route(pageUrl, async (route) => {
    if (route.request().method() !== "POST") return route.continue();
    // The last poll outlives the instance.
    const response = await route.fetch().catch(() => undefined);
    if (response) await route.fulfill({ response, body: alter(await response.text()) });
  });
  await page.goto(pageUrl);
  return appFrame(page, "App");
}

test("navigation keeps to the allow-list", async ({ page, inlay, hostPage }) => {
  const allowed = await hostPage("<h1>Arrived</h1>");
  const allow = (state: string) => state.replace('"allowedHosts":[]', '"allowedHosts":["localhost"]');
  const app = await openAltered(page, await serveApps(inlay, wire("App")), allow);
  const notice = () => page.getByRole("status").innerText();

  await send(app, { event: "navigate", url: "/page/12" });
  await expect.poll(notice).toContain("would open /page/12.");
  await app.evaluate(`parent.postMessage({ event: "navigate", data: { route: "/page/13" } }, "*")`);
  await expect.poll(notice).toContain("would open /page/13.");
  for (const url of [
    "http://notlocalhost/",
    "//localhost.example/",
    "javascript://localhost/%0Aalert(1)",
    "/\\elsewhere.example",
  ]) {
    await send(app, { event: "navigate", url, isNewWindow: false });
    await expect.poll(notice).toContain(`may not open ${url}.`);
  }

  const opened = page.context().waitForEvent("page");
  await send(app, { event: "navigate", url: allowed, isNewWindow: true });
  await (await opened).getByText("Arrived").waitFor();
  await page.unrouteAll({ behavior: "ignoreErrors" });
  await page.goto(page.url());
  await send(await appFrame(page, "App"), { event: "navigate", url: allowed });
  await expect.poll(notice).toContain("may not open");
});

test("a desktop webview does not pass for iOS, and mobile mode has the bridges", async ({ page, inlay }) => {
  await page.addInitScript("window.webkit = { messageHandlers: { ipc: {} } }");
  const served = await serveApps(inlay, { name: "App", html: `${WIRE}<script src="domo.js"></script>` });
  await page.goto(served.pageUrl);
  expect(await (await appFrame(page, "App")).evaluate("[typeof webkit, typeof domofilter]")).toEqual([
    "undefined",
    "undefined",
  ]);

  const app = await openAltered(page, served, (state) =>
    state.replace("platform=desktop", "platform=mobile"),
  );
  expect(await app.evaluate("[domo.env.platform, domo.__util.isIOS()]")).toEqual(["mobile", true]);
  await subscribe(app, { skipFilters: true });
  await app.evaluate(
    `domofilter.postMessage(${JSON.stringify(JSON.stringify([{ ...inState("UT")[0], dataType: "STRING" }]))})`,
  );
  await hears(app, update("UT"));
  await app.evaluate("domofilter.postMessage(undefined)");
  await hears(app, update("UT"));
  await app.evaluate(`webkit.messageHandlers.domofilter.postMessage(${JSON.stringify(inState("TX"))})`);
  await hears(app, update("TX"));
  await app.evaluate(
    "domo.requestFiltersUpdate(null); domo.requestVariablesUpdate([{ functionId: 1, value: 'a' }])",
  );
  await hears(app, update(), { event: "variablesUpdated", variables: { 1: expect.anything() } });
  await app.evaluate("domo.navigate('/profile/3')");
  await page.getByText("would open /m#/profile/3.").waitFor();
  await page.unrouteAll({ behavior: "ignoreErrors" });
});

test("the example apps exchange filters and app data", async ({ page, inlay }) => {
  const example = (path: string) => join(ROOT, "examples/apps", path);
  await inlay.cli("data", "import", example("data/store-sales.csv"), "--name", "Sales");
  const served = await inlay.serve(
    "--app",
    example("state-sales"),
    "--app",
    example("store-notes"),
    "--map",
    "sales=Sales",
  );
  await page.goto((served as ServedApps).pageUrl);
  const [states, stores] = [await appFrame(page, "State sales"), await appFrame(page, "Store notes")];
  const storeNames = () => stores.locator("#stores button").allInnerTexts();
  await expect.poll(storeNames).toHaveLength(9);

  await expectReload(stores, () => states.getByRole("button", { name: "UT" }).click());
  await expect.poll(storeNames).toEqual(["Moab, UT", "Ogden, UT", "Provo, UT"]);
  await stores.getByText("Provo, UT").click();
  await states.getByText("looking at Provo, UT").waitFor();
  await stores.getByLabel("Note").fill("<b>Low</b> on tarps");
  await stores.getByText("Add note").click();
  await stores.getByText("<b>Low</b> on tarps").waitFor();
  await page.screenshot({ path: join(SCREENSHOTS, "example-apps.png") });

  await expectReload(stores, () => page.getByLabel("Remove the filter State in UT").click());
  await expect.poll(storeNames).toHaveLength(9);
  await expect.poll(() => states.locator("[aria-pressed=true]").count()).toBe(0);
});
