import { expect } from "vitest";
import { test } from "./support/app.ts";
import {
  action,
  filter,
  flowOf,
  formula,
  input,
  ORDERS,
  output,
  previewColumn,
  save,
  tile,
  tileNames,
  wires,
  writeOrdersFlow,
} from "./support/canvas.ts";

const heading = (name: string) => ({
  css: `[role=columnheader][aria-label="${name}"] .grid-heading-name .truncate`,
});
const cell = (row: number, column: number) => ({
  css: `[aria-rowindex="${row + 1}"] [role=gridcell][aria-colindex="${column}"]`,
});

test("the grid marks, sorts, finds, copies, resizes and profiles", async ({ app }) => {
  app.write("orders.csv", ORDERS);
  const expressions = [
    { fieldName: "product", expression: "IF(`product` = 'Mug', '', NULLIF(`product`, ''))" },
    { fieldName: "revenue", expression: "`units` * `price`" },
  ];
  const tiles = [
    input("Orders", "orders.csv"),
    action("ExpressionEvaluator", "Revenue", ["Orders"], { expressions }),
    filter("Large", "Revenue", "`revenue` >= 48"),
    output("Sales", "Large"),
  ];
  await app.launch(app.write("flow.json", flowOf("Orders", tiles)));
  await expect.poll(() => app.texts(".wire-count")).toEqual(["6", "6", "4"]);
  await app.click(tile("Revenue"));
  await expect
    .poll(() => previewColumn(app, "product"))
    .toEqual(["Kettle", "Kettle", "Toaster", "", "Toaster", null]);
  await expect.poll(() => app.texts("[data-mark=added] .grid-heading-name")).toEqual(["revenue"]);
  await expect.poll(() => app.texts("[data-mark=changed] .grid-heading-name")).toEqual(["product"]);

  await app.click("Menu of revenue");
  await app.click("Sort descending");
  await expect.poll(() => previewColumn(app, "revenue")).toEqual(["142", "71", "60", "48", "20", "4"]);

  await app.fill("Find in rows", "kettle");
  await expect.poll(() => app.texts(`${cell(3, 2).css}[id] mark`)).toEqual(["Kettle"]);
  await app.press("Enter");
  await expect.poll(() => app.texts(`${cell(5, 2).css}[id] mark`)).toEqual(["Kettle"]);

  await app.drag(cell(1, 1), cell(2, 3));
  await app.press("Ctrl+C");
  await expect.poll(() => app.desktop.clipboard()).toBe("South\tToaster\t4\nNorth\tToaster\t2");

  const [edge, before] = [await app.find("Width of region"), await app.find(cell(1, 2))];
  await app.drag(edge, { x: edge.x + 40, y: edge.y });
  await expect.poll(async () => (await app.find(cell(1, 2))).x - before.x).toBe(40);

  await app.click(heading("product"));
  await expect.poll(() => app.texts(".profile dd")).toEqual(["1 (17%)", "3", "(empty)", "Toaster"]);
  await app.click(heading("revenue"));
  await expect.poll(() => app.texts(".tile-lineage")).toEqual(["units, price", "units, price, revenue"]);
  await app.screenshot("profile and lineage");
});

test("a column's menu adds the matching tile", async ({ app }) => {
  await app.launch(writeOrdersFlow(app));
  await app.click(tile("Large"));
  const headings = async () => (await app.grid("Preview"))[0];
  async function ask(column: string, ...entries: string[]) {
    await app.click(`Menu of ${column}`);
    for (const entry of entries) await app.click(entry, { within: ".menu" });
  }

  await app.click(cell(1, 1), { button: "right" });
  await app.screenshot("column menu");
  await app.click('Filter to "North"');
  await expect.poll(() => previewColumn(app, "revenue")).toEqual(["60", "71"]);

  await ask("units", "Drop column");
  await expect.poll(headings).toEqual(["region", "product", "price", "revenue"]);
  await ask("price", "Change type", "Text");
  await app.find({ css: "[aria-label=price] [aria-label=Text]" });
  await ask("product", "Rename…");
  await app.fill("New name", "item\n", { within: ".dialog" });
  await expect.poll(headings).toEqual(["region", "item", "price", "revenue"]);
  await ask("region", "Group by this column");
  await expect
    .poll(() => app.grid("Preview"))
    .toEqual([
      ["region", "Rows"],
      ["North", "2"],
    ]);
  await expect
    .poll(() => wires(app))
    .toEqual(expect.arrayContaining(["Rename product > Sales", "Rename product > Rows per region"]));
});

