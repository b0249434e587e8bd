import { defineConfig } from "vitest/config";

/** Measures the optimised app, which carries its own UI. See docs/designing-flows.md. */
export default defineConfig({
  test: {
    include: ["*.measure.ts"],
    testTimeout: 900_000,
    hookTimeout: 120_000,
    disableConsoleIntercept: true,
    env: { INLAY_PROFILE: "release" },
    expect: { poll: { timeout: 120_000, interval: 100 } },
  },
});
