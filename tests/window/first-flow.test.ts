import { expect } from "vitest";
import { test } from "./support/app.ts";
import {
  action,
  flowOf,
  inlet,
  input,
  ORDERS,
  outlet,
  output,
  previewColumn,
  tile,
  tileNames,
  wires,
} from "./support/canvas.ts";

test("a first flow on an untidy file always has a way forward", async ({ app }) => {
  const file = app.write(
    "releases.csv",
    "version,name,ended\n1,Ash,2030-01-01\n2,Birch,2031-01-01\n3,Cedar\n",
  );
  await app.launch();
  await app.click("From a data file");
  await app.desktop.answerDialog("Choose data", file);
  await expect.poll(() => app.text(".preview")).toContain("set ragged rows to pad or skip");
  expect(await app.text()).not.toContain("--");
  await app.find("Ragged rows");
  await expect.poll(async () => (await app.text(".inspector")).match(/set ragged rows/g)).toHaveLength(1);
  await app.screenshot("untidy file");

  await app.choose("Ragged rows", "Pad short rows");
  await expect.poll(() => previewColumn(app, "name")).toEqual(["Ash", "Birch", "Cedar"]);

  await app.fill("Search tiles", "Duplicates");
  await app.click("Remove Duplicates", { within: ".palette" });
  await expect.poll(() => app.text(".palette")).toContain("Add Formula");
  await expect.poll(() => tileNames(app)).toHaveLength(2);
  await app.press("Ctrl+Z");
  await expect.poll(() => tileNames(app)).toEqual(["releases"]);

  await app.click("Run");
  await app.click("Add an Output");
  await expect.poll(() => tileNames(app)).toEqual(["releases", "Output"]);
  await expect.poll(() => app.text(".inspector-form")).toContain("The first run makes it.");
  await app.click("Run");
  await expect.poll(() => app.text(".toast")).toContain('Wrote 3 rows to "Output"');
  await expect
    .poll(() => app.text(".inspector-form"))
    .toContain('"Output" is in the workspace, with 3 rows.');
  await app.click("View or export");
  await expect.poll(() => app.text(".rail [aria-current=page]")).toBe("Data");
  await expect.poll(() => app.text("[role=grid]")).toContain("Cedar");
});

test("a wire let go where it cannot end is refused in words, and the canvas keeps its keys", async ({
  app,
}) => {
  app.write("orders.csv", ORDERS);
  const tiles = [
    input("Orders", "orders.csv"),
    input("More", "orders.csv"),
    output("Sales", "Orders"),
    action("MergeJoin", "Join", ["Orders"]),
  ];
  await app.launch(app.write("flow.json", flowOf("Wires", tiles)));
  await app.drag(outlet("More"), tile("Orders"));
  await expect.poll(() => app.text(".toast")).toContain('"Orders" starts a flow');
  await app.drag(inlet("Join", 1), tile("Sales"));
  await expect.poll(() => app.text(".toast")).toContain('"Sales" ends a flow');

  await app.click(tile("Join"));
  await app.drag(outlet("More"), inlet("Join", 1));
  await expect.poll(() => wires(app)).toEqual(["More > Join", "Orders > Join", "Orders > Sales"]);
  await app.press("A");
  await app.fill("Search for a tile", "dedupe\n");
  await expect.poll(() => wires(app)).toContain("Join > Remove Duplicates");
});

test("a data file that is opened as a flow becomes an input", async ({ app }) => {
  await app.launch(app.write("orders.csv", ORDERS), app.write("cars.json", [{ name: "Pinto" }]));
  await expect.poll(() => tileNames(app)).toEqual(["orders"]);
  await app.click("Read it as data");
  await expect.poll(() => previewColumn(app, "name")).toEqual(["Pinto"]);
});
