import { expect } from "vitest";
import { previewColumn } from "../support/canvas.ts";
import { chooseColumns, FORM, type FormCase, row, table } from "./support.ts";

export const ROWS: FormCase[] = [
  {
    title: "Filter Rows",
    from: "Sales",
    async fill(app) {
      await app.choose("Column", "units", FORM);
      await app.choose("Operator", "is greater than", FORM);
      await app.fill("Value", "2", FORM);
      await app.click("Add rule", FORM);
      await app.choose("Column", "item", row("rule 2"));
      await app.choose("Operator", "is one of", row("rule 2"));
      await app.fill("Values", "Mug, Cup", FORM);
      await app.click("Add alternative", FORM);
      await app.click("Formula", row("group 2"));
      await app.fill("Condition", "item IS NULL", FORM);
    },
    preview: `
      region | item | units
      North  | Mug  | 12
      South  | Mug  | 4
      East   | ∅    | 2`,
  },
  {
    title: "Split Filter",
    from: "Sales",
    async fill(app) {
      await app.fill("Output name", "Large", FORM);
      await app.fill("Condition", "units > 2", FORM);
      await app.fill("Output for all other rows", "Small", FORM);
      await app.click("Small", { within: ".preview-bar" });
    },
    preview: `
      region | item   | units
      South  | Kettle | 1
      East   | ∅      | 2`,
  },
  {
    title: "Remove Duplicates",
    from: "Sales",
    async fill(app) {
      await chooseColumns(app, ["item"]);
      await app.click("Ignore case", FORM);
    },
    preview: `
      region | item   | units
      North  | Kettle | 3
      North  | Mug    | 12
      East   | ∅      | 2`,
  },
  {
    title: "Order",
    from: "Sales",
    async fill(app) {
      await app.choose("Column", "region", FORM);
      await app.click("Add column", FORM);
      await app.choose("Column", "units", row("column 2"));
      await app.choose("Direction", "Descending", row("column 2"));
    },
    preview: `
      region | item   | units
      East   | ∅      | 2
      North  | Mug    | 12
      North  | Kettle | 3
      South  | Mug    | 4
      South  | Kettle | 1`,
  },
  {
    title: "Limit",
    from: "Sales",
    async fill(app) {
      await app.fill("Rows to keep", "2", FORM);
      await app.fill("Rows to skip first", "1", FORM);
    },
    preview: `
      region | item   | units
      South  | Kettle | 1
      North  | Mug    | 12`,
  },
  {
    title: "Assert",
    from: "Regions",
    async fill(app) {
      await app.choose("Check", "A formula is true for every row", FORM);
      await app.fill("Formula", "manager <> 'Bo'", FORM);
      await expect.poll(() => app.grid("Failed rows")).toEqual(table("region | manager \n South | Bo"));
      await app.choose("Check", "Columns are unique together", FORM);
      await app.choose("Columns", ["region"], FORM);
      await app.click("Add check", FORM);
      await app.choose("Check", "Row count is in a range", row("check 2"));
      await app.fill("At most", "3", FORM);
    },
    preview: `
      region | manager
      North  | Ada
      South  | Bo
      west   | Cy`,
  },
];

