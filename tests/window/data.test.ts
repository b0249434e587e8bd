import { join } from "node:path";
import { expect } from "vitest";
import { type App, test } from "./support/app.ts";
import { action, flowOf, formula, input, output, previewColumn, save, tile } from "./support/canvas.ts";
import { dropFiles } from "./support/dropFiles.ts";

const names = (app: App) => app.texts(".searched-list .list-item .truncate:first-child");
const shownRows = async (app: App, dataset: string) =>
  (await app.cli<{ rows: unknown[][] }>("data", "show", dataset)).rows;

const totalsFlow = (tax: string) =>
  flowOf("Nightly totals", [
    action("LoadFromVault", "Sales", []),
    formula("Add tax", "Sales", "tax", tax),
    output("Totals", "Add tax"),
  ]);

test("a clean file is imported by a drop, and a messy one after its settings are checked", async ({
  app,
}) => {
  const clean = app.write("Regions.csv", "region,manager\nNorth,Ann\nSouth,\n");
  const messy = app.write(
    "Orders.csv",
    "Orders in April\n\nid;day;amount;count\n001;01/04/2031;1.234,5;2\n002;02/04/2031;7,25;some\n003;03/04/2031;8;4\n",
  );
  await app.launch();
  await app.click("Data");
  await expect.poll(() => app.text(".empty-state")).toContain("No datasets yet");
  await app.screenshot("data empty");

  await dropFiles(app, [clean, messy]);
  await expect.poll(() => app.text(".read-notices")).toContain("month before day");
  await expect.poll(() => app.texts(".read-lines [data-role=header]")).toEqual(["id;day;amount;count"]);
  await expect.poll(() => app.text(".read-settings")).toContain("Auto: Semicolon");
  await app.screenshot("data import");

  await app.choose("Date order", "Day first");
  await app.choose("Type of count", "Integer");
  await expect
    .poll(() => app.text(".read-notices [role=alert]"))
    .toMatch(/^Line 5: "some" in column "count"/);
  await app.choose("Bad values of count", "Make null");
  await expect.poll(() => app.text(".read-columns")).toContain("Bad values: 1 null");
  await app.choose("Type of day", "Date");
  await app.fill("Date pattern of day", "MM/dd/yyyy");
  await expect.poll(async () => (await app.grid("First rows"))[1]?.[1]).toBe("2031-01-04");
  await app.screenshot("data import overrides");
  await app.fill("Date pattern of day", "");
  await app.fill("Dataset name", "April");
  await app.click("Import");

  await expect.poll(() => names(app)).toEqual(["April", "Regions"]);
  await expect
    .poll(() => app.grid("Dataset rows"))
    .toEqual([
      ["id", "day", "amount", "count"],
      ["001", "2031-04-01", "1234.5", "2"],
      ["002", "2031-04-02", "7.25", null],
      ["003", "2031-04-03", "8", "4"],
    ]);

  await app.click("Import files…");
  await app.desktop.answerDialog("Import files", clean);
  await app.click("Add to its rows");
  await app.click("Import");
  await expect.poll(() => app.text(".detail-heading")).toContain("4 rows");

  await app.fill("Search datasets", "AMOUNT");
  await expect.poll(() => names(app)).toEqual(["April"]);
});

test("a dataset shows its schema, versions, flows and runs, and can be exported, restored and deleted", async ({
  app,
}) => {
  await app.cli("data", "import", app.write("Sales.csv", "item,price\n=1+1,10\n"));
  await app.launch();
  await app.click("Data");
  await expect
    .poll(() => app.grid("Dataset rows"))
    .toEqual([
      ["item", "price"],
      ["=1+1", "10"],
    ]);

  await app.cli("run", app.write("flow.json", totalsFlow("`price` * 0.25")));
  await expect(app.cli("run", app.write("flow.json", totalsFlow("`prize`")))).rejects.toThrow();
  await app.cli("data", "import", app.write("Sales.csv", "item,price\n<b>wrong</b>,0\nlamp,12.5\n"));
  await expect.poll(() => names(app)).toEqual(["Sales", "Totals"]);
  await expect.poll(async () => (await app.grid("Dataset rows"))[1]).toEqual(["<b>wrong</b>", "0"]);

  await app.click("Schema");
  await expect.poll(() => app.text(".listing")).toMatch(/price\s+Floating decimal\s+DOUBLE/);
  await app.click("Flows", { within: ".tabs" });
  await expect.poll(() => app.text(".listing")).toMatch(/Reads\s+Nightly totals/);
  await app.click("Runs");
  await expect.poll(() => app.text(".listing")).toMatch(/Failed.*prize.*Succeeded.*1 row to Totals/s);
  await app.screenshot("data runs");

  await app.click("Versions");
  await app.find("View version 1");
  await app.screenshot("data versions");
  await app.click("View version 1");
  await expect.poll(async () => (await app.grid("Dataset rows"))[1]).toEqual(["=1+1", "10"]);
  await app.setTheme("Dark");
  await app.screenshot("data earlier version dark");
  await app.click("Restore this version");
  await expect.poll(() => shownRows(app, "Sales")).toEqual([["=1+1", 10]]);

  await app.click("Export");
  await app.click("CSV…");
  await app.desktop.answerDialog("Export dataset", join(app.folder, "exported.csv"));
  await expect.poll(() => app.read("exported.csv")).toBe("item,price\n'=1+1,10\n");

  await app.click("Dataset actions");
  await app.click("Rename…");
  await app.fill("Name", "Totals\n");
  await expect.poll(() => app.text(".dialog")).toContain("already a dataset");
  await app.fill("Name", "Revenue\n");
  await expect.poll(() => names(app)).toEqual(["Revenue", "Totals"]);

  for (const answer of ["Cancel", "Delete"]) {
    expect(await shownRows(app, "Revenue")).toHaveLength(1);
    await app.click("Dataset actions");
    await app.click("Delete…");
    await expect.poll(() => app.text(".dialog")).toContain("It is read by “Nightly totals”");
    await app.click(answer);
  }
  await expect.poll(() => names(app)).toEqual(["Totals"]);

  await app.click("Run history");
  await app.click("Nightly totals");
  await app.find(tile("Add tax"));
});

