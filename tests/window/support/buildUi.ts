import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { build } from "vite";
import { ROOT } from "./paths.ts";

/** Builds the UI as it is now into a folder of this run's own, which the debug build reads. */
export default async function buildUi() {
  const folder = mkdtempSync(join(tmpdir(), "inlay-ui-"));
  const mode = process.env.NODE_ENV;
  // Otherwise Vite would bundle React's slow development build, which is not what users get.
  process.env.NODE_ENV = "production";
  await build({ root: join(ROOT, "ui"), logLevel: "error", build: { outDir: folder, emptyOutDir: true } });
  process.env.NODE_ENV = mode;
  process.env.INLAY_UI = folder;
  return () => rmSync(folder, { recursive: true, force: true });
}
