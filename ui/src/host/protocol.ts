/** Filters, variables and destinations, from each spelling that apps send into the one that the page keeps. */

import { decode, isRecord, oneOf } from "../domo/guards";
import { FILTER_DATA_TYPES, FILTER_OPERATORS, type Variables } from "../domo/types";

export interface PageFilter {
  column: string;
  operator: string;
  values: unknown[];
  dataType?: string | null;
  dataSourceId?: string | null;
}

export interface PageVariable {
  functionId: number;
  value: string | number;
}

/** What filters call a column's type. */
export function dataTypeOf(columnType: string): string {
  if (["LONG", "DOUBLE", "DECIMAL"].includes(columnType)) return "NUMERIC";
  return oneOf(FILTER_DATA_TYPES, columnType) ?? "STRING";
}

/** v2 and v3 send one filter, later versions a list, and null clears. */
export function readFilters(sent: unknown): PageFilter[] {
  return [sent ?? []].flat().map((filter: unknown, index) => {
    const fields = isRecord(filter) ? filter : {};
    const column = fields.columnName ?? fields.column;
    const given = fields.operator ?? fields.operand;
    const operator = oneOf(FILTER_OPERATORS, given);
    const fault = (problem: string) => new Error(`Filter ${index + 1} ${problem}.`);
    if (typeof column !== "string" || !column) throw fault("names no column");
    if (!operator) throw fault(`has the unknown operator ${JSON.stringify(given)}`);
    if (!Array.isArray(fields.values)) throw fault("has no list of values");
    if (operator === "BETWEEN" && fields.values.length !== 2) throw fault("needs two values for BETWEEN");
    return { column, operator, values: fields.values, dataType: oneOf(FILTER_DATA_TYPES, fields.dataType) };
  });
}

/** As listeners get them. Domo's documents and its toolkit differ on the operator's key, so both are there. */
export function spellFilters(filters: PageFilter[]) {
  return filters.map(({ column, operator, values, dataType, dataSourceId }) => ({
    column,
    operator,
    operand: operator,
    values,
    dataType: dataType?.toUpperCase() ?? (typeof values[0] === "number" ? "NUMERIC" : "STRING"),
    label: column,
    ...(dataSourceId ? { dataSourceId } : {}),
  }));
}

/** As the `analyzer` parameter of a frame's URL holds them. */
export function spellAnalyzer(filters: PageFilter[]): string {
  const spelled = spellFilters(filters).map(({ operator: _, dataType, ...filter }) => ({
    ...filter,
    dataType: dataType.toLowerCase(),
    key: `${filter.column}:${filter.dataSourceId ?? ""}`,
  }));
  return JSON.stringify(spelled);
}

/** v4 passes on whatever the app gave it, which may be JSON text. */
export function readVariables(sent: unknown): PageVariable[] {
  return [decode(sent)].flat().map((variable: unknown, index) => {
    const functionId = isRecord(variable) ? Number(variable.functionId ?? Number.NaN) : Number.NaN;
    if (!isRecord(variable) || !Number.isSafeInteger(functionId)) {
      throw new Error(`Variable ${index + 1} has no numeric functionId.`);
    }
    const { value } = variable;
    const isPlain = typeof value === "number" || typeof value === "string";
    return { functionId, value: isPlain ? value : JSON.stringify(value ?? null) };
  });
}

export function spellVariables(variables: PageVariable[]): Variables {
  return Object.fromEntries(
    variables.map(({ functionId, value }) => {
      const exprType = typeof value === "number" ? "NUMERIC_VALUE" : "STRING_VALUE";
      return [functionId, { parsedExpression: { exprType, value: String(value) } }];
    }),
  );
}

export function describeOperator(operator: string): string {
  const words = operator.replace("GREAT_THAN", "GREATER_THAN").replace("_EQUALS_TO", "_OR_EQUAL_TO");
  return words
    .replace(/NOT_(CONTAIN|START|END|EQUAL)S/, "DOES_NOT_$1")
    .replaceAll("_", " ")
    .toLowerCase();
}

export function describeFilter({ column, operator, values }: PageFilter): string {
  const listed = values.map(String).join(operator === "BETWEEN" ? " and " : ", ");
  return `${column} ${describeOperator(operator)} ${listed}`;
}

export type Destination =
  /** A page of Domo itself. */
  { kind: "route"; url: string } | { kind: "external"; url: string } | { kind: "refused"; url: string };

/** An allowed host also allows the hosts beneath it. */
export function destinationOf(url: string, allowedHosts: string[], isMobile: boolean): Destination {
  const base = "https://route.invalid";
  let parsed: URL;
  try {
    parsed = new URL(url, base);
  } catch {
    return { kind: "refused", url };
  }
  if (parsed.origin === base) {
    const route = parsed.href.slice(base.length);
    return { kind: "route", url: isMobile && !route.startsWith("/m#") ? `/m#${route}` : route };
  }
  const isAllowed = allowedHosts.some((allowed) => {
    const host = allowed.trim().toLowerCase().replace(/^\*\./, "");
    return host !== "" && (parsed.hostname === host || parsed.hostname.endsWith(`.${host}`));
  });
  const isWeb = parsed.protocol === "https:" || parsed.protocol === "http:";
  return isWeb && isAllowed ? { kind: "external", url: parsed.href } : { kind: "refused", url };
}

export function describeDestination({ kind, url }: Destination, isNewWindow: boolean): string {
  const place = isNewWindow ? " in a new window" : "";
  return {
    route: `At Domo, this would open ${url}${place}.`,
    external: `Opening ${url}${place}.`,
    refused: `The app may not open ${url}. Its host is not among the allowed hosts.`,
  }[kind];
}
