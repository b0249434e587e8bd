/** What the window shows while Rust is slow to answer, as it is on a busy machine or a large workspace. */

import { expect } from "vitest";
import { type App, test } from "./support/app.ts";
import { action, flowOf, tile } from "./support/canvas.ts";

/** Longer than the pause between two polls. */
const SLOW = 1500;

/** Starts noting each text that an element takes, however briefly, and returns a reader of the notes. */
async function watch(app: App, selector: string) {
  await app.browser.execute((selector) => {
    const seen = new Set<string>();
    Object.assign(window, { seen });
    const note = () => {
      for (const element of document.querySelectorAll(selector)) seen.add(element.textContent);
    };
    new MutationObserver(note).observe(document.body, {
      childList: true,
      characterData: true,
      subtree: true,
    });
  }, selector);
  return () => app.browser.execute(() => [...(window as unknown as { seen: Set<string> }).seen]);
}

test("polled pages still fill, and a picker shows no id while its list loads", async ({ app }) => {
  await app.launch();
  await app.click("Apps");
  await app.click("Add the examples");
  await app.find("Open two copies");
  await app.click("Flows");

  await app.delayAnswers(SLOW);
  await app.click("People");
  await app.find("New user");
  await expect.poll(() => app.text("nav[aria-label='User list']")).toContain("Workspace Owner");

  const seen = await watch(app, "button[aria-label=sales]");
  await app.click("Apps");
  await app.find({ css: "button[aria-label=sales]" });
  expect(await seen()).toEqual(["Loading…", expect.stringMatching(/^Example /)]);
});

test("an Input on a dataset never shows the form for a file", async ({ app }) => {
  await app.cli("data", "import", app.write("Sales.csv", "item\nlamp\n"));
  await app.launch(app.write("flow.json", flowOf("Sales", [action("LoadFromVault", "Sales", [])])));
  await app.find(tile("Sales"));
  await app.delayAnswers(SLOW);
  const seen = await watch(app, ".inspector .field > label");
  await app.click(tile("Sales"));
  await app.find("Workspace dataset");
  expect(await seen()).toContain("Workspace dataset");
  expect(await seen()).not.toContain("File, folder or pattern");
});

test("a restored version stays on show until the list has caught up", async ({ app }) => {
  for (const item of ["lamp", "mistake"])
    await app.cli("data", "import", app.write("Sales.csv", `item\n${item}\n`));
  await app.launch();
  await app.click("Data");
  await app.click("Versions");
  await app.click("View version 1");
  await expect.poll(() => app.grid("Dataset rows")).toEqual([["item"], ["lamp"]]);

  await app.delayAnswers(SLOW);
  const seen = await watch(app, "[role=gridcell]");
  await app.click("Restore this version");
  await expect.poll(() => app.text(".toast")).toContain("as version 3");
  await expect.poll(() => app.grid("Dataset rows")).toEqual([["item"], ["lamp"]]);
  expect(await seen()).not.toContain("mistake");
});
