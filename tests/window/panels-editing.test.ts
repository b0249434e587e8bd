/** What the forms share, what they store, and what they make of flows that Domo wrote. */

import { expect } from "vitest";
import {
  addTile,
  chooseColumns,
  expectPreview,
  FORM,
  faults,
  openWith,
  row,
  screenshots,
} from "./panels/support.ts";
import { type App, test } from "./support/app.ts";
import { action, input, previewColumn, save, tile, tileNames, wires } from "./support/canvas.ts";

const saved = async (app: App, id: string) => (await save(app)).actions.find((each) => each.id === id);

const focused = (app: App) => app.browser.execute(() => document.activeElement?.ariaLabel);

test("filter rules are stored as Domo's chain, with one kind of operand each", async ({ app }) => {
  const second = {
    leftField: "units",
    operator: "GTE",
    rightValue: { value: "3", type: "LONG" },
    rightExpr: "3",
  };
  const first = { leftField: "colour", operator: "NN", andFilterList: [second], fromDomo: 1 };
  await openWith(app, action("Filter", "Some", ["Sales"], { filterList: [first] }));
  await app.click(tile("Some"));
  await expect.poll(async () => (await faults(app, row("rule 1"))).join()).toContain("colour");
  expect(await faults(app, row("rule 2"))).toEqual([]);
  await expect.poll(() => app.texts(`${row("rule 2").within} .select`)).toEqual(["units", "is at least"]);
  await screenshots(app, "fault");

  await app.choose("Column", "item", row("rule 1"));
  await app.click("Formula", { ...row("rule 2"), index: -1 });
  await expect.poll(async () => (await faults(app, row("rule 2"))).join()).toContain("Enter a value");
  await app.fill("Value", "2 + 2", row("rule 2"));
  await expect.poll(() => previewColumn(app, "units")).toEqual(["12", "4"]);
  expect((await saved(app, "Some"))?.filterList).toMatchObject([
    {
      leftField: "item",
      fromDomo: 1,
      andFilterList: [{ operator: "GTE", rightValue: null, rightExpr: "2 + 2" }],
    },
  ]);

  await app.click("Any rule", FORM);
  await expect.poll(() => previewColumn(app, "units")).toEqual(["3", "1", "12", "4"]);
  await app.click("Remove rule 1", row("group 1"));
  await expect.poll(() => previewColumn(app, "units")).toEqual(["12", "4"]);

  const storedValue = async () =>
    (await save<{ actions: { filterList?: { rightValue: unknown }[] }[] }>(app)).actions.at(-1)
      ?.filterList?.[0]?.rightValue;
  await app.click({ css: '[aria-label="Value is given as"] [value="value"]' }, FORM);
  await app.fill("Value", "2", FORM);
  await expect.poll(() => previewColumn(app, "units")).toEqual(["3", "12", "4", "2"]);
  expect(await storedValue()).toEqual({ value: "2", type: "LONG" });
  await app.choose("Operator", "contains", FORM);
  await expect.poll(() => previewColumn(app, "units")).toEqual(["12", "2"]);
  expect(await storedValue()).toEqual({ value: "2", type: "STRING" });
});

test("a join swaps its sides, and a split keeps its wire while an output is renamed", async ({ app }) => {
  const keys = { step1: "Sales", step2: "Regions", keys1: ["region"], keys2: ["region"] };
  await openWith(
    app,
    action("MergeJoin", "Both", ["Sales", "Regions"], { ...keys, joinType: "LEFT" }),
    action("SplitFilter", "Split", ["Sales"], {
      branches: [{ predicate: "units > 3", table: "Big" }],
      elseTable: "Rest",
    }),
    action("Limit", "After", [], { dependsOn: { 0: { actionId: "Split", outputId: "Rest" } } }),
  );
  await app.click(tile("Both"));
  await expect.poll(() => app.text(".inspector-form .notice")).toContain("Both inputs have “region”");
  await screenshots(app, "clash");
  await app.click("Drop from Regions", FORM);
  await app.click("Swap inputs", FORM);
  await expect.poll(() => previewColumn(app, "manager")).toEqual(["Ada", "Ada", "Bo", "Bo", "Cy"]);

  await app.click("More options", FORM);
  await app.fill("Condition", "units > 3", FORM);
  await expect.poll(() => previewColumn(app, "units")).toEqual(["12", "4", null]);
  expect(await saved(app, "Both")).toMatchObject({
    step1: "Regions",
    schemaModification1: [{ name: "region", remove: true }],
  });

  const before = (await wires(app)).length;
  await app.click(tile("Split"));
  await app.fill("Output for all other rows", "Small", FORM);
  await app.click(tile("After"));
  await expect.poll(() => previewColumn(app, "units")).toEqual(["3", "1", "2"]);
  await expect.poll(() => wires(app)).toHaveLength(before);
});