test("a run leads to its dataset, which leads to a card and a policy", async ({ app }) => {
  const sales = "item,sold,price\nlamp,2031-01-05,10\nrug,2031-02-07,30\nlamp,2031-02-09,12\n";
  await app.cli("data", "import", app.write("Sales.csv", sales));
  await app.launch(app.write("flow.json", totalsFlow("`price` * 0.25")));
  await app.click("Run");
  await app.click("View", { within: ".toasts" });
  await expect.poll(() => app.text(".detail-heading h2")).toBe("Totals");

  const title = () => app.text(".card-frame h2");
  await app.click("New card");
  await app.click("Bar");
  await expect.poll(title).toBe("Total price by item");
  await app.click("Line");
  await expect.poll(title).toBe("Total price by month");
  await app.fill("Title", "Takings");
  await app.click("Number");
  await expect.poll(() => app.text(".card-headline")).toBe("52");
  expect(await title()).toBe("Takings");

  await app.click("Data");
  await app.click("Policies");
  await app.click("Add policy");
  await app.fill("Policy name", "Lamps");
  await expect.poll(() => app.texts(".embeds-suggestions button")).toEqual(["lamp", "rug"]);
  await app.fill("Values", "Lamp\n");
  await app.choose("Users", ["Workspace Owner"]);
  await app.click("Save policy");
  await expect.poll(() => app.text(".detail-scroll")).toMatch(/still see every row.*No row matches/s);
  await app.click("Edit Lamps");
  await app.click("Remove Lamp");
  await app.fill("Values", "LA");
  await expect.poll(() => app.texts(".embeds-suggestions button")).toEqual(["lamp"]);
  await app.click("Add lamp");
  await app.click("Save policy");
  await expect.poll(() => app.text(".listing tbody")).toMatch(/item equals “lamp”\s+1 user\s+2$/);

  await app.click("Dataset actions");
  await app.click("Delete…");
  await expect.poll(() => app.text(".dialog")).toContain("It is read by 1 card.");
});

test("the last of ten million rows can be reached", async ({ app }) => {
  const million = Array.from({ length: 1_000_000 }, (_, index) => index).join("\n");
  const file = app.write("Numbers.csv", `n\n${million}\n`);
  for (let batch = 0; batch < 10; batch++) await app.cli("data", "import", file, "--append");
  await app.launch();
  await app.click("Data");
  await expect.poll(() => app.text(".detail-heading")).toContain("10,000,000 rows");
  await app.click({ css: "[role=gridcell]" });
  await app.press("Ctrl+End");
  await expect.poll(async () => (await app.grid("Dataset rows")).at(-1)).toEqual(["999999"]);
  expect((await app.texts(".grid-gutter")).at(-1)).toBe("10,000,000");
});

test("an Input tile's overrides change its preview, are saved, and hold on the command line", async ({
  app,
}) => {
  app.write("parcels.csv", "Parcels sent\nzip|sent|kg\n10001|01/04/2031|1,250\n94105|02/04/2031|2,500\n");
  const flow = app.write(
    "flow.json",
    flowOf("Parcels", [input("Parcels", "parcels.csv"), output("Sent", "Parcels")]),
  );
  await app.launch(flow);
  await app.click(tile("Parcels"));
  await expect.poll(() => previewColumn(app, "kg")).toEqual(["1250", "2500"]);
  await expect.poll(() => app.text(".read-settings")).toContain("Auto: Pipe");
  await app.screenshot("input read settings");

  await app.choose("Decimal mark", "1.234,5");
  await app.choose("Date order", "Day first");
  await expect.poll(() => previewColumn(app, "sent")).toEqual(["2031-04-01", "2031-04-02"]);
  await app.choose("Type of zip", "Text");
  await app.click("Footer, spaces and nulls");
  await app.fill("Footer rows", "1");
  await expect.poll(() => previewColumn(app, "kg")).toEqual(["1.25"]);
  await app.screenshot("input read settings overridden");

  const { actions } = await save(app);
  const read = {
    decimalMark: "comma",
    dateOrder: "dayFirst",
    skipFooter: 1,
    columns: [{ name: "zip", type: "STRING" }],
  };
  expect(actions[0]?.inlay).toMatchObject({ file: "parcels.csv", read });
  await app.cli("run", flow);
  expect(await shownRows(app, "Sent")).toEqual([["10001", "2031-04-01", 1.25]]);

  await app.click("Detect all");
  await expect.poll(() => previewColumn(app, "kg")).toEqual(["1250", "2500"]);
});
