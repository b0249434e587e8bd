/** The types of the API that apps see as `domo`. */

export const FILTER_OPERATORS = [
  "IN",
  "NOT_IN",
  "CONTAINS",
  "NOT_CONTAINS",
  "STARTS_WITH",
  "NOT_STARTS_WITH",
  "ENDS_WITH",
  "NOT_ENDS_WITH",
  "EQUALS",
  "NOT_EQUALS",
  "GREATER_THAN",
  "GREAT_THAN_EQUALS_TO",
  "LESS_THAN",
  "LESS_THAN_EQUALS_TO",
  "BETWEEN",
] as const;

export const FILTER_DATA_TYPES = ["STRING", "NUMERIC", "DATE", "DATETIME"] as const;

export type FilterOperator = (typeof FILTER_OPERATORS)[number];
export type FilterDataType = (typeof FILTER_DATA_TYPES)[number];

export interface Filter {
  column: string;
  operator: FilterOperator;
  /** The other spelling of `operator`. Filters that arrive have both. */
  operand?: FilterOperator;
  values: (string | number | boolean | Date | null)[];
  dataType: FilterDataType;
  dataSourceId?: string;
  label?: string;
}

export interface Variable {
  functionId: number;
  value: unknown;
}

/** By function id. */
export type Variables = Record<
  string,
  { parsedExpression: { exprType: "STRING_VALUE" | "NUMERIC_VALUE"; value: string } }
>;

export type ObjectResponseBody = Record<string, unknown>;

export interface ArrayResponseBody {
  datasource: string;
  columns: string[];
  metadata: { type: string; dataSourceId: string }[];
  rows: unknown[][];
  numRows: number;
  numColumns: number;
  fromcache: boolean;
}

export interface ResponseBodies {
  "array-of-objects": ObjectResponseBody[];
  "array-of-arrays": ArrayResponseBody;
  csv: string;
  excel: Blob;
  plain: string;
}

export type DataFormat = keyof ResponseBodies;

export interface RequestOptions<Format extends DataFormat = DataFormat> {
  format?: Format;
  query?: Record<string, string | number | boolean | undefined>;
  headers?: Record<string, string>;
  /** Anything but JSON sends the body as it is. `multipart` leaves the header to the browser. */
  contentType?: string;
  responseType?: "blob" | "arraybuffer" | "text" | "json";
  fetchImpl?: typeof fetch;
}

/** What a request rejects with when the answer is not a success. */
export interface HttpError extends Error {
  status: number;
  statusText: string;
  body: string;
  headers: Record<string, string>;
}

export interface TrackedRequest {
  request: { status: "PENDING" | "SENT"; timestamp: number; payload: unknown; acknowledgedAt?: number };
  response?: { status: "SUCCESS" | "ERROR"; timestamp: number; data: unknown; error?: unknown };
}

export type OnAck = () => void;
export type OnReply = (response: unknown, error?: unknown) => void;
export type Unsubscribe = () => void;
