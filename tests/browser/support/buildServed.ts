import { execFileSync } from "node:child_process";
import { ROOT } from "../../window/support/paths.ts";

/** Builds the served scripts as they are now, where the debug build reads them. */
export default function buildServed() {
  execFileSync(process.execPath, ["ui/served.mjs"], { cwd: ROOT, stdio: "inherit" });
}
