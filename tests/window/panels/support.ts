import { expect } from "vitest";
import type { App } from "../support/app.ts";
import { type ActionJson, flowOf, input, tile, tileNames } from "../support/canvas.ts";

const FILES = {
  Sales: `region,item,units
North,Kettle,3
South,Kettle,1
North,Mug,12
South,Mug,4
East,,2
`,
  Regions: `region,manager
North,Ada
South,Bo
west,Cy
`,
  Notes: `day,tags,json
2031-01-31,"red, big,,new","{""size"":{""cm"":7},""lots"":[1,2]}"
2031-03-02,blue42,"{""lots"":[3]}"
`,
};

export const FORM = { within: ".inspector-form" };

/** An entry of a list in the form, such as "formula 2". */
export const row = (name: string) => ({ within: `.inspector-form [aria-label="${name}"]` });

/** A table written as lines of cells with bars between them. `∅` is null. */
export const table = (text: string) =>
  text
    .trim()
    .split("\n")
    .map((line) => line.split("|").map((cell) => (cell.trim() === "∅" ? null : cell.trim())));

export const expectPreview = (app: App, text: string) =>
  expect.poll(() => app.grid("Preview")).toEqual(table(text));

export const faults = (app: App, { within } = FORM) => app.texts(`${within} .field-fault`);

/** Opens a flow of the three inputs and these tiles. */
export async function openWith(app: App, ...actions: ActionJson[]) {
  const inputs = Object.entries(FILES).map(([name, text]) => {
    app.write(`${name}.csv`, text);
    return input(name, `${name}.csv`);
  });
  await app.launch(app.write("flow.json", flowOf("Forms", [...inputs, ...actions])));
}

/** Adds a tile as the palette makes it, after the tile that is named. */
export async function addTile(app: App, title: string, after: string) {
  await app.click(tile(after));
  await app.click(title, { within: ".palette" });
  await expect.poll(() => tileNames(app, "[data-selected]")).toEqual([title]);
}

export async function chooseColumns(app: App, names: string[]) {
  await app.click("Choose columns", FORM);
  for (const name of names) await app.pick(name);
  await app.press("Escape");
}

/** Only when they are asked for, since changing the theme takes time. */
export async function screenshots(app: App, name: string) {
  if (!process.env.INLAY_SCREENSHOTS) return;
  for (const theme of ["Dark", "Light"] as const) {
    await app.setTheme(theme);
    await app.screenshot(`panel ${name} ${theme}`);
  }
}

export interface FormCase {
  title: string;
  /** The tile that it is added after. */
  from: string;
  fill: (app: App) => Promise<void>;
  preview: string;
}