test("a dialog that a column's menu opens takes the focus once, and gives it back to the grid", async ({
  app,
}) => {
  await app.launch(writeOrdersFlow(app));
  await app.click(tile("Large"));
  await app.click("Menu of product");
  await app.find("Rename…");
  await app.browser.execute(() => {
    addEventListener("focusin", ({ target }) => {
      if ((target as Element).ariaLabel === "New name")
        document.body.dataset.taken = `${document.body.dataset.taken ?? ""}x`;
    });
  });
  await app.click("Rename…");
  await app.find({ css: ".dialog input:focus" });
  expect(await app.browser.execute(() => document.body.dataset.taken)).toBe("x");
  await app.press("Escape");
  await app.find({ css: "[role=grid]:focus-within" });
});

test("a join shows how its sides matched, and lineage passes through Meta Select", async ({ app }) => {
  app.write("orders.csv", ORDERS);
  app.write("managers.csv", "area,manager\nNorth,A\nNorth,B\nSouth,C\nWest,D\n");
  const flow = flowOf("Joined", [
    input("Orders", "orders.csv"),
    input("Managers", "managers.csv"),
    action("MergeJoin", "Join", ["Orders", "Managers"], {
      joinType: "INNER",
      keys1: ["region"],
      keys2: ["area"],
    }),
    action("SchemaAction", "Schema", ["Join"]),
    formula("Shout", "Schema", "name", "UPPER(`name`)"),
    action("MetaSelectAction", "Select", ["Join", "Shout"], {
      dataInput: "Join",
      configInput: "Shout",
      nameField: "name",
      exprField: "expr",
    }),
  ]);
  await app.launch(app.write("flow.json", flow));
  await app.click(tile("Join"));
  await expect
    .poll(async () => (await app.text(".join-summary")).replace(/\s+/g, " "))
    .toBe("Left 4 matched, 2 unmatched Right 3 matched, 1 unmatched Multiplies rows: 4 left rows become 6");
  await app.screenshot("join");
  await app.click("2 unmatched");
  await expect.poll(() => previewColumn(app, "region")).toEqual(["East", "East"]);
  await app.click(tile("Join"));
  await app.click("1 unmatched");
  await expect.poll(() => previewColumn(app, "area")).toEqual(["West"]);
  await app.click("Fit to window");

  await app.click(tile("Select"));
  await app.click(heading("MANAGER"));
  await expect.poll(() => tileNames(app, "[data-lineage=true]")).toEqual(["Managers", "Join", "Select"]);
});

test("a sample is labelled and then replaced, and the row that fails can be seen", async ({ app }) => {
  const rows = Array.from(
    { length: 60_000 },
    (_, index) => `${index},${index === 59_998 ? "oops" : `${index}`} units,padding text`,
  );
  app.write("stock.csv", `id,amount,note\n${rows.join("\n")}\n`);
  const tiles = [
    input("Stock", "stock.csv"),
    formula("Count", "Stock", "count", "CAST(REPLACE(`amount`, ' units', '') AS LONG)"),
    output("Counts", "Count"),
  ];
  await app.launch(app.write("flow.json", flowOf("Stock", tiles)));

  await app.browser.execute(() => {
    const note = () => document.querySelector(".preview-bar .badge")?.textContent;
    new MutationObserver(() => {
      const seen = document.body.dataset.seen ?? "";
      if (note() && !seen.endsWith(`${note()};`)) document.body.dataset.seen = `${seen}${note()};`;
    }).observe(document.body, { subtree: true, childList: true });
  });
  await app.click(tile("Stock"));
  await expect.poll(() => app.browser.execute(() => document.body.dataset.seen)).toBe("Sample;All data;");
  await expect.poll(() => app.text(".preview-size")).toBe("60,000 rows × 3 columns");
  await app.click(cell(1, 1));
  await app.press("Ctrl+ArrowDown");
  await expect.poll(async () => (await previewColumn(app, "id"))?.at(-1)).toBe("59999");
  expect((await app.grid("Preview")).length).toBeLessThan(30);

  await app.click("Run");
  await expect.poll(() => app.text(".toast")).toContain('The run failed at "Count"');
  await expect
    .poll(async () => (await app.grid("Failed rows"))[1])
    .toEqual(expect.arrayContaining(["59998", "oops units"]));
  await expect.poll(() => tileNames(app, "[data-status=error]")).toEqual(["Count"]);
  await app.screenshot("failed row");
});

