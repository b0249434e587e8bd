// Builds the scripts that the local instance serves, or only those named: node ui/served.mjs embed

import { join } from "node:path";
import react from "@vitejs/plugin-react";
import { build } from "vite";

/** Each becomes one classic script, NAME.js, and NAME.css if it has styles. */
const BUNDLES = {
  // One line for each bundle.
  embed: "src/viewer/main.tsx",
  preview: "src/viewer/preview.ts",
  domo: "src/domo/domo.ts",
  frame: "src/host/frame.ts",
  host: "src/host/main.ts",
};

// Otherwise a test runner's own mode would pick React's development build.
process.env.NODE_ENV = "production";

const named = process.argv.slice(2);
for (const [name, entry] of Object.entries(BUNDLES)) {
  if (named.length > 0 && !named.includes(name)) continue;
  await build({
    root: import.meta.dirname,
    configFile: false,
    publicDir: false,
    logLevel: "warn",
    plugins: [react()],
    define: { "process.env.NODE_ENV": '"production"' },
    build: {
      target: "safari16.4",
      outDir: "dist-served",
      emptyOutDir: false,
      reportCompressedSize: false,
      lib: {
        entry: join(import.meta.dirname, entry),
        name: `inlay_${name.replaceAll("-", "_")}`,
        formats: ["iife"],
        fileName: () => `${name}.js`,
        cssFileName: name,
      },
    },
  });
}
