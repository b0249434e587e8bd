import { expect } from "vitest";
import { test } from "./support/app.ts";
import { previewColumn, tileNames } from "./support/canvas.ts";

test("a first flow on an untidy file always has a way forward", async ({ app }) => {
  const file = app.write(
    "releases.csv",
    "version,name,ended\n1,Ash,2030-01-01\n2,Birch,2031-01-01\n3,Cedar\n",
  );
  await app.launch();
  await app.click("From a data file");
  await app.desktop.answerDialog("Choose data", file);
  await expect.poll(() => app.text(".preview")).toContain("set ragged rows to pad or skip");
  expect(await app.text()).not.toContain("--");
  await app.screenshot("untidy file");

  await app.choose("Ragged rows", "Pad short rows");
  await expect.poll(() => previewColumn(app, "name")).toEqual(["Ash", "Birch", "Cedar"]);

  await app.fill("Search tiles", "Duplicates");
  await app.click("Remove Duplicates", { within: ".palette" });
  await expect.poll(() => app.text(".palette")).toContain("Add Formula");
  await expect.poll(() => tileNames(app)).toHaveLength(2);
  await app.press("Ctrl+Z");
  await expect.poll(() => tileNames(app)).toEqual(["releases"]);

  await app.click("Run");
  await app.click("Add an Output");
  await expect.poll(() => tileNames(app)).toEqual(["releases", "Output"]);
  await app.click("Run");
  await expect.poll(() => app.text(".toast")).toContain('Wrote 3 rows to "Output"');
});
