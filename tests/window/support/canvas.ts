/** Flows to open, and ways to find and read things on the canvas. */

import { expect } from "vitest";
import type { App } from "./app.ts";
import type { Point } from "./locate.ts";

export interface ActionJson {
  id: string;
  type: string;
  name: string;
  [field: string]: unknown;
}

/** A tile whose id is its name. */
export const action = (type: string, name: string, sources: string[], settings: object = {}): ActionJson => ({
  type,
  id: name,
  name,
  dependsOn: sources,
  ...settings,
});

export const input = (name: string, file: string) => action("LoadFromVault", name, [], { inlay: { file } });

export const formula = (name: string, source: string, fieldName: string, expression: string) =>
  action("ExpressionEvaluator", name, [source], { expressions: [{ fieldName, expression }] });

export const filter = (name: string, source: string, expression: string) =>
  action("Filter", name, [source], { filterList: [{ expression }] });

export const output = (name: string, source: string) => action("PublishToVault", name, [source]);

/** Each tile stands one step to the right of its first source, and below any tile already there. */
export function flowOf(name: string, actions: ActionJson[]) {
  const places = new Map<string, Point>();
  for (const { id, dependsOn } of actions) {
    const source = places.get((dependsOn as string[])[0] ?? "");
    const place = source ? { x: source.x + 160, y: source.y } : { x: 128, y: 128 };
    while ([...places.values()].some(({ x, y }) => x === place.x && y === place.y)) place.y += 128;
    places.set(id, place);
  }
  return {
    name,
    databaseType: "MAGIC",
    actions: actions.map((each) => ({ gui: places.get(each.id), ...each })),
  };
}

export const ORDERS = `region,product,units,price
North,Kettle,3,20
South,Kettle,1,20
North,Toaster,2,35.5
East,Mug,12,4
South,Toaster,4,35.5
East,,1,4
`;

/** Orders → Revenue → Large → Sales, over six rows. Returns the flow's path. */
export function writeOrdersFlow(app: App): string {
  app.write("orders.csv", ORDERS);
  return app.write(
    "flow.json",
    flowOf("Order totals", [
      input("Orders", "orders.csv"),
      formula("Revenue", "Orders", "revenue", "`units` * `price`"),
      filter("Large", "Revenue", "`revenue` >= 48"),
      output("Sales", "Large"),
    ]),
  );
}

const tileSelector = (name: string) => `.tile[data-name=${JSON.stringify(name)}]`;

export const tile = (name: string) => ({ css: tileSelector(name) });

export const outlet = (name: string, index = 0) => ({
  css: `${tileSelector(name)} .port.source[data-handleid="${index}"]`,
});

export const inlet = (name: string, index = 0) => ({
  css: `${tileSelector(name)} .port.target[data-handleid="${index}"]`,
});

/** The point that is these shares of the way across and down the canvas. */
export function onCanvas(app: App, across: number, down: number): Promise<Point> {
  return app.browser.execute(
    (across, down) => {
      const { x, y, width, height } = (document.querySelector(".canvas") as Element).getBoundingClientRect();
      return { x: Math.round(x + width * across), y: Math.round(y + height * down) };
    },
    across,
    down,
  );
}

export async function between(app: App, source: string, target: string): Promise<Point> {
  const [from, to] = [await app.find(outlet(source)), await app.find(inlet(target))];
  return { x: Math.round((from.x + to.x) / 2), y: Math.round((from.y + to.y) / 2) };
}

/** The names of the tiles drawn, or of those that also match `state`, such as "[data-selected]". */
export const tileNames = (app: App, state = "") => app.texts(`.tile${state} .tile-name`);

/** Each wire as "Source > Target", in alphabetical order. */
export function wires(app: App): Promise<string[]> {
  return app.browser.execute(() =>
    [...document.querySelectorAll(".react-flow__edge")]
      .map(({ ariaLabel }) => (ariaLabel ?? "").replace(/^Wire from (.*) to (.*)$/, "$1 > $2"))
      .sort(),
  );
}

export const isUnsaved = async (app: App) =>
  (await app.texts(".flow-tab[data-active] .flow-tab-mark")).length > 0;

/** Saves a flow that has a file, and gives what the file then holds. */
export async function save<Flow = { actions: ActionJson[] }>(app: App, name = "flow.json"): Promise<Flow> {
  await expect.poll(() => isUnsaved(app)).toBe(true);
  await app.press("Ctrl+S");
  await expect.poll(() => isUnsaved(app)).toBe(false);
  return JSON.parse(app.read(name));
}

/** The values that the preview shows in one column. */
export async function previewColumn(app: App, name: string) {
  const [headings = [], ...rows] = await app.grid("Preview");
  return headings.includes(name) ? rows.map((row) => row[headings.indexOf(name)]) : undefined;
}
