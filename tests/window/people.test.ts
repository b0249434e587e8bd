import { expect } from "vitest";
import { writeApp } from "../browser/support/apps.ts";
import { test } from "./support/app.ts";
import { inNewWindow, textsByFrame } from "./support/windows.ts";

const SALES = "State,Units\nUT,2\nTX,5\nUT,3\n";

const FIRST_CELLS = "tbody td:first-child";

const UNITS_APP = `<!doctype html><script src="domo.js"></script><p id="units"></p><script>
  domo.get("/data/v1/sales").then((rows) => { units.textContent = rows.map((row) => row.Units).join(); });
</script>`;

async function call(url: string, headers: Record<string, string>, method = "GET", body?: object) {
  const response = await fetch(url, { method, headers, body: JSON.stringify(body) });
  return { status: response.status, body: await response.json() };
}

test("an admin provisions a user, and sees their rows as they would", async ({ app }) => {
  const sales = await app.cli<{ id: string }>("data", "import", app.write("Sales.csv", SALES));
  await app.cli("card", "create", "--dataset", "Sales");
  await app.launch();
  await app.click("Apps");
  await app.click("Add an app…");
  await app.desktop.answerDialog(
    "Choose the app's folder",
    writeApp(app, { name: "Units", html: UNITS_APP }),
  );
  await app.choose("sales", "Sales");
  await app.click("People");

  await app.click("Custom attributes");
  await app.click("New attribute");
  await app.fill("Key", "badge");
  await app.choose("Type", "Integer");
  await app.click("Save");
  await expect.poll(() => app.text("[aria-label=Attributes] tbody")).toMatch(/badge\s+Integer/);

  await app.click("Provisioning");
  await app.click("New token");
  await app.fill("Name", "Okta");
  await app.click("Create");
  await expect.poll(() => app.text("output[aria-label=Token]")).toMatch(/^\w{64}$/);
  const token = await app.text("output[aria-label=Token]");
  await app.screenshot("people-token");
  await app.click("Done");

  const scim = await app.text("output[aria-label='SCIM address']");
  const asProvider = { authorization: `Bearer ${token}` };
  const user = await call(`${scim}/Users`, asProvider, "POST", {
    userName: "ida@example.org",
    displayName: "Ida Berg",
    name: { givenName: "Ida" },
    customAttributes: [{ key: "badge", values: ["7"] }],
  });
  const utah = await call(`${scim}/Groups`, asProvider, "POST", {
    displayName: "Utah",
    members: [{ value: user.body.id }],
  });
  await expect.poll(() => app.text(".people-detail")).toContain("Domo would ignore name");
  await app.screenshot("people-provisioning");

  const { origin } = new URL(scim);
  const client = await app.cli<{ clientId: string; clientSecret: string }>("client", "create");
  const basic = { authorization: `Basic ${btoa(`${client.clientId}:${client.clientSecret}`)}` };
  const granted = await call(`${origin}/oauth/token?grant_type=client_credentials`, basic);
  const asClient = { authorization: `Bearer ${granted.body.access_token}` };
  await call(`${origin}/v1/datasets/${sales.id}`, asClient, "PUT", { pdpEnabled: true });
  await call(`${origin}/v1/datasets/${sales.id}/policies`, asClient, "POST", {
    name: "Utah only",
    groups: [utah.body.id],
    filters: [{ column: "State", operator: "EQUALS", values: ["UT"] }],
  });

  await app.click("Users");
  await app.click("Ida Berg");
  await expect.poll(() => app.text(".people-facts")).toMatch(/Utah\s+badge\s+7/);
  await app.screenshot("people-user");
  await app.click("View as");
  await expect
    .poll(() => app.text("[aria-label='What the user sees']"))
    .toMatch(/2 of 3 rows\s+Through “Utah only”/);
  await app.screenshot("people-view-as");
  await app.click("View Sales");
  await expect
    .poll(() => app.grid("Rows seen"))
    .toEqual([
      ["State", "Units"],
      ["UT", "2"],
      ["UT", "3"],
    ]);
  await app.press("Escape");
  await inNewWindow(
    app,
    () => app.click("View Sales", { index: 1 }),
    () => expect.poll(() => textsByFrame(app, FIRST_CELLS)).toEqual([["UT", "UT"]]),
  );
  await inNewWindow(
    app,
    () => app.click("View Units"),
    () => expect.poll(() => textsByFrame(app, "#units")).toEqual([["2,3"]]),
  );

  await app.click("Edit");
  await app.fill("badge", "seven");
  await app.click("Save");
  await expect.poll(() => app.text(".dialog [role=alert]")).toContain("takes a 32-bit integer");
  await app.screenshot("people-edit");
  await app.fill("badge", "8");
  await app.choose("Member of", ["Utah"]);
  await app.click("Save");
  await expect.poll(() => app.text("[aria-label='What the user sees']")).toContain("0 of 3 rows");
  expect((await call(`${scim}/Users/${user.body.id}`, asProvider)).body.name).toEqual({ givenName: "Ida" });

  await app.click("Data");
  await app.click("View as");
  await app.choose("User to view as", "Ida Berg");
  await expect.poll(() => app.text(".people-seen-summary")).toContain("No policy names them");
  await app.screenshot("people-dataset");

  await app.click("People");
  await app.click("Clients and tokens");
  await app.screenshot("people-credentials");
  expect(await app.text()).not.toContain(token);
  await app.click("Revoke Okta");
  await app.click("Revoke", { within: ".dialog" });
  await expect.poll(async () => (await call(`${scim}/Users`, asProvider)).status).toBe(401);
});

test("roles, users and groups are made, changed and removed by hand", async ({ app }) => {
  await app.launch();
  await app.click("People");
  await app.click("Roles and grants");
  await app.click("New role");
  await app.fill("Name", "Clerk");
  await app.click("Manage All Users", { within: ".dialog" });
  await app.click("Save");
  await expect.poll(() => app.text("[aria-label=Roles]")).toMatch(/Clerk\s+6\s+Manage All Users/);
  await app.screenshot("people-roles");

  await app.click("Users");
  await app.click("New user");
  await app.fill("Email", "per@example.org");
  await app.fill("Name", "<b>Per</b>");
  await app.choose("Role", "Clerk");
  await app.click("Save");
  await expect.poll(() => app.text(".people-detail h2")).toBe("<b>Per</b>");

  await app.click("Groups", { within: ".page-sidebar" });
  await app.click("New group");
  await app.fill("Name", "Crew");
  await app.click("Save");
  await app.choose("Add a member", "<b>Per</b>");
  await expect.poll(() => app.text("[aria-label=Members]")).toContain("per@example.org");
  await app.setTheme("Dark");
  await app.screenshot("people-group");

  await app.click({ css: "[aria-label=Members] .text-link" });
  await app.click("User actions");
  await app.click("Deactivate…");
  await app.click("Deactivate", { within: ".dialog" });
  await expect.poll(() => app.text(".detail-heading")).toContain("Deactivated");
  await app.click("User actions");
  await app.click("Delete…");
  await app.click("Delete", { within: ".dialog" });
  await expect.poll(() => app.texts("[aria-label='User list'] button")).toHaveLength(1);
});
