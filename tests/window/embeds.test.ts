/** Cards, dashboards, viewers and previews in the real window. */

import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { Inlay } from "../browser/support/inlay.ts";
import { type App, test } from "./support/app.ts";
import { flowOf, formula, input, ORDERS, output } from "./support/canvas.ts";
import { until } from "./support/desktop.ts";
import { inNewWindow, textsByFrame } from "./support/windows.ts";

const FIRST_CELLS = "tbody td:first-child";

const chartSays = (app: App) => app.browser.execute(() => document.querySelector(".card-chart")?.ariaLabel);
const stages = async (app: App) => (await app.texts(".embeds-funnel:not([aria-label=Token]) dd")).join(" ");

async function newThing(app: App, kind: string) {
  await app.click("New");
  await app.click(kind, { within: ".menu" });
}

async function newCard(app: App, dataset: string, title: string) {
  await newThing(app, "Card…");
  await app.pick(dataset);
  await expect.poll(() => app.texts(".embeds-stage .card-frame h2")).toEqual([dataset]);
  await app.fill("Title", title);
}

async function addViewer(app: App, name: string) {
  const count = (await app.texts(".embeds-viewer-list [aria-pressed]")).length;
  await app.click("Add viewer");
  await expect.poll(() => app.text(".embeds-viewer-list [aria-pressed=true]")).toBe(`Viewer ${count + 1}`);
  await app.fill("Name", name);
}

test("from a flow's output to a dashboard that shows two viewers only their rows", async ({ app }) => {
  app.write("orders.csv", ORDERS);
  const tiles = [
    input("Orders", "orders.csv"),
    formula("Revenue", "Orders", "revenue", "`units` * `price`"),
    output("Sales", "Revenue"),
  ];
  const flow = app.write("flow.json", flowOf("Sales", tiles));
  await app.launch(flow);
  await app.click("Run");
  await expect.poll(() => app.text(".toast")).toContain('to "Sales"');

  await app.click("Embeds");
  await newCard(app, "Sales", "Orders");
  await expect.poll(() => app.texts(FIRST_CELLS)).toHaveLength(6);
  await newCard(app, "Sales", "By region");
  await app.click("Bar");
  await app.choose("Value 1", "Formula");
  await app.fill("Value 1 formula", "SUM(revenu)");
  await expect.poll(() => app.text(".field-fault")).toContain("revenue");
  await app.fill("Value 1 formula", "SUM(revenue)");
  await expect.poll(() => chartSays(app)).toBe("South 162; North 131; East 52");
  await app.screenshot("card builder");

  await newThing(app, "Dashboard");
  for (const card of ["By region", "Orders"]) {
    await app.click("Add card");
    await app.pick(card);
  }
  await app.drag(
    { css: '.card-frame[aria-label="Orders"] h2' },
    { css: '.card-frame[aria-label="By region"] .card-face' },
  );
  await expect.poll(() => app.texts(".card-grid h2")).toEqual(["Orders", "By region"]);
  const corner = await app.find({ css: '.card-frame[aria-label="Orders"] .embeds-corner' });
  await app.drag(corner, { x: corner.x, y: corner.y + 60 });
  await expect
    .poll(async () => JSON.stringify(await app.cli("card", "list")))
    .toMatch(/"height":6.*"height":5/);

  await app.click("Viewers");
  await addViewer(app, "North");
  await expect.poll(() => app.text(".embeds-alarm")).toContain("No filter touches this dataset");
  await app.screenshot("unfiltered viewer");
  await app.click("Add filter");
  await app.fill("Values", "North\n");
  await expect.poll(() => stages(app)).toBe("6 2");
  expect(await app.text(".embeds-alarm")).toBe("");
  await expect
    .poll(() => app.text(".embeds-inspector"))
    .toMatch(/\d+ of 8,192 bytes[\s\S]*"column": "region"/);

  await addViewer(app, "Big orders");
  await app.click("Add SQL filter");
  await app.fill("SQL filter", "units");
  await expect.poll(() => app.text(".embeds-inspector .notice")).toContain("one Boolean expression");
  await app.type(" > 3");
  await expect.poll(() => stages(app)).toBe("6 2");
  await app.click("JSON");
  expect(await app.browser.execute(() => document.querySelector("textarea")?.value)).toContain(
    '"sqlFilter": "units > 3"',
  );
  await app.click("Copy as");
  await app.click("curl");
  await expect.poll(() => app.desktop.clipboard()).toMatch(/stories\/embed\/auth[\s\S]*units > 3/);

  await app.click("Compare");
  await inNewWindow(
    app,
    () => app.click("Beside North"),
    async () => {
      await expect
        .poll(() => textsByFrame(app, FIRST_CELLS))
        .toEqual([
          ["East", "South"],
          ["North", "North"],
        ]);
      await app.screenshot("two viewers");

      app.write("orders.csv", `${ORDERS}North,Mug,9,4\n`);
      await app.cli("run", flow);
      await expect
        .poll(() => textsByFrame(app, FIRST_CELLS))
        .toEqual([
          ["East", "South", "North"],
          ["North", "North", "North"],
        ]);

      const outcome = await app.browser.execute(async () => {
        const shell = (window as { __TAURI_INTERNALS__?: { invoke(command: string): Promise<unknown> } })
          .__TAURI_INTERNALS__;
        const silence = new Promise((resolve) => setTimeout(resolve, 3000, "refused"));
        return Promise.race([shell?.invoke("list_datasets").catch(() => "refused") ?? "refused", silence]);
      });
      expect(outcome).toBe("refused");
    },
  );

  await app.cli(
    "data",
    "import",
    app.write("Tenant.csv", "region,product,units,price,revenue\nWest,Pan,7,1.5,10.5\n"),
  );
  await app.click("Form");
  await app.click("Add redirect");
  await app.click("To dataset");
  await app.click("Tenant", { within: ".choices-list" });
  await expect.poll(() => stages(app)).toBe("7 1 1");

  await app.click("Request log");
  await expect
    .poll(() => app.text(".log-entries"))
    .toMatch(/POST \/embed\/pages\/[\s\S]*\/v1\/stories\/embed\/auth[\s\S]*\/oauth\/token/);
  await expect.poll(() => app.text(".log-entries")).toContain("/inlay/preview?key=•••");
  await app.screenshot("request log");
  expect(await app.cli("client", "list")).toEqual([]);
});

