import { join } from "node:path";
import { expect } from "vitest";
import { test } from "./support/app.ts";
import {
  inlet,
  isUnsaved,
  ORDERS,
  onCanvas,
  outlet,
  previewColumn,
  tile,
  tileNames,
  wires,
} from "./support/canvas.ts";

const TOTALS = [
  ["region", "total"],
  ["North", "131"],
  ["East", "48"],
  ["South", "142"],
];

test("a flow built by dragging previews, runs, saves, reopens and agrees with the command line", async ({
  app,
}) => {
  const orders = app.write("orders.csv", ORDERS);
  const flow = join(app.folder, "totals.json");
  await app.launch();
  await app.click("Blank flow");

  let placed = 0;
  async function place(title: string, after?: string) {
    await app.fill("Search tiles", title);
    await app.drag(
      await app.find(title, { within: ".palette" }),
      await onCanvas(app, 0.12 + 0.19 * placed++, 0.4),
    );
    await expect.poll(() => tileNames(app, "[data-selected]")).toEqual([title]);
    if (after) await app.drag(outlet(after), inlet(title));
    await expect.poll(() => wires(app)).toHaveLength(placed - 1);
  }

  await place("Input");
  await app.click("Choose file…");
  await app.desktop.answerDialog("Choose data", orders);
  await expect.poll(() => previewColumn(app, "units")).toEqual(["3", "1", "2", "12", "4", "1"]);

  await place("Add Formula", "orders");
  await app.fill("Column name", "revenue");
  await app.fill("Formula", "`units` * `price`");
  await expect.poll(() => previewColumn(app, "revenue")).toEqual(["60", "20", "71", "48", "142", "4"]);

  await place("Filter Rows", "Add Formula");
  await app.choose("Column", "revenue");
  await app.choose("Operator", "is at least");
  await app.fill("Value", "48");
  await expect.poll(() => previewColumn(app, "revenue")).toEqual(["60", "71", "48", "142"]);

  await place("Group By", "Filter Rows");
  await app.choose("Group by", ["region"]);
  await app.choose("Column", "revenue");
  await app.fill("Column name", "total");
  await expect.poll(() => app.grid("Preview")).toEqual(TOTALS);

  await place("Output", "Group By");
  await app.fill("Dataset name", "Totals");
  await expect.poll(() => tileNames(app, "[data-selected]")).toEqual(["Totals"]);
  await app.click("Run");
  await expect.poll(() => app.text(".toast")).toContain('Wrote 3 rows to "Totals"');
  await expect.poll(() => app.text(tile("Filter Rows").css)).toMatch(/4 rows · .* ms/);
  await app.screenshot("main job");
  const rows = [
    ["North", 131],
    ["East", 48],
    ["South", 142],
  ];
  expect(await app.cli("data", "show", "Totals")).toMatchObject({ rows });

  await app.click("Save");
  await app.desktop.answerDialog("Save flow", flow.replace(".json", ""));
  await expect.poll(() => isUnsaved(app)).toBe(false);
  await expect.poll(() => app.texts(".flow-tab")).toEqual(["totals"]);
  expect(app.read("totals.json")).toContain('"file": "orders.csv"');

  await app.kill();
  await app.launch();
  await app.click("Open a flow");
  await app.desktop.answerDialog("Open flow", flow);
  await app.click(tile("Group By"));
  await expect.poll(() => app.grid("Preview")).toEqual(TOTALS);

  const written = join(app.folder, "written.csv");
  expect(await app.cli("run", flow, "--output", `Totals=${written}`)).toMatchObject({
    outputs: [{ name: "Totals", rows: 3 }],
  });
  expect(await app.cli("data", "show", written)).toMatchObject({ rows });
});

test("a flow can be built by keyboard alone", async ({ app }) => {
  const orders = app.write("orders.csv", ORDERS);
  const focused = () => app.browser.execute(() => document.activeElement?.ariaLabel);

  async function add(title: string) {
    await expect.poll(focused).toBe("Canvas");
    await app.press("A");
    await expect.poll(focused).toBe("Search for a tile");
    await app.type(`${title}\n`);
    await expect.poll(() => tileNames(app, "[data-selected]")).toEqual([title]);
  }

  await app.launch();
  await app.press("Ctrl+N");
  await expect.poll(focused).toBe("Canvas");
  await app.press("Ctrl+I");
  await app.desktop.answerDialog("Choose data", orders);
  await expect.poll(() => tileNames(app)).toEqual(["orders"]);

  await add("Add Formula");
  await app.press("Enter");
  await expect.poll(focused).toBe("Column name");
  await app.type("double");
  while ((await focused()) !== "Formula") await app.press("Tab");
  await app.type("`units` * 2 ");
  await expect.poll(() => previewColumn(app, "double")).toEqual(["6", "2", "4", "24", "8", "2"]);
  await app.press("Escape");

  await add("Append Rows");
  await app.press("ArrowLeft", "ArrowLeft", "C");
  await expect.poll(focused).toBe("Connect orders to");
  await app.type("Append\n");
  await expect.poll(focused).toBe("Canvas");
  await app.press("ArrowRight", "ArrowRight");

  await add("Output");
  await app.press("F2");
  await app.type("Twice\n");
  await app.press("Ctrl+Enter");
  await expect.poll(() => app.text(".toast")).toContain('Wrote 12 rows to "Twice"');
});

test("the first launch offers examples that open and run", async ({ app }) => {
  await app.launch();
  await app.click("Sales by region");
  await app.click("Run");
  await expect.poll(() => app.text(".toast")).toContain("Wrote 2 datasets");
  await expect.poll(() => app.text(".inspector")).toContain("None found");

  await app.click("Start page");
  await expect.poll(() => app.text(".start-recent")).toContain("Sales by region");
});