export const COMBINE: FormCase[] = [
  {
    title: "Join Data",
    from: "Sales",
    async fill(app) {
      await app.choose("Right reads from", "Regions");
      await app.click("Match on region", FORM);
      await app.click("Drop from Regions", FORM);
      await app.choose("Join type", "Left: every left row", FORM);
    },
    preview: `
      region | item   | units | manager
      North  | Kettle | 3     | Ada
      South  | Kettle | 1     | Bo
      North  | Mug    | 12    | Ada
      South  | Mug    | 4     | Bo
      East   | ∅      | 2     | ∅`,
  },
  {
    title: "Split Join",
    from: "Sales",
    async fill(app) {
      await app.choose("Right reads from", "Regions");
      await app.click("Add key", FORM);
      await app.choose("Left key", "region", FORM);
      await app.click("Prefix with “Regions.”", FORM);
      await expect
        .poll(() => previewColumn(app, "Regions.region"))
        .toEqual(["North", "South", "North", "South"]);
      await app.click("Unmatched left", FORM);
      await expect.poll(() => app.text(".preview-bar")).not.toContain("Left only");
      await app.click("Right only", { within: ".preview-bar" });
    },
    preview: `
      region | manager
      west   | Cy`,
  },
  {
    title: "Append Rows",
    from: "Regions",
    async fill(app) {
      await app.choose("Reads from", ["Sales"]);
      await app.choose("Columns to keep", "The columns of one input", FORM);
      await app.choose("Columns from", "Regions", FORM);
    },
    preview: `
      region | manager
      North  | Ada
      South  | Bo
      west   | Cy
      North  | ∅
      South  | ∅
      North  | ∅
      South  | ∅
      East   | ∅`,
  },
  {
    title: "Group By",
    from: "Sales",
    async fill(app) {
      await app.choose("Group by", ["region"], FORM);
      await app.choose("Column", "units", FORM);
      await app.click("Add aggregate", FORM);
      await app.choose("Column", "item", row("aggregate 2"));
      await app.choose("Aggregate", "Combine with a separator", row("aggregate 2"));
      await app.choose("Common separators", "Dash", FORM);
      await app.fill("Column name", "items", row("aggregate 2"));
      await app.click("Add aggregate", FORM);
      await app.choose("Aggregate", "Formula", row("aggregate 3"));
      await app.fill("Column name", "spread", row("aggregate 3"));
      await app.fill("Aggregate formula", "MAX(units) - MIN(units)", FORM);
    },
    preview: `
      region | Sum of units | items      | spread
      North  | 15           | Kettle-Mug | 9
      South  | 5            | Kettle-Mug | 3
      East   | 2            | ∅          | 0`,
  },
  {
    title: "Rank & Window",
    from: "Sales",
    async fill(app) {
      await app.choose("Start again for each", ["region"], FORM);
      await app.click("Add order", FORM);
      await app.choose("Order by", "units", FORM);
      await app.choose("Direction", "Descending", FORM);
      await app.choose("Function", "Sum", FORM);
      await app.choose("Column", "units", FORM);
      await app.fill("Rows after", "0", FORM);
      await app.click("Add function", FORM);
      await app.choose("Function", "Lag: an earlier row's value", row("function 2"));
      await app.choose("Column", "units", row("function 2"));
      await app.fill("Default", "0", FORM);
    },
    preview: `
      region | item   | units | Sum of units | Lag of units
      North  | Kettle | 3     | 15           | 12
      South  | Kettle | 1     | 5            | 4
      North  | Mug    | 12    | 12           | 0
      South  | Mug    | 4     | 4            | 0
      East   | ∅      | 2     | 2            | 0`,
  },
  {
    title: "SQL",
    from: "Sales",
    async fill(app) {
      await app.click("Start with SELECT *", FORM);
      await expect.poll(() => previewColumn(app, "units")).toEqual(["3", "1", "12", "4", "2"]);
      await app.fill(
        "Query",
        "SELECT item, SUM(units) AS total FROM Sales WHERE units > 2 GROUP BY item ORDER BY 2",
        FORM,
      );
    },
    preview: `
      item   | total
      Kettle | 3
      Mug    | 16`,
  },
  {
    title: "Get Schema",
    from: "Regions",
    async fill(app) {
      await app.fill("Name column", "column", FORM);
      await app.fill("Expression column", "reference", FORM);
    },
    preview: `
      column  | type   | reference
      region  | STRING | \`region\`
      manager | STRING | \`manager\``,
  },
  {
    title: "Meta Select",
    from: "Shouting",
    async fill(app) {
      await app.choose("Configuration reads from", "Regions");
      await app.click("Swap inputs", FORM);
      await app.choose("Expressions", "loud", FORM);
      await app.choose("Types", "Each expression's own", FORM);
    },
    preview: `
      region | manager
      NORTH  | ADA
      SOUTH  | BO
      WEST   | CY`,
  },
];
