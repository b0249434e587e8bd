import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    globalSetup: ["./support/buildUi.ts", "../browser/support/buildServed.ts"],
    // Each window keeps a core busy, and a loaded machine must still pass.
    maxWorkers: 2,
    testTimeout: 300_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 45_000, interval: 100 } },
  },
});
