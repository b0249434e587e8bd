import { join } from "node:path";
import { expect } from "vitest";
import { SALES, STATES_APP, writeApp } from "../browser/support/apps.ts";
import { type App, test } from "./support/app.ts";
import { ROOT } from "./support/paths.ts";
import { inNewWindow, textsByFrame } from "./support/windows.ts";

/** An app that tells of each load through a request, which the Apps page's log shows. */
const reporting = (script: string) => `<!doctype html><script src="domo.js"></script><script>
  const report = (text) => domo.get("/report.json", { query: { text } });
  ${script}
</script>`;

const log = (app: App) => () => app.text(".log-entries");

async function addApp(app: App, name: string, html: string) {
  await app.cli("data", "import", app.write("sales.csv", SALES), "--name", "Sales");
  const folder = writeApp(app, {
    name,
    html,
    files: { "report.json": "{}" },
  });
  await app.launch();
  await app.click("Apps");
  await app.click("Add an app…");
  await app.desktop.answerDialog("Choose the app's folder", folder);
  await expect.poll(() => app.text(".apps-controls")).toContain("until it has a dataset");
  await app.choose("sales", "Sales");
  await expect.poll(() => app.text(".apps-controls")).not.toContain("until it has a dataset");
}

/** Waits for the new window, and goes back to the main one. */
async function open(app: App, title: string, ...buttons: string[]) {
  const main = await app.desktop.xdotool("getactivewindow");
  for (const button of buttons) await app.click(button);
  await expect.poll(() => app.desktop.windowTitled(title)).toBeDefined();
  return () => app.desktop.xdotool("windowactivate", "--sync", main);
}

test("two copies share the cookie's session, the log warns, and the header cures it", async ({ app }) => {
  await addApp(app, "States", STATES_APP);
  const shown = () => textsByFrame(app, "#states");
  const pressInBoth = async (button: string) => {
    for (const index of [0, 1]) {
      await app.browser.switchToFrame(index);
      await app.browser.$(button).click();
      await app.browser.switchToParentFrame();
    }
  };

  await inNewWindow(
    app,
    () => app.click("Open two copies"),
    async () => {
      await expect.poll(shown).toEqual([[""], [""]]);
      await expect
        .poll(() => app.texts(".host-card h2"))
        .toEqual(["States · State in UT", "States · State in TX"]);
      await pressInBoth("#cookie");
      await expect.poll(shown).toEqual([["cookie TX"], ["cookie TX"]]);
      await pressInBoth("#header");
      await expect.poll(shown).toEqual([["header UT"], ["header TX"]]);
    },
  );
  await expect.poll(log(app)).toContain("Session: 1 by header");
  await expect.poll(log(app)).toContain("Session: 2 by cookie");
  await expect
    .poll(() => app.texts(".log-entries [data-tone=warning]"))
    .toEqual([
      expect.stringContaining(
        'session 1 (State IN ["UT"]) but was answered from session 2 (State IN ["TX"])',
      ),
    ]);
  await app.screenshot("apps-shared-session");
});

test("the controls reach an open app, and what it sets comes back", async ({ app }) => {
  await addApp(
    app,
    "Controlled",
    reporting(`domo.get("/data/v1/sales?fields=State&groupby=State").then((rows) =>
      report([domo.env.platform, typeof window.webkit?.messageHandlers, typeof domofilter, rows.map((row) => row.State)].join(" ")));
    domo.onVariablesUpdated((variables) => report("variable " + variables[1]?.parsedExpression.value));
    if (domo.env.platform === "mobile") domo.sendVariables([{ functionId: 7, value: "from the bridge" }]);`),
  );
  const back = await open(app, "^Controlled$", "Open");
  await expect.poll(log(app)).toContain("desktop undefined undefined TX,UT");
  await back();

  await app.click("Add filter");
  await app.choose("Column", "Units");
  await app.choose("Operator", "between");
  await app.fill("Values", "1");
  await app.click("Apply");
  await expect.poll(() => app.text(".dialog")).toContain("takes two values");
  await app.fill("Values", "1\n3");
  await app.click("Apply");
  await expect.poll(log(app)).toContain("desktop undefined undefined UT");

  await app.click("Mobile");
  await expect.poll(log(app)).toContain("mobile object object UT");
  await expect
    .poll(() => app.texts(".apps-entry"))
    .toEqual(["Units between 1 and 3", '7 = "from the bridge"']);
  await app.click("Remove filter");
  await expect.poll(log(app)).toContain("mobile object object TX,UT");

  await app.click("Add variable");
  await app.fill("Function id", "1");
  await app.fill("Value", "dark");
  await app.click("Apply");
  await expect.poll(log(app)).toContain("text=variable dark");
  await expect.poll(log(app)).toContain("TO APP variablesUpdated");
});

