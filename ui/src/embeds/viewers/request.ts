/** The body of a request for an embed token. A viewer keeps it as text, and the form edits one entry of it. */

type Scalar = string | number | boolean;

export interface TokenFilter {
  column: string;
  operator: string;
  values: Scalar[];
  datasourceId?: string;
}

export interface SqlFilter {
  sqlFilter: string;
  datasourceIds?: string[];
}

export interface Authorization {
  token: string;
  permissions: string[];
  filters?: TokenFilter[];
  sqlFilters?: SqlFilter[];
  policies?: (number | string)[];
  datasetRedirects?: Record<string, string>;
}

export interface TokenRequest {
  sessionLength?: number;
  authorizations: Authorization[];
}

export const spell = (request: TokenRequest) => JSON.stringify(request, null, 2);

export const unfiltered = (embedId: string) =>
  spell({
    sessionLength: 60,
    authorizations: [{ token: embedId, permissions: ["READ", "FILTER", "EXPORT"], filters: [] }],
  });

type Test = (value: unknown) => boolean;

const isText: Test = (value) => typeof value === "string";
/** A larger whole number would come back from the form with other digits. */
const isNumber: Test = (value) => typeof value === "number" && Math.abs(value) <= Number.MAX_SAFE_INTEGER;
const isScalar: Test = (value) => isText(value) || isNumber(value) || typeof value === "boolean";
const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);
const optional = (test: Test) => (value: unknown) => value === undefined || test(value);
const listOf = (test: Test) => (value: unknown) => Array.isArray(value) && value.every(test);
const shaped = (tests: Record<string, Test>) => (value: unknown) =>
  isObject(value) && Object.entries(tests).every(([key, test]) => test(value[key]));

const isRequest = shaped({
  sessionLength: optional(isNumber),
  authorizations: listOf(
    shaped({
      token: isText,
      permissions: listOf(isText),
      filters: optional(
        listOf(
          shaped({
            column: isText,
            operator: isText,
            values: listOf(isScalar),
            datasourceId: optional(isText),
          }),
        ),
      ),
      sqlFilters: optional(listOf(shaped({ sqlFilter: isText, datasourceIds: optional(listOf(isText)) }))),
      policies: optional(listOf((id) => isText(id) || isNumber(id))),
      datasetRedirects: optional((map) => isObject(map) && Object.values(map).every(isText)),
    }),
  ),
});

/** The request, if the form can show it and give it back whole. Keys that the form does not know are carried along. */
export function readRequest(text: string): TokenRequest | undefined {
  try {
    const request: unknown = JSON.parse(text);
    return isRequest(request) ? (request as TokenRequest) : undefined;
  } catch {
    return undefined;
  }
}