test("a form is worked by keyboard alone", async ({ app }) => {
  await openWith(app);
  await addTile(app, "Order", "Sales");
  await app.click("Tile name");
  const tabTo = (label: string) =>
    expect.poll(async () => app.press("Tab").then(() => focused(app))).toBe(label);
  async function pick(option: string) {
    await app.press("Enter");
    await expect.poll(() => focused(app)).toBe("Search");
    await app.type(`${option}\n`);
    await expect.poll(() => focused(app)).toBe("Column");
  }

  await tabTo("Column");
  await pick("reg");
  await tabTo("Remove column 1");
  await app.press("Tab", "Enter");
  await expect.poll(() => focused(app)).toBe("Column");
  await pick("uni");
  await expect.poll(() => previewColumn(app, "units")).toEqual(["2", "3", "12", "1", "4"]);

  await app.press("Shift+Tab", "Home");
  await expect.poll(() => previewColumn(app, "units")).toEqual(["1", "2", "3", "4", "12"]);
  await expect.poll(() => focused(app)).toBe("Move column 1");
  await tabTo("Remove column 1");
  await app.press("Enter");
  await expect.poll(() => previewColumn(app, "units")).toEqual(["2", "3", "12", "1", "4"]);
  await expect.poll(() => focused(app)).toBe("Remove column 1");
});

test("1,500 columns are listed a page at a time", async ({ app }) => {
  const names = Array.from({ length: 1500 }, (_, index) => `c${index + 1}`);
  app.write("wide.csv", `${names.join()}\n${names.map((_, index) => index + 1).join()}\n`);
  await openWith(app, input("Wide", "wide.csv"));
  await addTile(app, "Select Columns", "Wide");
  await expect.poll(() => app.text(".panel-chooser")).toContain("0 of 1,500");
  await app.click("Choose columns", FORM);
  await app.click("Choose all");
  await expect.poll(() => app.text(".panel-pager")).toContain("1–20 of 1,500");
  await app.fill("Search", "c149");
  await app.click("Clear matches");
  await app.press("Escape");
  await expect.poll(() => app.text(".panel-pager")).toContain("1–20 of 1,489");
  await expect.poll(() => app.texts(".panel-row")).toHaveLength(20);

  await app.click("Find column", FORM);
  await app.pick("c1234");
  await app.fill("New name", "first", row("column 1233"));
  await screenshots(app, "wide");
  await app.click("Move column 1233", FORM);
  await app.press("Home");
  await expect
    .poll(async () => (await app.grid("Preview")).map((cells) => cells.slice(0, 2)))
    .toEqual([
      ["first", "c1"],
      ["1234", "1"],
    ]);
});

test("an Input reads a dataset, and an Output writes partitions", async ({ app }) => {
  await app.cli("data", "import", app.write("stock.csv", "shop,units\nA,1\nB,2\n"), "--name", "Stock");
  await openWith(app);
  await addTile(app, "Input", "Sales");
  await app.click("Dataset", FORM);
  await app.choose("Workspace dataset", "Stock", FORM);
  await expect.poll(() => tileNames(app, "[data-selected]")).toEqual(["Stock"]);
  await app.choose("Read", "Batches that pass a formula", FORM);
  await app.fill("Batch formula", "batch.id < 0", FORM);
  await expect.poll(() => app.text(".preview-size")).toContain("0 rows");
  await screenshots(app, "dataset");
  await app.choose("Read", "All rows", FORM);
  await expectPreview(app, "shop | units \n A | 1 \n B | 2");

  await addTile(app, "Output", "Stock");
  await app.fill("Dataset name", "Kept", FORM);
  await app.choose("Update method", "Append", FORM);
  await app.choose("Partition by", "shop", FORM);
  await app.fill("Keep the partitions where", "partition.name = 'B'", FORM);
  // Choosing what is already chosen must leave the partitions alone.
  await app.choose("Update method", "Append", FORM);
  await screenshots(app, "partitions");
  await save(app);
  await app.cli("run", `${app.folder}/flow.json`);
  expect(await app.cli("data", "show", "Kept")).toMatchObject({ rows: [["B", 2]] });
});

test("cells from a spreadsheet paste into a Fixed Input", async ({ app }) => {
  await openWith(app);
  await addTile(app, "Fixed Input", "Sales");
  await app.desktop.setClipboard('a\t"say ""hi"""\r\n\tb\r\n');
  await app.click("Column 1, row 1", FORM);
  await app.press("Ctrl+V");
  await expectPreview(app, 'Column 1 | Column 2 \n a | say "hi" \n ∅ | b');
  await app.click("Remove column 1", FORM);
  await expectPreview(app, 'Column 2 \n say "hi" \n b');
});

