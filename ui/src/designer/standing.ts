/** How a problem is drawn. A tile that is only waiting for its wires or its settings is not yet wrong. */

import type { Problem } from "../platform";
import type { Tile } from "./tab";

export const isUnwired = ({ inputs, wires, kind }: Tile) =>
  inputs.length > 0 && kind !== "SQL" && (wires.length === 0 || wires.includes(null));

function isBlankAt(value: unknown, [key, ...rest]: string[]): boolean {
  if (value === null || value === "") return true;
  if (typeof value !== "object") return false;
  if (Array.isArray(value) && value.every((item) => item === "")) return true;
  return key !== undefined && isBlankAt(Reflect.get(value, key), rest);
}

/** A problem outlives its blank by a moment once typing starts, and must not turn red meanwhile. */
const verdicts = new WeakMap<Problem, boolean>();

export function isAboutBlank(problem: Problem, tile: Tile | undefined): boolean {
  const pointsAtText = problem.range && problem.range.end > problem.range.start;
  if (!problem.field || problem.rows || pointsAtText || !tile?.settings) return false;
  const verdict = verdicts.get(problem) ?? isBlankAt(tile.settings, problem.field.split("."));
  verdicts.set(problem, verdict);
  return verdict;
}

export function standing(
  problem: Problem,
  tile: Tile | undefined,
): "error" | "warning" | "unbound" | "unfinished" {
  if (problem.cause === "unbound") return "unbound";
  if (problem.severity === "warning") return "warning";
  return isAboutBlank(problem, tile) || (tile && isUnwired(tile)) ? "unfinished" : "error";
}