test("millions of rows and 1,500 columns are drawn only where they are in sight", async ({ app }) => {
  const names = Array.from({ length: 1500 }, (_, index) => `c${index}`);
  app.write("wide.csv", `${names.join()}\n${names.map((_, index) => index).join()}\n`);
  const series = action("ExpressionRowGenerator", "Tall", [], {
    rowCount: 2_000_000,
    expressions: [{ fieldName: "n", expression: "ROW_NUMBER()" }],
  });
  await app.launch(app.write("flow.json", flowOf("Big", [input("Wide", "wide.csv"), series])));

  await app.click(tile("Wide"));
  await app.click(cell(1, 1));
  await app.press("End");
  await expect.poll(() => previewColumn(app, "c1499")).toEqual(["1499"]);
  expect((await app.grid("Preview"))[0]?.length).toBeLessThan(20);

  await app.click(tile("Tall"));
  await expect.poll(() => app.text(".preview-size")).toContain("2,000,000 rows");
  await app.click(cell(1, 1));
  await app.press("Ctrl+End");
  await expect.poll(async () => (await previewColumn(app, "n"))?.at(-1)).toBe("2000000");
});

test("the formula editor highlights, completes, explains and underlines", async ({ app }) => {
  await app.launch(writeOrdersFlow(app));
  await app.click(tile("Revenue"));
  await expect.poll(() => app.texts(".token-column")).toEqual(["`units`", "`price`"]);
  await expect.poll(() => app.text(".formula-result")).toMatch(/Floating decimal\s+60 · 20 · 71/);

  const offered = () => app.text(".cm-tooltip-autocomplete [aria-selected]");
  async function accept(typed: string, shown: RegExp, becomes: string) {
    await app.type(typed);
    await expect.poll(offered).toMatch(shown);
    await app.screenshot(`completing ${typed}`);
    await app.press("Tab");
    await expect.poll(() => app.text(".cm-content")).toBe(becomes);
  }
  await app.fill("Formula", "");
  await accept("roun", /^ROUND/, "ROUND()");
  await accept("pri", /^price\s*Floating decimal/, "ROUND(`price`)");
  await app.type(", 0");
  await expect.poll(() => app.text(".formula-signature code")).toMatch(/^ROUND\(/);
  await expect.poll(() => previewColumn(app, "revenue")).toEqual(["20", "20", "36", "4", "36", "4"]);

  await app.fill("Formula", "");
  await accept("@@DX_ACTION_N", /^@@DX_ACTION_NAME/, "@@DX_ACTION_NAME");

  await app.fill("Formula", "1 + `prise` ");
  await expect.poll(() => app.texts(".cm-lintRange")).toEqual(["`prise`"]);
  await expect.poll(() => app.text(".field-fault")).toMatch(/Did you mean .price/);
  await expect.poll(async () => (await app.grid("Incoming rows")).length).toBe(7);
  await app.screenshot("formula fault");

  await app.fill("Formula", "");
  await app.click("Browse functions");
  await app.fill("Search functions", "upper");
  await app.screenshot("function browser");
  await app.click("Insert UPPER");
  await app.find({ css: ".cm-focused" });
  await app.type("`region`");
  await expect.poll(() => previewColumn(app, "revenue")).toContain("NORTH");
  expect(JSON.stringify(await save(app))).toContain('"UPPER(`region`)"');
});

test("the column that a tile adds is brought into sight, and stray spaces show", async ({ app }) => {
  const names = Array.from({ length: 40 }, (_, index) => `c${index}`);
  app.write("wide.csv", `${names.join()}\n${names.join()}\n`);
  const tiles = [input("Wide", "wide.csv"), formula("Pad", "Wide", "padded", "CONCAT(' ', c0, ' ')")];
  await app.launch(app.write("flow.json", flowOf("Wide", tiles)));
  await app.click(tile("Pad"));
  await expect.poll(() => previewColumn(app, "padded")).toEqual([" c0 "]);
  await expect.poll(() => app.texts("[data-space-before][data-space-after]")).toEqual(["c0"]);

  // The profile takes the room in which the column stood.
  await app.click(heading("padded"));
  await app.find("Close profile");
  await app.find(cell(1, 41));
  await app.screenshot("added column");
});
