/** How quick the real window is. Times are taken in the page, so the driver's own delays stay out of them. */

import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { expect } from "vitest";
import { type App, test } from "../../window/support/app.ts";
import {
  type ActionJson,
  action,
  filter,
  flowOf,
  formula,
  input,
  ORDERS,
  output,
  tile,
  writeOrdersFlow,
} from "../../window/support/canvas.ts";

function report(what: string, milliseconds: number[]) {
  const sorted = milliseconds.toSorted((first, second) => first - second);
  const at = (share: number) => Math.round(sorted[Math.ceil(share * sorted.length) - 1] ?? Number.NaN);
  console.log(
    `${what}: best ${at(1 / sorted.length)} ms, median ${at(0.5)} ms, 95th percentile ${at(0.95)} ms, worst ${at(1)} ms (${sorted.length} samples)`,
  );
}

/** Times each `event` until the frame after the text of `selector` changes. Read the times with `timings`. */
function timeChanges(app: App, event: string, selector: string) {
  return app.browser.execute(
    (event, selector) => {
      const times: number[] = [];
      const read = () => document.querySelector(selector)?.textContent;
      let pending: { start: number; text: string | undefined } | undefined;
      function begin() {
        pending = { start: performance.now(), text: read() };
      }
      Object.assign(window, { times });
      addEventListener(event, begin, true);
      new MutationObserver(() => {
        if (!pending || !read() || read() === pending.text) return;
        const { start } = pending;
        pending = undefined;
        requestAnimationFrame(() => setTimeout(() => times.push(performance.now() - start)));
      }).observe(document.body, { subtree: true, childList: true, characterData: true });
    },
    event,
    selector,
  );
}

const timings = (app: App) => app.browser.execute(() => (window as { times?: number[] }).times ?? []);

/** The time between frames while each frame moves the view on by a scroll or a drag. */
async function frames(app: App, motion: "pan" | "across" | "down"): Promise<number[]> {
  return await app.browser.execute(async (motion) => {
    const [pane, grid] = [document.querySelector(".react-flow__pane"), document.querySelector("[role=grid]")];
    const mouse = (type: string, step: number) =>
      new MouseEvent(type, {
        view: window,
        bubbles: true,
        buttons: 1,
        clientX: 700 + 200 * Math.sin(step / 20),
        clientY: 300 + 80 * Math.sin(step / 13),
      });
    const times: number[] = [];

    if (motion === "pan") pane?.dispatchEvent(mouse("mousedown", 0));
    for (let step = 0; step < 200; step++) {
      if (motion === "pan") dispatchEvent(mouse("mousemove", step));
      else grid?.scrollBy(motion === "across" ? 60 : 0, motion === "down" ? 40 : 0);
      await new Promise(requestAnimationFrame);
      times.push(performance.now());
    }
    if (motion === "pan") dispatchEvent(mouse("mouseup", 0));
    return times.slice(1).map((time, index) => time - (times[index] ?? time));
  }, motion);
}

const series = (rowCount: number, columns: Record<string, string>) =>
  action("ExpressionRowGenerator", "Rows", [], {
    rowCount,
    expressions: Object.entries(columns).map(([fieldName, expression]) => ({ fieldName, expression })),
  });

async function generate(app: App, file: string, rows: ActionJson) {
  await app.cli(
    "run",
    app.write("generate.json", flowOf("Generate", [rows, output("File", "Rows")])),
    "--output",
    `File=${join(app.folder, file)}`,
  );
}

test("launch", async ({ app }) => {
  const flow = writeOrdersFlow(app);
  const times = [];
  for (let launch = 0; launch < 10; launch++) {
    await app.launch(flow);
    times.push(Number(await app.browser.execute(() => document.body.dataset.ready)) - app.launchedAt);
    await app.find(tile("Orders"));
    await app.kill();
  }
  report("Launch to a usable canvas", times);
});

test.for([2, 19])("edit tile %i of 20, over 5 million rows", async (position, { app }) => {
  const columns = {
    id: "ROW_NUMBER()",
    region: "CONCAT('Region ', `id` % 50)",
    amount: "`id` % 9973 / 7",
    day: "ADDDATE(DATE('2031-01-01'), `id` % 365)",
  };
  await generate(app, "sales.csv", series(5_000_000, { label: "'x'", ...columns }));

  const tiles = [input("1", "sales.csv")];
  for (let number = 2; number < 20; number++) {
    const [name, source] = [String(number), String(number - 1)];
    if (number === position) tiles.push(formula(name, source, "label", "CONCAT(`region`, ' ')"));
    else if (number % 4 === 0) tiles.push(filter(name, source, `\`id\` % ${number + 7} <> 0`));
    else
      tiles.push(
        formula(name, source, `step ${number % 3}`, `ROUND(\`amount\` * ${number}, 2) + MONTH(\`day\`)`),
      );
  }
  await app.launch(app.write("flow.json", flowOf("Twenty tiles", [...tiles, output("20", "19")])));
  await app.press("F");
  await app.click(tile(String(position)));
  await expect.poll(() => app.text(".preview-bar")).toContain("All data");
  await app.click("Formula");
  await app.press("End", "ArrowLeft", "ArrowLeft");

  await timeChanges(app, "keydown", '[aria-rowindex="2"] [role=gridcell]');
  for (let edit = 1; edit <= 60; edit++) {
    await app.type("-");
    // Some edits come while the whole result of the one before is being computed.
    await pause([200, 200, 500, 1200][edit % 4]);
    await expect.poll(() => timings(app)).toHaveLength(edit);
  }
  report(`Edit of tile ${position} to sample preview`, await timings(app));
});

test("300 tiles", async ({ app }) => {
  app.write("orders.csv", ORDERS);
  const tiles = Array.from({ length: 300 }, (_, index) =>
    index % 20 === 0
      ? input(`Tile ${index}`, "orders.csv")
      : formula(`Tile ${index}`, `Tile ${index - 1}`, `c${index % 20}`, "`units` * 2"),
  );
  await app.launch(app.write("flow.json", flowOf("Large", tiles)));
  await timeChanges(app, "pointerup", ".tile-name");
  for (let opening = 1; opening <= 8; opening++) {
    await app.press("Ctrl+W");
    await app.click("Large", { within: ".start-recent" });
    await expect.poll(() => timings(app)).toHaveLength(opening);
  }
  report("Opening 300 tiles", await timings(app));

  await expect.poll(() => app.texts(".wire-count")).not.toEqual([]);
  report("Frame while panning 300 tiles", await frames(app, "pan"));
  await app.press("F");
  await expect.poll(async () => (await app.texts(".tile")).length).toBe(300);
  await app.screenshot("300 tiles");
  report("Frame while panning with all 300 in sight", await frames(app, "pan"));
});

test("1,500 columns", async ({ app }) => {
  const columns = Array.from({ length: 1500 }, (_, index) => [
    `column ${index}`,
    `ROW_NUMBER() * ${index} % 1009`,
  ]);
  await generate(app, "wide.csv", series(2000, Object.fromEntries(columns)));
  await app.launch(app.write("flow.json", flowOf("Wide", [input("Wide", "wide.csv")])));
  await app.click(tile("Wide"));
  await expect.poll(() => app.text(".preview-bar")).toContain("All data");
  report("Frame while scrolling across 1,500 columns", await frames(app, "across"));
  report("Frame while scrolling down them", await frames(app, "down"));
});