test("a tile that does not run locally shows what it holds and takes a stand-in", async ({ app }) => {
  await openWith(
    app,
    action("PythonEngineAction", "Score", ["Sales"], { script: "print('<b>')" }),
    action("Mystery", "Odd", ["Regions"], { strength: 11, modes: ["fast", "loose"] }),
  );
  await app.click(tile("Odd"));
  await expect.poll(() => app.text(".inspector-form")).toContain("Mystery does not run");
  await expect.poll(() => app.texts(".panel-held dd")).toEqual(["11", "fast, loose"]);
  await screenshots(app, "unknown");

  await app.click(tile("Score"));
  await expect.poll(() => app.text(".inspector-form")).toContain("print('<b>')");
  await app.click("Choose a stand-in…", FORM);
  await app.desktop.answerDialog("Choose data", app.write("scores.csv", "score\n9\n"));
  await expectPreview(app, "score \n 9");
  await screenshots(app, "script");
});

test("a blank is asked for without alarm, and messages move no field while one is typed in", async ({
  app,
}) => {
  await openWith(app);
  await addTile(app, "Add Formula", "Sales");
  await expect.poll(() => app.texts(".field-fault[data-tone=info]")).toEqual(["Name the new column."]);
  await expect.poll(() => tileNames(app, "[data-status=unfinished]")).toEqual(["Add Formula"]);

  const below = async () => (await app.find("Add formula", FORM)).y;
  const prompted = await below();
  await app.fill("Column name", "twice");
  await expect.poll(() => faults(app)).not.toContain("Name the new column.");
  expect(await below()).toBe(prompted);

  await app.fill("Formula", "units * 2 ");
  await expect.poll(() => faults(app)).toEqual([]);
  await app.click("Formula", FORM);
  const clear = await below();
  await app.type("+ nothing ");
  await expect.poll(() => app.text(".field-fault[data-tone=error]")).toContain("nothing");
  await expect.poll(() => tileNames(app, "[data-status=error]")).toEqual(["Add Formula"]);
  expect(await below()).toBe(clear);
  await app.screenshot("floating fault");

  await app.click("Add formula", FORM);
  await app.find("Remove formula 2", FORM);
  expect(await app.texts("[data-room]")).toEqual([]);
});

test("a value is chosen from the data, and a column that no list has is chosen by typing it", async ({
  app,
}) => {
  await openWith(app);
  await addTile(app, "Filter Rows", "Sales");
  await app.choose("Column", "region", FORM);
  await app.click("Choose from the data", FORM);
  await expect.poll(() => app.texts(".choice kbd")).toEqual(["2", "2", "1"]);
  await app.screenshot("values");
  await app.pick("East");
  await expectPreview(app, "region | item | units \n East | ∅ | 2");

  await addTile(app, "Select Columns", "Filter Rows");
  await chooseColumns(app, ["units", "_BATCH_ID_"]);
  await expectPreview(app, "units | _BATCH_ID_ \n 2 | 1");
});

test("a query's form lists the columns of its tables", async ({ app }) => {
  await openWith(app);
  await addTile(app, "SQL", "Sales");
  await app.choose("Reads from", ["Regions"]);
  await app.click("Regions · 2 columns", FORM);
  await expect.poll(() => app.texts(".panel-columns li")).toEqual(["region", "manager"]);
  await app.screenshot("tables");
});

test("settings of the wrong shape are mended as JSON, which keeps what is not touched", async ({ app }) => {
  await openWith(app, action("Limit", "Odd", ["Sales"], { limit: [2], mystery: true }));
  const write = (text: string) => app.fill("Settings", text, { within: ".dialog" });
  await app.click(tile("Odd"));
  await app.click("Mend its JSON…");
  await write('{"limit": ');
  await app.click("Apply");
  await expect.poll(() => app.text(".dialog .field-fault")).toContain("line 1");
  await app.screenshot("json");
  await write('{"limit": 2, "mystery": true}');
  await app.click("Apply");
  await app.find("Rows to keep", FORM);
  await expect.poll(() => previewColumn(app, "units")).toEqual(["3", "1"]);

  await app.click(tile("Sales"));
  await app.click("Tile menu");
  await app.click("Edit as JSON…");
  await app.click({ css: ".inspector-json" });
  await app.press("Ctrl+End", "Space");
  await app.click("Apply");
  await expect.poll(() => app.texts(".dialog")).toEqual([]);
  const { actions } = await save(app);
  expect(actions[0]).toMatchObject(input("Sales", "Sales.csv"));
  expect(actions.at(-1)).toMatchObject({ limit: 2, mystery: true, dependsOn: ["Sales"] });
});
