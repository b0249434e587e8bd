import { expect } from "vitest";
import type { Domo } from "../../ui/src/domo/domo.ts";
import type { Filter, HttpError } from "../../ui/src/domo/types.ts";
import { control, openApps } from "./support/apps.ts";
import { test } from "./support/served.ts";

declare const domo: Domo;
declare const heard: unknown[];

const app = (name: string) => ({
  name,
  html: `<!doctype html><script src="/domo.js"></script><script>window.heard = []</script>`,
  manifest: { collections: [{ name: "Notes" }] },
});

test("requests, formats and errors", async ({ page, inlay }) => {
  const [frame] = await openApps(page, inlay, app("App"));
  const results = await frame.evaluate(async () => {
    const query = { fields: "Store", filter: "Store contains ' '" };
    const notes = "/domo/datastores/v1/collections/Notes/documents";
    const { id } = (await domo.post(notes, { content: { n: 1 } })) as { id: string };
    const form = new FormData();
    form.append("file", new File(["abc"], "a.txt"));
    const { dataFileId } = (await domo.post("/domo/data-files/v1", form, { contentType: "multipart" })) as {
      dataFileId: number;
    };
    const fault = ({ message, status, statusText, body, headers }: HttpError) => ({
      message,
      status,
      statusText,
      body,
      headers,
    });
    return {
      objects: await domo.get("data/v1/sales?limit=1", { query }),
      arrays: (await domo.get("/data/v1/sales", { format: "array-of-arrays", query })).rows,
      csv: await domo.getAll(["/data/v1/sales?sum=Units", "/data/v2/sales?max=Units"], { format: "csv" }),
      excel: await (await domo.get("/data/v1/sales", { format: "excel" })).slice(0, 2).text(),
      sql: await domo.post("/sql/v1/sales", "SELECT COUNT(*) FROM sales", { contentType: "text/plain" }),
      put: await domo.put(`${notes}/${id}`, { content: { n: 2 } }),
      deleted: await domo.delete(`${notes}/${id}`),
      file: await domo.get(`/domo/data-files/v1/${dataFileId}`, { format: "plain" }),
      missing: await domo.get("/data/v1/nothing").catch(fault),
      offline: await domo.get("/x", { fetchImpl: () => Promise.reject(new TypeError()) }).catch(fault),
      mocked: await domo.get("/x", {
        fetchImpl: async () => ({ status: 200, json: async () => [7] }) as Response,
      }),
      elsewhere: await domo.get("//cdn.example/", {
        fetchImpl: async (_, init) => Response.json(init?.headers),
      }),
      env: domo.env,
    };
  });
  expect(results).toMatchObject({
    objects: [{ Store: "El Paso" }],
    arrays: [["El Paso"]],
    csv: [expect.stringMatching(/^Units\s+17/), expect.stringMatching(/^Units\s+7/)],
    excel: "PK",
    sql: { rows: [[4]] },
    put: { content: { n: 2 } },
    deleted: "",
    file: "abc",
    missing: {
      message: "Not Found",
      status: 404,
      statusText: "Not Found",
      body: expect.stringContaining("no dataset alias"),
      headers: { "content-type": "application/json" },
    },
    offline: { message: "Network Error" },
    mocked: [7],
    env: { userId: "1", customer: "inlay", locale: "en-US", platform: "desktop" },
  });
  expect(results.elsewhere).toEqual({ "Content-Type": "application/json" });

  const intercepted = await frame.evaluate(() => {
    domo.extend({ domoHttp: async (method: string, url: string) => `${method} ${url}` });
    return Promise.all([
      domo.getAll(["/a"]),
      domo.post("/b"),
      (window as { Domo?: Domo }).Domo?.delete("/c"),
    ]);
  });
  expect(intercepted).toEqual([["GET /a"], "POST /b", "DELETE /c"]);
});

test("a module that its own chunk imports runs once", async ({ page, inlay }) => {
  const { name, html } = app("Bundled");
  const [frame] = await openApps(page, inlay, {
    name,
    html: `${html}<script type="module" src="/main.js"></script>`,
    files: {
      "main.js": "heard.push('main'); import('./chunk.js')",
      "chunk.js": "import './main.js'; heard.push('chunk')",
    },
  });
  await expect.poll(() => frame.evaluate(() => heard)).toEqual(["main", "chunk"]);
});

test("listeners, emitters and tracking, under the old names and the new", async ({ page, inlay }) => {
  const [sender, listener] = await openApps(page, inlay, app("Sender"), app("Listener"));
  const utah: Filter = { column: "State", operator: "IN", values: ["UT"], dataType: "STRING" };
  const hears = (...payloads: unknown[]) =>
    expect.poll(() => listener.evaluate(() => heard)).toMatchObject(payloads);

  const id = await sender.evaluate(
    (utah) =>
      domo.requestFiltersUpdate(
        [utah],
        true,
        () => heard.push("ack"),
        (filters) => heard.push(filters),
      ),
    utah,
  );
  await expect.poll(() => sender.evaluate(() => heard)).toMatchObject(["ack", [utah]]);
  expect(
    await sender.evaluate((id) => [domo.getRequest(id), Object.keys(domo.getRequests())], id),
  ).toMatchObject([{ request: { status: "SENT" }, response: { status: "SUCCESS", data: [utah] } }, [id]]);
  await expect(sender.evaluate("domo.filterContainer([{ column: 'State' }])")).rejects.toThrow(
    "Filter 1 needs",
  );
  await expect(sender.evaluate("domo.sendVariables([{ value: 1 }])")).rejects.toThrow("functionId");
  await sender.evaluate(() => domo.onFiltersUpdated(() => {}) && domo.onVariablesUpdated(() => {}));

  // A filter listener that comes after another kind still gets the current filters, and does not clear them.
  await listener.waitForFunction(() => "domo" in window && "heard" in window && domo.env.analyzer);
  await listener.evaluate(() => {
    const note = (payload: unknown) => heard.push(payload);
    domo.onAppData(() => {
      throw new Error("The app's own fault");
    });
    domo.onAppDataUpdated(note);
    domo.onAppDataUpdated(() => note("after unsubscribing"))();
    domo.onFiltersUpdate(note);
    domo.onVariablesUpdated(note);
    domo.onDataUpdate(note);
  });
  await hears([utah]);
  await sender.evaluate(() => [
    domo.sendAppData({ row: 1 }),
    domo.sendVariables([{ functionId: 7, value: "dark" }]),
  ]);
  const variables = { 7: { parsedExpression: { exprType: "STRING_VALUE", value: "dark" } } };
  await hears([utah], { row: 1 }, variables);
  await expect.poll(() => page.locator(".host-chip").count()).toBe(1);
  await control(page, { filters: [] });
  await hears([utah], { row: 1 }, variables, []);
  await inlay.importCsv("Sales", "State\nNV\n");
  await hears([utah], { row: 1 }, variables, [], "sales");
});