test("the example opens, and a viewer takes a policy made on the dataset's page", async ({ app }) => {
  app.write("home/config/user-dirs.dirs", `XDG_DOWNLOAD_DIR="${join(app.folder, "downloads")}"`);
  app.write("downloads/.keep", "");
  await app.launch();
  await app.click("Embeds");
  await app.click("Open the example");
  await expect.poll(() => app.texts(".card-headline")).toContain("12,000");
  await expect.poll(() => app.texts(".card-chart svg")).toHaveLength(3);
  await app.screenshot("example dashboard");
  await inNewWindow(
    app,
    () => app.click("Preview"),
    async () => {
      await expect
        .poll(() => textsByFrame(app, FIRST_CELLS))
        .toEqual([expect.arrayContaining(["Trail tent"])]);
      await app.screenshot("example preview");

      await app.browser.switchFrame(await app.browser.$("iframe").getElement());
      await app.browser.$('[aria-label="Orders"] button').click();
      await expect.poll(() => app.read("downloads/Orders.csv").split(/\s+/, 2)).toEqual(["Orders", "12000"]);
      const isAnnounced = () => app.desktop.windowTitled("^Download$");
      await until("word of it", isAnnounced);
      await until("it to close", async () => {
        const dialog = await isAnnounced();
        if (dialog) await app.desktop.xdotool("windowactivate", "--sync", dialog, "key", "Return");
        return !dialog;
      });
    },
  );

  await app.click("Data");
  await app.click("Policies");
  await app.click("Add policy");
  await app.fill("Policy name", "First hundred");
  await app.choose("Column", "Order");
  await app.choose("Operator", "is at most");
  await app.fill("Values", "many\n");
  await app.click("Save policy");
  await expect.poll(() => app.text(".dialog .notice")).toContain('"many" is not a LONG');
  await app.screenshot("policy editor");
  await app.click("Remove many");
  await app.fill("Values", "10100\n");
  await app.click("Save policy");
  await expect.poll(() => app.texts(".listing tbody td")).toContain("100");
  await app.screenshot("policies");

  await app.click("Embeds");
  await app.click("Viewers");
  await app.click("Wholesale partner");
  await app.choose("Row policies", ["First hundred"]);
  await expect.poll(() => stages(app)).toMatch(/^12,000 100 \d+ \d+$/);
  await app.screenshot("viewers");
  await app.setTheme("Dark");
  await app.click("Design");
  await expect.poll(() => app.texts(".card-chart svg")).toHaveLength(3);
  await app.screenshot("example dashboard dark");
});

/** A second instance, which stands in for a real Domo. */
async function startRemote() {
  const remote = new Inlay();
  onTestFinished(() => remote.dispose());
  await remote.importCsv("Orders", ORDERS);
  const { embedId } = await remote.cli<{ embedId: string }>("card", "create", "--dataset", "Orders");
  const client = await remote.cli<{ clientId: string; clientSecret: string }>("client", "create");
  return { remote, embedId, client, url: (await remote.serve()).url };
}