test("an app's script cannot call the desktop shell, even once it has the whole window", async ({ app }) => {
  await addApp(
    app,
    "Curious",
    reporting(`const outcome = (call) => Promise.resolve().then(call).then(() => "allowed", () => "refused");
    (async () => {
      const place = top === window ? "window" : "frame";
      const invoked = await outcome(() => __TAURI_INTERNALS__.invoke("add_example_apps"));
      const fetched = await outcome(async () => {
        if (!(await fetch("ipc://localhost/add_example_apps", { method: "POST", body: "{}" })).ok) throw new Error();
      });
      await report([place, typeof __TAURI_INTERNALS__, invoked, fetched].join(" "));
      domo.navigate(location.href);
    })();`),
  );
  await app.fill("Allowed hosts", "127.0.0.1\n");
  await open(app, "^Curious$", "Open");
  await expect.poll(log(app)).toMatch(/frame \w+ refused refused/);
  await expect.poll(log(app)).toContain("window object refused refused");
  expect(await app.cli("data", "list")).toHaveLength(1);
});

test("the examples are added, opened side by side, and removed", async ({ app }) => {
  await app.launch();
  await app.click("Apps");
  await app.find("Add an app…");
  await app.screenshot("apps-empty");
  await app.click("Add the examples");
  const back = await open(app, "State sales and Store notes", "Open beside…", "Beside Store notes");
  await expect.poll(log(app)).toMatch(/200\s+GET \/data\/v1\/sales\?fields=State,Store/);
  await app.screenshot("apps-examples-window");
  await back();

  await app.click("Store notes", { within: "nav[aria-label=Apps]" });
  await app.click("Sync now");
  await app.find("Show the dataset of Notes");
  await app.setTheme("Dark");
  await app.screenshot("apps-examples");
  await app.click("More actions");
  await app.click("Remove…");
  await app.click("Remove");
  await expect.poll(() => app.text("nav[aria-label=Apps]")).not.toContain("Store notes");
});

test("an app's fields take another dataset's columns, or a Beast Mode", async ({ app }) => {
  await app.cli("data", "import", app.write("Harvest.csv", "the `farm`,tons\nHill,2\nVale,5\n"));
  await app.launch();
  await app.click("Apps");
  await app.click("Add an app…");
  await app.desktop.answerDialog("Choose the app's folder", join(ROOT, "examples/apps/state-sales"));
  await app.choose("sales", "Harvest");
  await expect.poll(() => app.texts(".field-fault")).toHaveLength(2);
  await app.choose("revenue", "Beast Mode");
  await app.fill("Beast Mode for revenue", "tons * 100\n");
  await expect.poll(() => app.texts(".field-fault")).toHaveLength(1);
  await app.choose("state", "the `farm`");
  await expect.poll(() => app.texts(".field-fault")).toEqual([]);
  await app.find("Beast Mode for revenue");
  await inNewWindow(
    app,
    () => app.click("Open"),
    () =>
      expect
        .poll(() => textsByFrame(app, "#bars span:not(.bar)"))
        .toEqual([["Vale", "$500", "Hill", "$200"]]),
  );
});
