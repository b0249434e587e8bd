import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type Axe from "axe-core";
import { expect } from "vitest";
import { type App, test } from "./support/app.ts";
import { tile, tileNames, writeOrdersFlow } from "./support/canvas.ts";

const AXE = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");

/** What in the page breaks WCAG A or AA, contrast and labels among it. */
async function violations(app: App): Promise<string[]> {
  await app.browser.executeScript(`if (!window.axe) { ${AXE} }`, []);
  return app.browser.execute(async () => {
    const { axe } = window as unknown as { axe: typeof Axe };
    const results = await axe.run({
      runOnly: ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"],
      resultTypes: ["violations"],
    });
    return results.violations.flatMap(({ id, nodes }) =>
      nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`),
    );
  });
}

test("the command palette, the native menus and their shortcuts run commands", async ({ app }) => {
  await app.launch(writeOrdersFlow(app));
  await app.press("Ctrl+K");
  await app.fill("Search commands", "select all\n");
  await expect.poll(() => tileNames(app, "[data-selected]")).toHaveLength(4);

  await app.desktop.xdotool("key", "ctrl+n");
  await expect.poll(() => app.texts(".flow-tab")).toEqual(["Order totals", "Untitled flow"]);
  await app.desktop.xdotool("key", "--delay", "300", "F10", "Down", "Return");
  await expect.poll(() => app.texts(".flow-tab")).toEqual(["Order totals", "Untitled flow", "Untitled flow"]);

  // Text fields keep their own keys, which a native shortcut would otherwise take first.
  await app.click("Flow name");
  await app.desktop.xdotool("key", "--delay", "100", "ctrl+a", "ctrl+c", "End", "ctrl+v", "a");
  await expect.poll(() => app.text(".flow-tab[data-active]")).toBe("Untitled flowUntitled flowa");
});

test("the memory limit is checked and kept", async ({ app }) => {
  await app.launch();
  await app.click("Settings");
  await app.fill("Memory limit (MB)", "1");
  await expect.poll(() => app.text(".field-fault")).toContain("The least is");
  await app.fill("Memory limit (MB)", "2048\n");
  await expect
    .poll(() => JSON.parse(app.read("workspace/designer/settings.json")))
    .toEqual({ memoryMegabytes: 2048 });
});

test.for(["Light", "Dark"] as const)(
  "the %s theme meets WCAG AA in the smallest window",
  async (theme, { app }) => {
    await app.launch();
    await app.desktop.xdotool("getactivewindow", "windowsize", "1100", "700");
    await expect.poll(() => app.browser.execute(() => innerWidth)).toBe(1100);
    await app.setTheme(theme);
    async function check(name: string) {
      await app.screenshot(`${theme} ${name}`);
      expect(await violations(app)).toEqual([]);
    }

    for (const page of (await app.texts(".rail-page")).toReversed()) {
      await app.click(page, { within: ".rail" });
      await app.find({ css: "main button" });
      await check(page);
    }
    await app.click("Sales by region");
    await app.click("Fit to window");
    await app.click(tile("Revenue"));
    await app.click({ css: "[role=columnheader][aria-label=month] .truncate" });
    await app.find({ css: ".profile-top" });
    await check("designer");

    await app.click(tile("Add prices"));
    await app.find({ css: ".join-side" });
    await check("join");
    await app.press("A");
    await app.find("Search for a tile");
    await check("tile search");
    await app.press("Escape", "F1");
    await app.find({ css: ".shortcuts" });
    await check("shortcuts");
  },
);
