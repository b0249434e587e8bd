import { join } from "node:path";
import { expect } from "vitest";
import { test } from "./support/app.ts";
import {
  action,
  isUnsaved,
  ORDERS,
  previewColumn,
  save,
  tile,
  tileNames,
  wires,
  writeOrdersFlow,
} from "./support/canvas.ts";

/** As Domo's editor copies it, with a tile that no version of Inlay knows. */
const COPIED = {
  contentType: "domo/dataflow-entities",
  data: {
    nodes: [
      { id: "Filter-1", type: "Tile", x: 48, y: 48, parentId: "Section-1" },
      { id: "Future-1", type: "Tile", x: 900, y: 648 },
    ],
    actions: [
      {
        id: "Filter-1",
        type: "Filter",
        name: "Kettles",
        dependsOn: { 0: { actionId: "Not copied", outputId: null } },
        notes: [{ x1: null, y1: null, x2: null, y2: null, body: "For the spring sale" }],
        filterList: [{ expression: "`product` = 'Kettle'", andFilterList: [] }],
      },
      {
        id: "Future-1",
        type: "FutureAction",
        name: "<b>Future</b>",
        dependsOn: { 0: { actionId: "Filter-1", outputId: null } },
        knob: [7],
      },
    ],
    actionColors: { "Filter-1": { color: 3238043, colorSource: null } },
    sections: [
      {
        id: "Section-1",
        type: "Section",
        x: 600,
        y: 600,
        width: 200,
        height: 160,
        name: "Kitchen",
        backgroundColor: "var(--colorChartGreen6)",
      },
    ],
    comments: [],
  },
};

test("tiles copied in Domo paste with their look, and go back unharmed", async ({ app }) => {
  await app.launch(writeOrdersFlow(app));
  await app.desktop.setClipboard(JSON.stringify(COPIED));
  await app.press("Ctrl+V");
  await expect.poll(() => tileNames(app, "[data-selected]")).toEqual(["Kettles", "<b>Future</b>"]);
  await expect.poll(() => app.text(".section-title")).toBe("Kitchen");
  // The canvas moves down when the banner comes.
  await expect.poll(() => app.text(".banners")).toContain("1 tile has no data");

  await app.click(tile("Kettles"));
  await app.choose("Reads from", "Orders");
  await expect.poll(() => previewColumn(app, "units")).toEqual(["3", "1"]);
  await app.screenshot("pasted from Domo");

  await app.click({ css: ".section-title" });
  await app.click(tile("<b>Future</b>"), { holding: "Ctrl" });
  await app.press("Ctrl+C");
  await expect.poll(() => app.desktop.clipboard()).toContain('"actionId":"Orders"');
  const { data } = JSON.parse(await app.desktop.clipboard());
  const [filter, future] = COPIED.data.actions;
  expect(data).toMatchObject({
    actions: [{ id: "Filter-1", notes: filter?.notes, filterList: filter?.filterList }, future],
    actionColors: COPIED.data.actionColors,
    sections: [{ name: "Kitchen", backgroundColor: "var(--colorChartGreen6)", width: 200 }],
  });
  expect(data.nodes.map(({ x }: { x: number }) => x - data.sections[0].x)).toEqual([48, 300]);
});

test("an export opens unchanged, binds a folder by name, and exports with warnings", async ({ app }) => {
  const exported = {
    id: 42,
    name: "From Domo",
    databaseType: "MAGIC",
    actions: [
      action("LoadFromVault", "Store Orders", [], { dataSourceId: "11111111-1111-4111-8111-111111111111" }),
      action("LoadFromVault", "Returns", [], { dataSourceId: "22222222-2222-4222-8222-222222222222" }),
      action("PythonEngineAction", "Scores", ["Store Orders"], { script: "write_dataframe(scores)" }),
      action("UnionAll", "All", ["Scores", "Returns"], { unionType: "INCLUDE_ALL" }),
      action("Limit", "Top", ["All"], { limit: 5 }),
    ],
  };
  app.write("files/store_orders.csv", ORDERS);
  app.write("files/22222222-2222-4222-8222-222222222222.csv", "score\n2\n");
  const standIn = app.write("last night.csv", "score\n1\n");
  await app.launch(app.write("flow.json", exported));
  await expect.poll(() => app.text(".banners")).toContain("3 tiles have no data");
  await expect
    .poll(() => wires(app))
    .toEqual(["All > Top", "Returns > All", "Scores > All", "Store Orders > Scores"]);

  await app.click("Export for Domo");
  await expect.poll(() => app.text(".dialog .notice")).toMatch(/^Top\..*unconfirmed/);
  await app.click("DataFlow for Domo's API");
  await app.screenshot("export");
  await app.click("Save as file…");
  await app.desktop.answerDialog("Export flow", join(app.folder, "exported.json"));
  await expect.poll(() => JSON.parse(app.read("exported.json"))).toEqual(exported);
  await expect.poll(() => isUnsaved(app)).toBe(false);

  await app.click("Bind files…");
  await app.click("Choose a folder…");
  await app.desktop.answerDialog("Choose folder", join(app.folder, "files"));
  await expect
    .poll(() => app.texts(".bind-done"))
    .toEqual(["store_orders.csv", "22222222-2222-4222-8222-222222222222.csv"]);
  await app.screenshot("binding");
  await app.click("Choose a file for Scores");
  await app.desktop.answerDialog("Choose data", standIn);
  // The canvas moves up when the banner goes.
  await expect.poll(() => app.text(".banners")).toBe("");
  await app.click(tile("Top"));
  await expect.poll(() => previewColumn(app, "score")).toEqual(["1", "2"]);
  expect((await save(app)).actions[0]).toMatchObject({
    ...exported.actions[0],
    inlay: { file: "files/store_orders.csv" },
  });
});
