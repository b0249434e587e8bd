import { homedir } from "node:os";
import { join, resolve } from "node:path";

export const ROOT = resolve(import.meta.dirname, "../../..");

const cache = process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache");
const target = process.env.CARGO_TARGET_DIR ?? join(cache, "inlay/target");

/** The folder holding `inlay` and `inlay-desktop`. */
export const BINARIES =
  process.env.INLAY_BINARIES ?? resolve(ROOT, target, process.env.INLAY_PROFILE ?? "debug");
