import { expect } from "vitest";
import {
  appFrame,
  expectReload,
  inState,
  openApps,
  STATES_APP,
  serveApps,
  statesBy,
} from "./support/apps.ts";
import { embedToken, test } from "./support/served.ts";

const filtered = (url = "", state: string) =>
  `${url}&pfilters=${encodeURIComponent(JSON.stringify(inState(state)))}`;

test("two tabs that rely on the cookie share the newer session, and the header cures it", async ({
  page,
  inlay,
}) => {
  const { apps } = await serveApps(
    inlay,
    { name: "States", html: STATES_APP },
    { name: "Other", html: STATES_APP },
  );
  const [utah, texas, other] = [page, await page.context().newPage(), await page.context().newPage()];

  await utah.goto(filtered(apps[0]?.url, "UT"));
  expect(await statesBy("cookie", utah)).toBe("UT");
  await other.goto(apps[1]?.url ?? "");
  expect(await statesBy("cookie", utah), "another app does not disturb it").toBe("UT");
  expect(inlay.log).not.toContain("warning");

  await texas.goto(filtered(apps[0]?.url, "TX"));
  expect(await statesBy("cookie", texas)).toBe("TX");
  expect(await statesBy("cookie", utah)).toBe("TX");
  await expect.poll(() => inlay.log).toContain('session 1 (State IN ["UT"]) but was answered from session 2');
  expect(await statesBy("header", utah)).toBe("UT");
  expect(await statesBy("header", texas)).toBe("TX");
  expect(await statesBy("cookie", other)).toBe("TX,UT");
});

test("with the cookie disabled, only what domo.js marks gets through", async ({ page, inlay }) => {
  const [frame] = await openApps(page, inlay, {
    name: "Strict",
    manifest: { flags: { "authentication-cookies-disabled": true } },
    html: `<!doctype html><script src="https://cdn.example/ryuu.js@5"></script><script type="module" src="app.js"></script>`,
    files: {
      "app.js": "window.hasRun = true",
      "dot.svg": '<svg xmlns="http://www.w3.org/2000/svg" width="3" height="3"/>',
    },
  });
  expect(await frame.evaluate("window.hasRun")).toBe(true);
  expect(await page.context().cookies()).toEqual([]);
  expect(await frame.evaluate("fetch('/data/v1/sales').then((response) => response.status)")).toBe(403);
  expect(await frame.evaluate("domo.get('/data/v1/sales')")).toHaveLength(4);

  await frame.evaluate(() => {
    document.body.innerHTML = `<p><b><img src="dot.svg#a"><a href="//cdn.example/x"></a><a href="#top"></a></b></p>`;
  });
  await frame.waitForFunction(() => document.images[0]?.naturalWidth === 3);
  const links = await frame.evaluate(() => [...document.links].map((link) => link.getAttribute("href")));
  expect(links).toEqual(["//cdn.example/x", "#top"]);
});

test("an app reaches no unmapped dataset, no other app, and nothing of its page", async ({ page, inlay }) => {
  const secret = await inlay.importCsv("Secret", "word\nhidden\n");
  const [app, other] = await openApps(
    page,
    inlay,
    { name: "Curious", html: STATES_APP },
    { name: "Other", html: STATES_APP, manifest: { collections: [{ name: "Notes" }] } },
  );
  const [instance, otherOrigin] = [page, other].map((each) => new URL(each.url()).origin);
  const notes = "/domo/datastores/v1/collections/Notes/documents";
  const attempt = (url: string, init?: RequestInit) =>
    app.evaluate(
      ([url, init]) =>
        fetch(url, init).then(
          ({ status }) => status,
          () => "unreadable",
        ),
      [url, init] as const,
    );

  expect(await attempt("/data/v1/sales")).toBe(200);
  expect(await attempt("/data/v1/Secret")).toBe(404);
  expect(await attempt(`/data/v1/${secret.id}`)).toBe(404);
  expect(await attempt("/sql/v1/sales", { method: "POST", body: "SELECT * FROM Secret" })).toBe(400);
  expect(await attempt(`/v1/datasets/${secret.id}/data`)).toBe(404);
  expect(await attempt(`${instance}/v1/datasets/${secret.id}/data`, { credentials: "include" })).toBe(
    "unreadable",
  );
  expect(await attempt(`${otherOrigin}/data/v1/sales`, { credentials: "include" })).toBe("unreadable");

  await attempt(otherOrigin + notes, {
    method: "POST",
    mode: "no-cors",
    credentials: "include",
    body: '{"content":{}}',
  });
  await expect.poll(() => inlay.log).toMatch(/403.*POST \/domo\/datastores/);
  expect(await other.evaluate(`domo.get("${notes}")`)).toEqual([]);
  expect(await app.evaluate("document.cookie + document.referrer")).toBe("");
  await expect(app.evaluate("parent.location.href")).rejects.toThrow("SecurityError");
  await expect(app.evaluate("top.location = '/'")).rejects.toThrow("SecurityError");
});

test("an app embedded in another site keeps its token's limits, and talks with the host", async ({
  page,
  inlay,
  hostPage,
}) => {
  const { url, apps } = await serveApps(inlay, { name: "States", html: STATES_APP });
  const embedId = apps[0]?.embedId;
  const filters = [{ column: "Units", operator: "LESS_THAN", values: [6] }];
  const token = await embedToken(inlay, url, { token: embedId, permissions: ["READ", "FILTER"], filters });
  const host = await hostPage(`<!doctype html>
    <iframe name="embed" width="900" height="600"></iframe>
    <form method="post" target="embed" action="${url}/embed/pages/${embedId}?appData=a+b">
      <input name="embedToken" value="${token}" type="hidden">
    </form>
    <script>
      window.heard = [];
      onmessage = ({ ports: [port] }) => port && ((window.port = port).onmessage = ({ data }) => heard.push(data));
      document.forms[0].submit();
    </script>`);
  await page.goto(host);
  const embed = await (await page.waitForSelector("iframe")).contentFrame();
  const app = await appFrame(embed ?? page, "States");
  const call = (method: string, params: object) =>
    page.evaluate(`port.postMessage(${JSON.stringify({ id: "1", method, params })})`);
  const heard = () => page.evaluate("heard");

  expect(await statesBy("cookie", app)).toBe("TX,UT");
  expect(await app.evaluate("domo.get('/data/v1/sales')")).toHaveLength(3);
  expect(await app.evaluate("domo.env.appData")).toBe("a b");
  await expectReload(app, () => call("/v1/filters/apply", { filters: inState("TX") }));
  expect(await app.evaluate("domo.get('/data/v1/sales?fields=Store')")).toEqual([{ Store: "Austin" }]);

  await app.evaluate(`window.got = []; domo.onAppData((data) => got.push(data)); domo.onDataUpdate((alias) => got.push(alias));
    domo.filterContainer([{ column: "State", operator: "IN", values: ["UT"], dataType: "STRING" }])`);
  await expect
    .poll(heard)
    .toContainEqual(
      expect.objectContaining({ method: "/v1/onFiltersChange", params: { filters: inState("UT") } }),
    );
  await call("/v1/appData/apply", { appData: "down" });
  await expect.poll(() => app.evaluate("got")).toEqual(["down"]);
  await inlay.importCsv("Sales", "State,Units\nUT,1\n");
  await expect.poll(() => app.evaluate("got")).toEqual(["down", "sales"]);
  await app.evaluate("domo.sendAppData('up')");
  await expect
    .poll(heard)
    .toContainEqual(expect.objectContaining({ method: "/v1/onAppData", params: { appData: "up" } }));
});