async function startConnection(app: App, url: string) {
  await app.launch();
  await app.click("Embeds");
  await app.click("Connections…");
  await expect.poll(() => app.text(".dialog")).toContain("no connections yet");
  await app.click("Add connection");
  await app.fill("API address", url);
  await app.fill("Embed address", url);
  await app.fill("Name", "Staging");
}

function filesHolding(app: App, secret: string): string[] {
  const files = readdirSync(app.folder, { recursive: true, withFileTypes: true }).filter((entry) =>
    entry.isFile(),
  );
  expect(files.map(({ name }) => name)).toContain("catalogue.sqlite");
  return files
    .map(({ parentPath, name }) => join(parentPath, name))
    .filter((path) => readFileSync(path).includes(secret));
}

test("a connection previews another instance's embed, with its secret from the environment", async ({
  app,
}) => {
  const { remote, embedId, client, url } = await startRemote();
  app.desktop.environment.INLAY_CLIENT_SECRET_STAGING = client.clientSecret;
  await startConnection(app, url);
  await app.fill("Client id", "someone-else");
  await app.click("Save and test");
  await expect.poll(() => app.text(".dialog .notice")).toContain("refused the connection's credentials");
  await app.fill("Client id", client.clientId);
  await app.click("Save and test");
  await expect.poll(() => app.text(".dialog .notice")).toContain("accepted");
  await expect.poll(() => app.text(".dialog")).toContain("Taken from INLAY_CLIENT_SECRET_STAGING");
  await app.fill("Developer token", "unkept");
  await app.click("Save");
  await expect.poll(() => app.text(".dialog .notice")).toContain("Set INLAY_DEVELOPER_TOKEN_STAGING before");
  await app.screenshot("connection");
  await app.click("Back");
  await app.click("Close");

  await newThing(app, "Embed on Domo…");
  await app.fill("Embed id", embedId);
  await app.click("Add");
  await addViewer(app, "South");
  await app.click("Add filter");
  await app.fill("Column", "Region");
  await app.fill("Values", "South\n");
  await app.click("Preview");
  await expect.poll(() => app.text(".embeds-inspector .notice")).toContain('Did you mean "region"?');
  await app.fill("Column", "region");
  await inNewWindow(
    app,
    () => app.click("Preview"),
    async () => {
      await expect.poll(() => textsByFrame(app, FIRST_CELLS)).toEqual([["South", "South"]]);
    },
  );
  await expect.poll(() => app.text(".embeds-inspector pre")).toContain(embedId);
  await app.screenshot("remote viewer");

  expect(filesHolding(app, client.clientSecret)).toEqual([]);
  expect(remote.log).not.toContain(client.clientSecret);
});

test("a typed secret goes to the keychain, and is not sent to a changed address", async ({ app }) => {
  const [{ client, url }, elsewhere] = [await startRemote(), await startRemote()];
  const { desktop } = app;
  desktop.environment.DBUS_SESSION_BUS_ADDRESS = `unix:path=${join(app.folder, "bus")}`;
  desktop.environment.XDG_RUNTIME_DIR = app.folder;
  desktop.spawn("dbus-daemon", ["--nofork", `--config-file=${app.write("bus.xml", privateBus(app))}`]);
  await until("the bus", () => existsSync(join(app.folder, "bus")));
  desktop.spawn("sh", [
    "-c",
    "printf password | gnome-keyring-daemon --foreground --unlock --components=secrets",
  ]);
  const ping = [
    "--session",
    "--print-reply",
    "--dest=org.freedesktop.secrets",
    "/",
    "org.freedesktop.DBus.Peer.Ping",
  ];
  await until("the keychain", () => desktop.run("dbus-send", ...ping));

  await startConnection(app, url);
  await app.fill("Client id", client.clientId);
  await app.fill("Client secret", client.clientSecret);
  await app.click("Save and test");
  await expect.poll(() => app.text(".dialog")).toMatch(/In the system keychain[\s\S]*accepted/);
  expect(filesHolding(app, client.clientSecret)).toEqual([]);

  await app.fill("API address", elsewhere.url);
  await app.click("Save and test");
  await expect.poll(() => app.text(".dialog .notice")).toContain("has no client secret");
  expect(elsewhere.remote.log).toBe("");
});

/** A session bus that starts no services of the machine's. */
const privateBus = (app: App) => `<busconfig>
  <type>session</type>
  <listen>${app.desktop.environment.DBUS_SESSION_BUS_ADDRESS}</listen>
  <policy context="default"><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy>
</busconfig>`;
