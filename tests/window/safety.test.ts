import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { type App, test } from "./support/app.ts";
import {
  action,
  flowOf,
  input,
  isUnsaved,
  output,
  save,
  tile,
  tileNames,
  writeOrdersFlow,
} from "./support/canvas.ts";

const NAMES = ["Orders", "Revenue", "Large", "Sales"];

async function addLooseJoin(app: App) {
  await app.fill("Search tiles", "Join Data");
  await app.press("Enter");
  await expect.poll(() => tileNames(app, "[data-status=unfinished]")).toEqual(["Join Data"]);
}

test("closing asks about unsaved work, and an unfinished flow saves and reopens", async ({ app }) => {
  const path = writeOrdersFlow(app);
  const original = app.read("flow.json");
  await app.launch(path);
  await addLooseJoin(app);
  await expect
    .poll(() => app.desktop.xdotool("getactivewindow", "getwindowname"))
    .toBe("• Order totals – Inlay");

  await app.click("Close Order totals");
  await app.screenshot("unsaved prompt");
  await app.click("Cancel");
  await app.click("Close Order totals");
  await app.click("Don't save");
  await app.click("Order totals", { within: ".start-recent" });
  await expect.poll(() => tileNames(app)).toEqual(NAMES);
  expect(app.read("flow.json")).toBe(original);

  await addLooseJoin(app);
  await app.desktop.xdotool("key", "alt+F4");
  // The window may be gone before the driver has answered for the click.
  const button = await app.find("Save", { within: ".dialog" });
  await app.click(button).catch(() => undefined);
  await expect.poll(() => app.desktop.windowTitled("Inlay$")).toBeUndefined();
  expect(readdirSync(app.folder).filter((name) => name.startsWith("flow"))).toEqual(["flow.json"]);

  await app.kill();
  await app.launch(path);
  await expect.poll(() => tileNames(app)).toEqual([...NAMES, "Join Data"]);
  expect([await isUnsaved(app), await app.text(".banners")]).toEqual([false, ""]);
});

test("unsaved edits of every tab come back after a crash", async ({ app }) => {
  await app.launch(writeOrdersFlow(app));
  await addLooseJoin(app);
  await app.click("New flow");
  await app.fill("Flow name", "Never saved");
  await expect.poll(() => app.texts(".flow-tab")).toEqual(["Order totals", "Never saved"]);

  await app.kill();
  await app.launch();
  await expect.poll(() => app.texts(".flow-tab[data-dirty]")).toEqual(["Order totals", "Never saved"]);
  await app.click("Order totals");
  await expect.poll(() => tileNames(app)).toEqual([...NAMES, "Join Data"]);
  await app.screenshot("recovered");
  await app.click("Save now");
  await expect.poll(() => app.read("flow.json")).toContain("MergeJoin");

  await app.click("Close Never saved");
  await app.click("Don't save");
  await expect.poll(() => readdirSync(join(app.workspace, "designer/drafts"))).toEqual([]);
});

test("a file that changes on disk is reloaded or kept, as the user chooses", async ({ app }) => {
  await app.launch(writeOrdersFlow(app));
  const theirs = (name: string) =>
    app.write("flow.json", flowOf("Order totals", [action("Limit", name, [])]));

  theirs("First");
  await app.click("Reload");
  await expect.poll(() => tileNames(app)).toEqual(["First"]);
  await expect.poll(() => isUnsaved(app)).toBe(false);
  await app.click("Undo");
  await expect.poll(() => tileNames(app)).toEqual(NAMES);

  theirs("Second");
  await app.press("Ctrl+S");
  await app.find("Overwrite");
  await app.click("Cancel");
  expect(app.read("flow.json")).toContain("Second");
  await app.click("Keep mine");
  expect((await save(app)).actions.map(({ name }) => name)).toEqual(NAMES);

  rmSync(join(app.folder, "flow.json"));
  await expect.poll(() => app.text(".toast")).toContain("no longer on disk");
  expect((await save(app)).actions).toHaveLength(4);
});

test("a file that is no flow is refused in words, and the app still starts", async ({ app }) => {
  await app.launch(
    app.write("broken.json", '{"actions": ['),
    app.write("sql.json", { databaseType: "MYSQL", actions: [] }),
  );
  await expect
    .poll(() => app.texts(".toast"))
    .toEqual([expect.stringContaining("not valid JSON"), expect.stringContaining("MySQL")]);
  await app.find("Blank flow");
});

test("a run shows its progress, and cancelling it writes nothing", async ({ app }) => {
  app.write("numbers.csv", `n\n${Array.from({ length: 50_000 }, (_, index) => index).join("\n")}\n`);
  const everyPair = "SELECT MAX(SHA1(CONCAT(a.n, b.n))) AS highest FROM Numbers a CROSS JOIN Numbers b";
  const tiles = [
    input("Numbers", "numbers.csv"),
    action("SQL", "Pairs", ["Numbers"], { statements: [everyPair] }),
    output("Highest", "Pairs"),
  ];
  await app.launch(app.write("flow.json", flowOf("Long", tiles)));
  await app.click("Run");
  await expect.poll(() => app.text(".run-control")).toMatch(/^[1-9].* rows read/);
  await app.click(tile("Numbers"));
  await expect.poll(() => app.text(".preview-size")).toContain("50,000 rows");
  await app.screenshot("running");

  await app.click("Cancel");
  await expect.poll(() => app.text(".toast")).toContain("cancelled");
  await app.find("Run");
  expect(await app.cli("data", "list")).toEqual([]);
});
