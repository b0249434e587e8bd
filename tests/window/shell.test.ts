import { expect } from "vitest";
import { test } from "./support/app.ts";

test("the command palette finds a command and runs it", async ({ app }) => {
  await app.launch();
  await app.press("Ctrl+K");
  await app.find("Search commands");
  await app.type("dark");
  await app.screenshot("palette");
  await app.press("Enter");
  await expect.poll(() => app.browser.execute(() => document.documentElement.dataset.theme)).toBe("dark");
});
