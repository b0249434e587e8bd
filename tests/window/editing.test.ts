import { expect } from "vitest";
import { test } from "./support/app.ts";
import {
  action,
  between,
  flowOf,
  inlet,
  input,
  isUnsaved,
  ORDERS,
  onCanvas,
  outlet,
  previewColumn,
  save,
  tile,
  tileNames,
  wires,
  writeOrdersFlow,
} from "./support/canvas.ts";
import { dropFiles } from "./support/dropFiles.ts";

const CHAIN = ["Large > Sales", "Orders > Revenue", "Revenue > Large"];

interface Placed {
  actions: { name: string; gui: { x: number; y: number; color?: number } }[];
  gui: { canvases: { default: { elements: { type: string; x: number; y: number; width: number }[] } } };
}

const placeOf = (flow: Placed, name: string) => flow.actions.find((each) => each.name === name)?.gui;

test("tiles go into wires, wires heal, and every step undoes and redoes", async ({ app }) => {
  await app.launch(writeOrdersFlow(app));
  const steps = [CHAIN];
  async function reaches(...expected: string[]) {
    await expect.poll(() => wires(app)).toEqual(expected);
    steps.push(expected);
  }

  await app.fill("Search tiles", "limit");
  await app.drag("Limit", await between(app, "Orders", "Revenue"));
  await reaches("Large > Sales", "Limit > Revenue", "Orders > Limit", "Revenue > Large");

  await app.click(tile("Revenue"));
  await app.press("Delete");
  await reaches("Large > Sales", "Limit > Large", "Orders > Limit");

  await app.press("F");
  await app.click(await between(app, "Limit", "Large"));
  await app.press("Delete");
  await reaches("Large > Sales", "Orders > Limit");

  await app.drag(outlet("Orders"), tile("Large"));
  await reaches("Large > Sales", "Orders > Large", "Orders > Limit");

  await app.drag(outlet("Limit"), await onCanvas(app, 0.5, 0.2));
  await app.pick("Order");
  await reaches("Large > Sales", "Limit > Order", "Orders > Large", "Orders > Limit");

  await app.drag(outlet("Order"), inlet("Limit"));
  await expect.poll(() => app.text(".toast")).toContain("would make a cycle");

  for (const step of steps.toReversed().slice(1)) {
    await app.press("Ctrl+Z");
    await expect.poll(() => wires(app)).toEqual(step);
  }
  await expect.poll(() => isUnsaved(app)).toBe(false);
  for (const step of steps.slice(1)) {
    await app.click("Redo");
    await expect.poll(() => wires(app)).toEqual(step);
  }
});

test("a loose tile dragged onto a wire joins it, and a dropped file becomes an input", async ({ app }) => {
  app.write("orders.csv", ORDERS);
  const tiles = [
    input("Orders", "orders.csv"),
    action("PublishToVault", "Sales", ["Orders"]),
    action("Limit", "First two", [], { limit: 2 }),
  ];
  await app.launch(app.write("flow.json", flowOf("Loose", tiles)));
  await app.drag(tile("First two"), await between(app, "Orders", "Sales"));
  await expect.poll(() => wires(app)).toEqual(["First two > Sales", "Orders > First two"]);
  await expect.poll(() => previewColumn(app, "units")).toEqual(["3", "1"]);

  const point = await onCanvas(app, 0.3, 0.7);
  await dropFiles(app, [app.write("regions.csv", "region,manager\nNorth,A\n")], point);
  await expect
    .poll(() => app.grid("Preview"))
    .toEqual([
      ["region", "manager"],
      ["North", "A"],
    ]);
  const landed = await app.find(tile("regions"));
  expect(Math.hypot(landed.x - point.x, landed.y - point.y)).toBeLessThan(24);
});

test("several tiles are selected, moved on the grid, duplicated, cut and pasted into another tab", async ({
  app,
}) => {
  await app.launch(writeOrdersFlow(app));
  const [first, second] = [await app.find(tile("Orders")), await app.find(tile("Revenue"))];
  await app.drag({ x: first.x - 60, y: first.y - 60 }, { x: second.x + 60, y: second.y + 60 }, "Shift");
  await expect.poll(() => tileNames(app, "[data-selected]")).toEqual(["Orders", "Revenue"]);
  await app.click(tile("Large"), { holding: "Ctrl" });
  await expect.poll(() => app.text(".inspector")).toContain("3 tiles selected");

  await app.drag(first, { x: first.x + 3, y: first.y - 77 });
  const moved = await save<Placed>(app);
  const heights = ["Orders", "Revenue", "Large", "Sales"].map((name) => placeOf(moved, name)?.y ?? 0);
  expect(heights).toEqual([heights[0], heights[0], heights[0], 128]);
  expect(heights[0]).toBeOneOf([48, 64]);

  await app.press("Ctrl+D");
  await expect.poll(() => tileNames(app, "[data-selected]")).toEqual(["Orders 2", "Revenue 2", "Large 2"]);
  await app.press("Ctrl+X");
  await expect.poll(() => wires(app)).toEqual(CHAIN);
  expect(JSON.parse(await app.desktop.clipboard())).toMatchObject({ contentType: "domo/dataflow-entities" });

  await app.click("New flow");
  await app.find("Choose a data file…");
  await app.press("Ctrl+V");
  await expect.poll(() => wires(app)).toEqual(["Orders 2 > Revenue 2", "Revenue 2 > Large 2"]);
  await app.click(tile("Large 2"));
  await expect.poll(() => previewColumn(app, "revenue")).toEqual(["60", "71", "48", "142"]);

  await app.click("Order totals");
  await expect.poll(() => wires(app)).toEqual(CHAIN);
});

