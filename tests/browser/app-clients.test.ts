/** Domo's own MIT-licensed packages, unmodified, as an app would carry them. */

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type { Page } from "playwright-core";
import { expect } from "vitest";
import { control, expectReload, openApps } from "./support/apps.ts";
import { type Inlay, test } from "./support/served.ts";

/** The frame of an app that carries this package. */
async function carrying(page: Page, inlay: Inlay, name: string, manifest?: object) {
  const script = readFileSync(createRequire(import.meta.url).resolve(name), "utf8");
  const html = `<!doctype html><script src="/public-assets/client.js"></script>`;
  const [frame] = await openApps(page, inlay, {
    name: "App",
    html,
    manifest,
    files: { "public-assets/client.js": script },
  });
  return frame;
}

test("@domoinc/query", async ({ page, inlay }) => {
  const frame = await carrying(page, inlay, "@domoinc/query");
  const query = (calls: string) => frame.evaluate(`new window.default()${calls}.fetch("sales")`);
  const units = (...values: number[]) => values.map((Units) => ({ Units }));

  const filters: [string, number[]][] = [
    [".where('Units').gt(2).where('Units').lte(5)", [3, 5]],
    [".where('Units').between(5, 7)", [5, 7]],
    [".where('Store').equals('El Paso')", [7]],
    [".where('Store').notEquals(`O'Neil & \"Sons\", Inc.`).where('Units').lt(3)", [2]],
    [".where('Store').contains('o').where('Store').notContains('P')", [2]],
    [".where('Store').in(['Moab', 'El Paso']).where('Units').notIn([2, 3])", [7]],
    [".where('Sold on').gte(new Date('2031-02-10'))", [5, 7]],
    [".where('Sold on').lt('2031-01-05T00:00:00')", [2]],
    [".where('Store').isNull()", []],
    [
      ".where('Store').isNotNull().orderBy('State').orderBy('Units', 'descending').offset(1).limit(2)",
      [5, 3],
    ],
  ];
  for (const [calls, expected] of filters) {
    expect(await query(`.select(['Units'])${calls}`), calls).toEqual(units(...expected));
  }
  expect(
    await query(
      ".select(['State', 'Store', 'Units']).groupBy('State').groupBy({ Store: 'unique', Units: 'avg' })",
    ),
  ).toEqual([
    { State: "TX", Store: 2, Units: 6 },
    { State: "UT", Store: 2, Units: 2.5 },
  ]);
  expect(await query(".aggregate({ Units: 'sum', Store: 'min' })")).toEqual([{ Store: "Austin", Units: 17 }]);
  expect(
    await query(
      ".select(['Sold on', 'Units']).dateGrain('Sold on', 'quarter', { Units: 'max' }).useFiscalCalendar()",
    ),
  ).toEqual([
    { CalendarQuarter: "2031-Q1", Units: 5 },
    { CalendarQuarter: "2031-Q2", Units: 7 },
  ]);

  const [now, year] = [new Date().toISOString(), new Date().getUTCFullYear()];
  await expectReload(frame, () =>
    inlay.importCsv("Sales", `At,Units\n${now},1\n${year - 1}-06-01T00:00:00Z,2\n`),
  );
  expect(await query(".select(['Units']).rollingPeriod('At', 'days', 2)")).toEqual(units(1));
  expect(await query(".select(['Units']).periodToDate('At', 'year')")).toEqual(units(1));
  expect(await query(".select(['Units']).previousPeriod('At', 'year')")).toEqual(units(2));
});

test("@domoinc/toolkit", async ({ page, inlay }) => {
  // With no cookie, only the toolkit's own header can carry the session.
  const frame = await carrying(page, inlay, "@domoinc/toolkit", {
    flags: { "authentication-cookies-disabled": true },
  });
  const call = (expression: string) => frame.evaluate(`${expression}.then((response) => response.data)`);
  const [collections, ships] = [
    "new Toolkit.AppDBClient.CollectionsClient()",
    "new Toolkit.AppDBClient.DocumentsClient('Ships')",
  ];

  const schema = { columns: [{ name: "tons", type: "LONG" }] };
  const collection = await call(
    `${collections}.createCollection({ name: "Ships", schema: ${JSON.stringify(schema)} })`,
  );
  const { id } = collection as { id: string };
  expect(await call(`${collections}.updateCollection("${id}", { syncEnabled: true })`)).toMatchObject({
    schema,
    syncEnabled: true,
  });

  const first = (await call(`${ships}.create({ port: "Oslo", tons: 1 })`)) as { id: string };
  expect(await call(`${ships}.create([{ port: "Oslo", tons: 2 }, { port: "Bergen", tons: 4 }])`)).toEqual({
    Created: 2,
  });
  expect(
    await call(`${ships}.update({ id: "${first.id}", content: { port: "Oslo", tons: 8 } })`),
  ).toMatchObject({ content: { tons: 8 } });
  expect(await call(`${ships}.update([{ id: "${first.id}", content: { port: "Oslo", tons: 16 } }])`)).toEqual(
    { Updated: 1, Created: 0 },
  );
  expect(
    await call(`${ships}.partialUpdate({ "content.port": "Oslo" }, { $inc: { "content.tons": 1 } })`),
  ).toBe(2);
  expect(await call(`${ships}.get({ "content.tons": { $lt: 5 } })`)).toMatchObject([
    { content: { tons: 3 } },
    { content: { tons: 4 } },
  ]);
  expect(
    await call(
      `${ships}.get({}, { groupby: ["content.port"], sum: ["content.tons total"], orderby: ["total"] })`,
    ),
  ).toEqual([
    { port: "Bergen", total: 4 },
    { port: "Oslo", total: 20 },
  ]);
  expect(await call(`${ships}.delete(["${first.id}"])`)).toEqual({ Deleted: 1 });
  await call(`${collections}.syncWithDomo()`);
  expect(await inlay.cli("data", "show", "Ships_APP_DB")).toMatchObject({ rows: [[3], [4]] });
  await call(`${collections}.deleteCollection("${id}")`);
  expect(await call(`${collections}.getCollections()`)).toEqual([]);
  await expect(call(`${ships}.get()`)).rejects.toThrow("DA0088");

  expect(await call("Toolkit.IdentityClient.get(0, true)")).toMatchObject({ userId: 1, customer: "inlay" });
  const user = (await call("Toolkit.UserClient.getUser(1, true)")) as { avatarKey: string };
  expect(await frame.evaluate(`Toolkit.UserClient.getAvatar("${user.avatarKey}")`)).toMatchObject({
    statusCode: 200,
  });
  const file = (await call(
    `new Toolkit.FileClient().upload(new File(["abc"], "a.txt"), "Plan", "A plan")`,
  )) as { dataFileId: number };
  expect(await call(`new Toolkit.FileClient().detailsList([${file.dataFileId}])`)).toMatchObject([
    { name: "Plan" },
  ]);

  // SQL gets no page filters, so the toolkit turns those in the frame's address into a clause.
  await expectReload(frame, () =>
    control(page, { filters: [{ column: "State", operator: "IN", values: ["TX"] }] }),
  );
  const where = await frame.evaluate(
    `Toolkit.SqlClient.parsePageFilters(["id-at-domo"], true)["id-at-domo"].where`,
  );
  expect(
    await call(
      `new Toolkit.SqlClient().get("sales", ${JSON.stringify(`SELECT SUM("Units") FROM sales WHERE ${where}`)})`,
    ),
  ).toMatchObject({ rows: [[12]] });
});
