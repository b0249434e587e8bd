import { FILTER_DATA_TYPES, FILTER_OPERATORS, type Filter, type Variable } from "./types";

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** The member of `names` that `value` spells in any case. */
export function oneOf<Name extends string>(names: readonly Name[], value: unknown): Name | undefined {
  return names.find((name) => typeof value === "string" && name === value.toUpperCase());
}

/** Messages cross as JSON text or as they are. Text that is not JSON gives `undefined`. */
export function decode(message: unknown): unknown {
  try {
    return typeof message === "string" ? JSON.parse(message) : message;
  } catch {
    return undefined;
  }
}

export function isFilter(value: unknown): value is Filter {
  return (
    isRecord(value) &&
    typeof value.column === "string" &&
    Array.isArray(value.values) &&
    oneOf(FILTER_OPERATORS, value.operator ?? value.operand) !== undefined &&
    oneOf(FILTER_DATA_TYPES, value.dataType) !== undefined
  );
}

export function isFilterArray(value: unknown): value is Filter[] {
  return Array.isArray(value) && value.every(isFilter);
}

export function isVariable(value: unknown): value is Variable {
  return isRecord(value) && typeof value.functionId === "number" && "value" in value;
}

export function isVariableArray(value: unknown): value is Variable[] {
  return Array.isArray(value) && value.every(isVariable);
}

export function guardAgainstInvalidFilters(filters: unknown): asserts filters is Filter[] | null {
  if (filters === null || isFilterArray(filters)) return;
  if (!Array.isArray(filters)) throw new TypeError("Filters must be an array, or null to clear them.");
  const position = filters.findIndex((filter) => !isFilter(filter)) + 1;
  throw new TypeError(
    `Filter ${position} needs a column, a list of values, an operator (${FILTER_OPERATORS.join(", ")}) and a dataType (${FILTER_DATA_TYPES.join(", ")}).`,
  );
}
