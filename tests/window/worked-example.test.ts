import { expect } from "vitest";
import { type App, test } from "./support/app.ts";
import { previewColumn, tileNames } from "./support/canvas.ts";
import { inNewWindow, textsByFrame } from "./support/windows.ts";

const GUIDE = { within: ".tour" };

/** What the flow should make of its file, worked out here without it. */
function expectedOrders(app: App) {
  const lines = app.read("workspace/designer/examples/data/shop-export.csv").trim().split("\n").slice(1);
  const orders = lines.map((line) => {
    const [, , region, state, , channel, category, , quantity, price] = line
      .split(",")
      .map((cell) => cell.trim());
    return { region, state, channel, category, revenue: Number(quantity) * Number(price) };
  });
  const west = orders.filter(({ region }) => region === "West");
  const wholesale = orders
    .filter(({ channel }) => channel === "Wholesale")
    .filter(({ category, revenue }) => category === "Shelter" || category === "Sleep" || revenue > 500);
  return { west, wholesale, states: new Set(orders.map(({ state }) => state)) };
}

async function runCommand(app: App, title: string) {
  await app.press("Ctrl+K");
  await app.pick(title);
}

test("one click sets up a flow, its dataset, a dashboard, two viewers and apps", async ({ app }) => {
  await app.launch();
  await app.screenshot("tour start");
  await app.click("Set up the worked example");
  await app.find("Next: Dataset", GUIDE);
  await expect.poll(() => tileNames(app)).toContain("Meta Select");
  await expect.poll(async () => (await previewColumn(app, "Ordered on"))?.length).toBeGreaterThan(3);
  await app.screenshot("tour flow");
  const { west, wholesale, states } = expectedOrders(app);

  await app.click("Next: Dataset", GUIDE);
  await expect.poll(() => app.text("main")).toContain("600 rows");
  await app.screenshot("tour dataset");

  await app.click("Next: Dashboard", GUIDE);
  await expect.poll(() => app.text("main")).toMatch(/Orders\s+600\s/);
  await app.screenshot("tour dashboard");
  await inNewWindow(
    app,
    () => app.click("Compare the viewers", GUIDE),
    async () => {
      const showing = (orders: unknown[]) => [expect.stringMatching(`Orders\\s+${orders.length}\\s`)];
      await expect.poll(() => textsByFrame(app, "body")).toEqual([showing(west), showing(wholesale)]);
      await app.screenshot("tour viewers");
    },
  );

  await app.click("Next: Apps", GUIDE);
  await expect.poll(() => app.text("main")).toContain("Example orders");
  await app.screenshot("tour apps");
  await inNewWindow(
    app,
    () => app.click("Open both apps", GUIDE),
    async () => {
      const drawn = async () => (await textsByFrame(app, "#bars span:first-child")).flat().sort();
      await expect.poll(drawn).toEqual([...states].sort());
      await app.screenshot("tour apps open");
    },
  );
  await app.click("Finish", GUIDE);
  await expect.poll(() => app.texts(".tour")).toEqual([]);

  await app.click("Embeds");
  await app.find("Outdoor shop sales");
  const embeds = await app.text(".searched-list");
  await runCommand(app, "Worked example");
  await app.click("Dashboard", GUIDE);
  await expect.poll(() => app.text(".searched-list")).toBe(embeds);
  expect(await app.cli("data", "list")).toMatchObject([{ name: "Example orders", rows: 600 }]);

  await app.click("Apps", GUIDE);
  await app.click("Store notes", { within: "nav[aria-label=Apps]" });
  await app.click("Add the examples");
  await expect.poll(() => app.text("main")).toContain("apps/state-sales");
  await expect.poll(() => app.text("button[aria-label=sales]")).toBe("Example orders");
});

test("the example takes nothing from a user's own dataset of the same name", async ({ app }) => {
  const file = app.write("mine.csv", "note\nkeep me\n");
  await app.cli("data", "import", file, "--name", "Accounts");
  const own = await app.cli<{ id: string }>("data", "import", file, "--name", "Example orders");
  await app.launch();
  await app.click("Embeds");
  await app.click("Open the example");
  await app.click("Cancel");
  await app.click("Flows");
  await app.click("Set up the worked example");
  await app.click("Cancel");
  expect(await app.cli("data", "list")).toMatchObject([{ name: "Accounts" }, { ...own, rows: 1 }]);

  await app.click("Set up the worked example");
  await app.click("Rename and continue");
  await app.click("Next: Dataset", GUIDE);
  await expect.poll(() => app.text(".detail-heading")).toMatch(/^Example orders\s+600 rows/);
  expect(await app.cli("data", "list")).toContainEqual(
    expect.objectContaining({ id: own.id, name: "Example orders (mine)" }),
  );
  expect(await app.cli("data", "show", own.id)).toMatchObject({ rows: [["keep me"]] });

  await app.click("People");
  await app.click("Back to: Dataset", GUIDE);
  await app.find("Next: Dashboard", GUIDE);
});

test("the worked example takes over the rows that the example dashboard made up", async ({ app }) => {
  await app.launch();
  await app.click("Embeds");
  await app.click("Open the example");
  await expect.poll(() => app.texts(".card-headline")).toContain("12,000");
  await runCommand(app, "Worked example");
  await app.click("Dashboard", GUIDE);
  await expect.poll(() => app.texts(".card-headline")).toContain("600");
});

test("About says that Inlay is not Domo's", async ({ app }) => {
  await app.launch();
  await runCommand(app, "About Inlay");
  await expect.poll(() => app.text(".dialog")).toMatch(/Version \d.*not affiliated with Domo/s);
  await app.screenshot("about");
});
