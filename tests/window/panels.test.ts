/** Each kind of tile, added from the palette and set up through its form alone. */

import { expect } from "vitest";
import { COLUMNS, DATA } from "./panels/columnCases.ts";
import { COMBINE, ROWS } from "./panels/rowCases.ts";
import { addTile, expectPreview, faults, openWith, screenshots } from "./panels/support.ts";
import { RESHAPE, TEXT } from "./panels/valueCases.ts";
import { test } from "./support/app.ts";
import { action, formula, tileNames } from "./support/canvas.ts";

const GROUPS = {
  data: DATA,
  columns: COLUMNS,
  rows: ROWS,
  combining: COMBINE,
  reshaping: RESHAPE,
  values: TEXT,
};

const only = (name: string, column: string) =>
  action("SelectValues", name, ["Notes"], { fields: [{ name: column }] });

/** Tiles that cases start from, beside the inputs. */
const STARTS = [
  only("Days", "day"),
  only("Tags", "tags"),
  only("Documents", "json"),
  action("StashAction", "Stored", ["Regions"], { selection: ["manager"], stashName: "parked" }),
  action("SchemaAction", "Schema", ["Regions"]),
  formula("Shouting", "Schema", "loud", "EXPR_PARSE(CONCAT('UPPER(', `name`, ')'))"),
];

test("every tile in the palette has a case", async ({ app }) => {
  await openWith(app);
  const titles = Object.values(GROUPS).flatMap((cases) => cases.map(({ title }) => title));
  await expect.poll(async () => (await app.texts(".palette-entry")).sort()).toEqual(titles.sort());
});

for (const [group, cases] of Object.entries(GROUPS)) {
  test(`forms for ${group} give the right preview`, async ({ app }) => {
    await openWith(app, ...STARTS);
    for (const { title, from, fill, preview } of cases) {
      await addTile(app, title, from);
      await fill(app);
      await expectPreview(app, preview);
      await expect.poll(() => faults(app), { message: title }).toEqual([]);
      await screenshots(app, title);

      await app.click("Tile menu");
      await app.click("Delete");
      await expect.poll(() => tileNames(app, "[data-selected]")).toEqual([]);
      await app.click("Fit to window");
    }
  });
}
