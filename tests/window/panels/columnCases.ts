import { expect } from "vitest";
import { chooseColumns, expectPreview, FORM, type FormCase, faults, row } from "./support.ts";

export const DATA: FormCase[] = [
  {
    title: "Input",
    from: "Sales",
    async fill(app) {
      await app.click("Choose file…", FORM);
      await app.desktop.answerDialog("Choose data", app.write("cities.csv", "city;people\nOslo;7\n"));
      await expectPreview(app, "city | people \n Oslo | 7");
      await app.choose("Header row", "No", FORM);
    },
    preview: `
      column_1 | column_2
      city     | people
      Oslo     | 7`,
  },
  {
    title: "Output",
    from: "Regions",
    async fill(app) {
      await app.fill("Dataset name", "Managers", FORM);
      await app.choose("Update method", "Upsert", FORM);
      await expect.poll(() => faults(app)).toEqual(["Choose the key columns to upsert by."]);
      await app.choose("Key columns", ["region"], FORM);
    },
    preview: `
      region | manager
      North  | Ada
      South  | Bo
      west   | Cy`,
  },
  {
    title: "Fixed Input",
    from: "Sales",
    async fill(app) {
      await app.fill("Column name", "size", FORM);
      await app.fill("size, row 1", "small", FORM);
      await app.click("Add column", FORM);
      await app.fill("Column name", "cm", row("column 2"));
      await app.choose("Type", "Integer", row("column 2"));
      await app.click("Add row", FORM);
      await app.fill("cm, row 2", "wide", FORM);
      await expect.poll(async () => (await faults(app, row("row 2"))).join()).toContain("wide");
      await app.fill("cm, row 2", "40", FORM);
      await app.click("Move column 2", FORM);
      await app.press("ArrowUp");
    },
    preview: `
      cm | size
      ∅  | small
      40 | ∅`,
  },
  {
    title: "Series",
    from: "Sales",
    async fill(app) {
      await app.fill("Number of rows", "3", FORM);
      await app.click("Add formula", FORM);
      await app.fill("Column name", "square", row("formula 2"));
      await app.fill("Formula", "Number * Number", row("formula 2"));
    },
    preview: `
      Number | square
      1      | 1
      2      | 4
      3      | 9`,
  },
];

export const COLUMNS: FormCase[] = [
  {
    title: "Add Formula",
    from: "Sales",
    async fill(app) {
      await app.fill("Column name", "twice", FORM);
      await app.fill("Formula", "units * 2", FORM);
      await expect.poll(() => app.text(".formula-result")).toContain("6 · 2 · 24");
      await app.click("Add formula", FORM);
      await app.fill("Column name", "hour", row("formula 2"));
      await app.fill("Formula", "HOUR(FROM_UNIXTIME(twice * 3600))", row("formula 2"));
      await app.click("Options of formula 2", FORM);
      await app.choose("Time zone", "Asia/Tokyo", FORM);
    },
    preview: `
      region | item   | units | twice | hour
      North  | Kettle | 3     | 6     | 15
      South  | Kettle | 1     | 2     | 11
      North  | Mug    | 12    | 24    | 9
      South  | Mug    | 4     | 8     | 17
      East   | ∅      | 2     | 4     | 13`,
  },
  {
    title: "Select Columns",
    from: "Sales",
    async fill(app) {
      await chooseColumns(app, ["region", "item", "units"]);
      await app.click("Remove column 2", FORM);
      await app.fill("New name", "area", row("column 1"));
      await app.drag({ css: '[aria-label="Move column 2"]' }, { css: '[aria-label="Move column 1"]' });
    },
    preview: `
      units | area
      3     | North
      1     | South
      12    | North
      4     | South
      2     | East`,
  },
  {
    title: "Alter Columns",
    from: "Notes",
    async fill(app) {
      await app.choose("Column", "day", FORM);
      await app.fill("New name", "when", FORM);
      await app.choose("New type", "Text", FORM);
      await app.click("Options of column 1", FORM);
      await app.fill("Date format", "dd/MM/yyyy", FORM);
      await app.click("Add column", FORM);
      await app.choose("Column", "json", row("column 2"));
      await app.click("Remove this column", row("column 2"));
    },
    preview: `
      when       | tags
      31/01/2031 | red, big,,new
      02/03/2031 | blue42`,
  },
  {
    title: "Add Constants",
    from: "Regions",
    async fill(app) {
      await app.fill("Column name", "goal", FORM);
      await app.choose("Type", "Integer", FORM);
      await app.fill("Constant", "7", FORM);
      await app.click("Add constant", FORM);
      await app.fill("Column name", "team", row("constant 2"));
      await app.fill("Constant", "unused", row("constant 2"));
      await app.click("Formula", row("constant 2"));
      await app.fill("Constant", "UPPER('a')", row("constant 2"));
    },
    preview: `
      region | manager | goal | team
      North  | Ada     | 7    | A
      South  | Bo      | 7    | A
      west   | Cy      | 7    | A`,
  },
  {
    title: "Duplicate Column",
    from: "Regions",
    async fill(app) {
      await app.choose("Column", "manager", FORM);
    },
    preview: `
      region | manager | manager copy
      North  | Ada     | Ada
      South  | Bo      | Bo
      west   | Cy      | Cy`,
  },
  {
    title: "Value Mapper",
    from: "Regions",
    async fill(app) {
      await app.choose("Column", "region", FORM);
      await app.fill("Find", "North", FORM);
      await app.fill("Replace with", "N", FORM);
      await app.click("Add mapping", FORM);
      await app.fill("Find", "South", row("mapping 2"));
      await app.fill("Replace with", "unused", row("mapping 2"));
      await app.click("Options of mapping 2", FORM);
      await app.fill("Replace with the result of", "UPPER(manager)", FORM);
      await app.choose("Other values", "Write a default value", FORM);
      await app.fill("Default value", "other", FORM);
      await app.fill("Write to", "code", FORM);
    },
    preview: `
      region | manager | code
      North  | Ada     | N
      South  | Bo      | BO
      west   | Cy      | other`,
  },
  {
    title: "Store Columns",
    from: "Regions",
    async fill(app) {
      await app.choose("Columns to pass on", ["manager"], FORM);
    },
    preview: `
      manager
      Ada
      Bo
      Cy`,
  },
  {
    title: "Restore Columns",
    from: "Stored",
    async fill(app) {
      await app.choose("Restore", "parked", FORM);
    },
    preview: `
      manager | region
      Ada     | North
      Bo      | South
      Cy      | west`,
  },
];
