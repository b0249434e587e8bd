import { chooseColumns, FORM, type FormCase, row } from "./support.ts";

export const RESHAPE: FormCase[] = [
  {
    title: "Pivot",
    from: "Sales",
    async fill(app) {
      await app.choose("One row for each", ["item"], FORM);
      await app.choose("Column names from", "region", FORM);
      await app.choose("Values from", "units", FORM);
      await app.click("List them", FORM);
      await app.click("Remove column 1", FORM);
      await app.click("Options of column 2", FORM);
      await app.fill("Column name", "S", FORM);
    },
    preview: `
      item   | North | S
      Kettle | 3     | 1
      Mug    | 12    | 4
      ∅      | ∅     | ∅`,
  },
  {
    title: "Unpivot",
    from: "Regions",
    async fill(app) {
      await app.fill("Value column", "text", FORM);
      await chooseColumns(app, ["region", "manager"]);
      await app.fill("Label", "who", row("column 2"));
    },
    preview: `
      Label  | text
      region | North
      who    | Ada
      region | South
      who    | Bo
      region | west
      who    | Cy`,
  },
  {
    title: "Dynamic Unpivot",
    from: "Regions",
    async fill(app) {
      await app.choose("Columns to keep", ["region"], FORM);
      await app.fill("Label column", "role", FORM);
    },
    preview: `
      region | role    | Value
      North  | manager | Ada
      South  | manager | Bo
      west   | manager | Cy`,
  },
  {
    title: "Split to Rows",
    from: "Tags",
    async fill(app) {
      await app.choose("Column", "tags", FORM);
      await app.click("Skip empty pieces", FORM);
      await app.fill("Write to", "tag", FORM);
    },
    preview: `
      tags          | tag
      red, big,,new | red
      red, big,,new | big
      red, big,,new | new
      blue42        | blue42`,
  },
  {
    title: "JSON Expander",
    from: "Documents",
    async fill(app) {
      await app.choose("JSON column", "json", FORM);
      await app.fill("Path", "size.cm", FORM);
      await app.choose("Type", "Integer", FORM);
      await app.click("Add value", FORM);
      await app.fill("Path", "lots", row("value 2"));
      await app.click("A row for each item of a list", row("value 2"));
    },
    preview: `
      json                           | size.cm | lots
      {"size":{"cm":7},"lots":[1,2]} | 7       | 1
      {"size":{"cm":7},"lots":[1,2]} | 7       | 2
      {"lots":[3]}                   | ∅       | 3`,
  },
];

export const TEXT: FormCase[] = [
  {
    title: "Text Formatting",
    from: "Tags",
    async fill(app) {
      await app.choose("Column", "tags", FORM);
      await app.choose("Letters", "UPPER CASE", FORM);
      await app.choose("Digits", "Remove digits", FORM);
    },
    preview: `
      tags
      RED, BIG,,NEW
      BLUE`,
  },
  {
    title: "Replace Text",
    from: "Regions",
    async fill(app) {
      await app.choose("Column", "region", FORM);
      await app.fill("Find", "^(.)", FORM);
      await app.click("Regex", FORM);
      await app.fill("Replace with", "$1$1", FORM);
      await app.click("Add replacement", FORM);
      await app.fill("Find", "th", row("replacement 2"));
      await app.click("Column", { ...row("replacement 2"), index: -1 });
      await app.choose("Replace with", "manager", row("replacement 2"));
    },
    preview: `
      region  | manager
      NNorAda | Ada
      SSouBo  | Bo
      wwest   | Cy`,
  },
  {
    title: "Combine Columns",
    from: "Regions",
    async fill(app) {
      await chooseColumns(app, ["manager", "region"]);
      await app.choose("Common separators", "Dash", FORM);
      await app.fill("Column name", "both", FORM);
      await app.click("Remove the original columns", FORM);
    },
    preview: `
      both
      Ada-North
      Bo-South
      Cy-west`,
  },
  {
    title: "Split Column",
    from: "Tags",
    async fill(app) {
      await app.choose("Column", "tags", FORM);
      await app.choose("Common separators", "Space", FORM);
      await app.fill("Column name", "rest", row("column 2"));
      await app.click("Keep extra pieces in the last column", FORM);
    },
    preview: `
      tags          | Part 1 | rest
      red, big,,new | red,   | big,,new
      blue42        | blue42 | ∅`,
  },
  {
    title: "String Operations",
    from: "Regions",
    async fill(app) {
      await app.choose("Operation", "Substring", FORM);
      await app.choose("Text", "region", FORM);
      await app.fill("Start", "2", FORM);
      await app.fill("End (optional)", "3", FORM);
    },
    preview: `
      region | manager | region (substring)
      North  | Ada     | or
      South  | Bo      | ou
      west   | Cy      | es`,
  },
  {
    title: "Calculator",
    from: "Sales",
    async fill(app) {
      await app.choose("Operation", "Multiply", FORM);
      await app.choose("First number", "units", FORM);
      await app.fill("Second number", "10", FORM);
      await app.fill("Column name", "tens", FORM);
      await app.click("Add operation", FORM);
      await app.choose("Operation", "Subtract", row("operation 2"));
      await app.choose("First number", "tens", row("operation 2"));
      await app.fill("Second number", "99", row("operation 2"));
      await app.click("Formula", { ...row("operation 2"), index: -1 });
      await app.fill("Second number", "units + 1", row("operation 2"));
    },
    preview: `
      region | item   | units | tens | tens (subtract)
      North  | Kettle | 3     | 30   | 26
      South  | Kettle | 1     | 10   | 8
      North  | Mug    | 12    | 120  | 107
      South  | Mug    | 4     | 40   | 35
      East   | ∅      | 2     | 20   | 17`,
  },
  {
    title: "Date Operations",
    from: "Days",
    async fill(app) {
      await app.choose("Operation", "Add months", FORM);
      await app.choose("Date", "day", FORM);
      await app.fill("Amount", "1", FORM);
      await app.fill("Column name", "due", FORM);
    },
    preview: `
      day        | due
      2031-01-31 | 2031-02-28
      2031-03-02 | 2031-04-02`,
  },
];