test("sections carry their tiles, notes and colours are kept, and auto-layout tidies", async ({ app }) => {
  await app.launch(writeOrdersFlow(app));
  await app.click(tile("Orders"));
  await app.click(tile("Revenue"), { holding: "Ctrl" });
  await app.press("S");
  await app.find("Section name");
  await app.type("Prepare\n");
  await expect.poll(() => app.text(".section-title")).toBe("Prepare");

  const title = await app.find({ css: ".section-title" });
  await app.drag(title, { x: title.x, y: title.y - 100 });
  await app.click(await onCanvas(app, 0.55, 0.72), { button: "right" });
  await app.click("Add note", { within: ".menu" });
  await app.find("Note text");
  await app.type("ask about returns");
  await app.press("Escape");
  await app.click(tile("Large"), { button: "right" });
  await app.click("Colour");
  await app.click("Blue");

  const flow = await save<Placed>(app);
  const [section, note] = flow.gui.canvases.default.elements.filter(({ type }) => type !== "Tile");
  expect(section).toMatchObject({ type: "Section", name: "Prepare" });
  expect(note).toMatchObject({ type: "Comment", text: "ask about returns" });
  expect(placeOf(flow, "Orders")?.y).toBeLessThan(64);
  expect([placeOf(flow, "Orders")?.y, placeOf(flow, "Revenue")?.y]).toEqual(
    Array(2).fill((section?.y ?? 0) + 48),
  );
  expect(placeOf(flow, "Large")).toMatchObject({ y: 128, color: 0x31689b });
  await app.screenshot("sections and notes");

  await app.click({ css: ".section-title" });
  const corner = await app.find({ css: ".react-flow__resize-control.handle.bottom.right" });
  await app.drag(corner, { x: corner.x + 32, y: corner.y });
  const resized = (await save<Placed>(app)).gui.canvases.default.elements.find(
    ({ type }) => type === "Section",
  );
  expect(resized?.width).toBeGreaterThan(section?.width ?? Infinity);

  await app.click("Auto-layout");
  const tidy = (await save<Placed>(app)).actions.map(({ gui }) => gui);
  expect(new Set(tidy.map(({ y }) => y)).size).toBe(1);
  expect(tidy.map(({ x }) => x)).toEqual(tidy.map(({ x }) => x).toSorted((first, second) => first - second));
});

test("zoom, fit and the minimap move the view and leave the flow alone", async ({ app }) => {
  await app.launch(writeOrdersFlow(app));
  const home = await app.find(tile("Orders"));
  await app.click("Zoom out");
  await expect.poll(() => app.text(".zoom-level")).toBe("83%");

  const zoomed = await app.find(tile("Orders"));
  const minimap = await app.find({ css: ".react-flow__minimap" });
  await app.drag(minimap, { x: minimap.x - 12, y: minimap.y });
  await expect.poll(async () => (await app.find(tile("Orders"))).x).toBeGreaterThan(zoomed.x + 20);

  await app.click("Fit to window");
  await expect.poll(() => app.find(tile("Orders"))).toEqual(home);
  await expect.poll(() => isUnsaved(app)).toBe(false);
});

test("a renamed column is offered downstream, and search finds tiles, columns and formula text", async ({
  app,
}) => {
  await app.launch(writeOrdersFlow(app));
  await app.click(tile("Revenue"));
  await expect.poll(() => previewColumn(app, "revenue")).toHaveLength(6);
  await app.fill("Column name", "Net sales");
  await expect.poll(() => app.text(".banners")).toContain('"revenue" is now "Net sales". 1 tile downstream');
  await expect.poll(() => tileNames(app, "[data-status=error]")).toEqual(["Large"]);
  await app.screenshot("rename offer");
  await app.click("Update downstream");
  await expect.poll(() => tileNames(app, "[data-status]")).toEqual([]);

  for (const [query, kind, found] of [
    ["sales", "Tile", "Sales"],
    [">= 48", "Formula", "Large"],
    ["price", "Column", "Orders"],
  ] as const) {
    await app.press("Ctrl+F");
    await app.fill("Find tiles, columns and formula text", query);
    await expect.poll(() => app.text(".choice[data-active] kbd")).toBe(kind);
    await app.press("Enter");
    await expect.poll(() => tileNames(app, "[data-selected]")).toEqual([found]);
  }
  await expect.poll(() => app.text(".profile h3")).toBe("price");
  expect(JSON.stringify(await save(app))).toContain("`Net sales` >= 48");
});

test("typing is undone from inside its field, and the preview follows", async ({ app }) => {
  await app.launch(writeOrdersFlow(app));
  await app.click(tile("Large"));
  await app.click({ css: ".cm-content" });
  await app.press("End");
  await app.type("0");
  await expect.poll(() => app.text(".grid-message")).toBe("No rows");

  await app.desktop.xdotool("key", "ctrl+z");
  await expect.poll(() => app.text(".cm-content")).toBe("`revenue` >= 48");
  await expect.poll(() => previewColumn(app, "revenue")).toHaveLength(4);
  await expect.poll(() => isUnsaved(app)).toBe(false);
});

test("a disabled tile passes its rows through, and one output can run alone", async ({ app }) => {
  await app.launch(writeOrdersFlow(app));
  await app.click(tile("Orders"));
  await app.click("Output", { within: ".palette" });
  await expect.poll(() => wires(app)).toContain("Orders > Output");

  await app.click(tile("Large"), { button: "right" });
  await app.click("Disable");
  await expect.poll(() => previewColumn(app, "revenue")).toHaveLength(6);
  await app.click(tile("Sales"));
  await app.click("Run this output only");
  await expect.poll(() => app.text(".toast")).toContain('Wrote 6 rows to "Sales"');
  expect(await app.cli("data", "list")).toMatchObject([{ name: "Sales" }]);
});
