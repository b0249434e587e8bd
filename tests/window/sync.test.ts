import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { Inlay } from "../browser/support/inlay.ts";
import { type App, test } from "./support/app.ts";

/** Starts a second instance with one flow, and connects the app's workspace to it. */
async function connect(app: App) {
  const remote = new Inlay();
  onTestFinished(() => remote.dispose());
  const ships = await remote.importCsv("Ships", "Ship,Tons\nAda,10\nBea,20\nCyd,30\n");
  const client = await remote.cli<{ clientId: string; clientSecret: string }>("client", "create");
  const { token } = await remote.cli<{ token: string }>("token", "create");
  const { url } = await remote.serve();
  await app.cli(
    "connection",
    "add",
    "Test",
    "--instance",
    url,
    "--api",
    url,
    "--embed",
    url,
    "--client-id",
    client.clientId,
  );
  app.desktop.environment.INLAY_CLIENT_SECRET_TEST = client.clientSecret;
  app.desktop.environment.INLAY_DEVELOPER_TOKEN_TEST = token;

  async function flows(path: string, method = "GET", body?: object) {
    const request = { method, headers: { "x-domo-developer-token": token }, body: JSON.stringify(body) };
    return (await fetch(`${url}/api/dataprocessing/v1/dataflows${path}`, request)).json();
  }
  await flows("", "POST", {
    name: "Fleet",
    actions: [
      { type: "LoadFromVault", id: "in", name: "Ships", dataSourceId: ships.id },
      { type: "PublishToVault", id: "out", dependsOn: ["in"], dataSource: { name: "Copy" } },
    ],
  });
  return { remote, flows };
}

async function runCommand(app: App, title: string) {
  await app.press("Ctrl+K");
  await app.pick(title);
}

test("a flow is pulled and pushed, and a dataset uploaded, in the window", async ({ app }) => {
  const { remote, flows } = await connect(app);
  await app.launch();
  await runCommand(app, "Pull from Domo…");
  await app.choose("Flow", "Fleet");
  await app.fill("Rows of each input", "2");
  await app.screenshot("sync-pull");
  await app.click("Pull…");
  await app.desktop.answerDialog("Save pulled flow", join(app.folder, "fleet.json"));
  await app.click({ css: ".react-flow__node[data-id=in]" });
  await expect
    .poll(() => app.grid("Preview"))
    .toEqual([
      ["Ship", "Tons"],
      ["Ada", "10"],
      ["Bea", "20"],
    ]);

  await app.press("F2", "Ctrl+A");
  await app.type("Boats\n");
  await runCommand(app, "Push to Domo…");
  await expect.poll(() => app.text("[aria-label=Changes]")).toContain('name: "Ships" → "Boats"');
  await app.screenshot("sync-push");
  await app.click("Push", { within: ".dialog" });
  await expect.poll(() => app.text(".toasts")).toContain("Pushed");
  expect((await flows("/1")).actions[0].name).toBe("Boats");

  await flows("/1/patch", "PUT", { description: "Someone else's" });
  await runCommand(app, "Push to Domo…");
  await expect.poll(() => app.text(".dialog [role=alert]")).toContain("since it was pulled");
  await app.click("Cancel");

  await app.click("Data");
  await app.click("Dataset actions");
  await app.click("Upload to Domo…");
  await app.click("Upload", { within: ".dialog" });
  await expect.poll(() => app.text(".toasts")).toContain("Uploaded 2 rows");
  expect(await remote.cli("data", "show", "Ships (2)")).toMatchObject({
    rows: [
      ["Ada", 10],
      ["Bea", 20],
    ],
  });
});

test("the command line does the same, and pushes only when told to", async ({ app }) => {
  const { flows } = await connect(app);
  const file = join(app.folder, "fleet.json");
  expect(await app.cli("pull")).toMatchObject([{ id: 1, name: "Fleet" }]);
  expect(await app.cli("pull", "Fleet", "--to", file)).toMatchObject({
    datasets: [{ name: "Ships", rows: 3 }],
  });
  expect(await app.cli("run", file)).toMatchObject({ outputs: [{ name: "Copy", rows: 3 }] });

  app.write("fleet.json", { ...JSON.parse(app.read("fleet.json")), description: "Mine" });
  expect(await app.cli("push", file, "--dry-run")).toMatchObject({
    pushed: false,
    changes: [{ kind: "changed" }],
  });
  await expect(app.cli("push", file)).rejects.toThrow("--yes");
  expect((await flows("/1")).description).toBeUndefined();
  expect(await app.cli("push", file, "--yes")).toMatchObject({ id: 1, pushed: true });
  expect((await flows("/1")).description).toBe("Mine");

  const first = await app.cli("push", "--dataset", "Copy");
  expect(await app.cli("push", "--dataset", "Copy")).toEqual(first);
});
