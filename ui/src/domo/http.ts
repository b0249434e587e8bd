import { SESSION_HEADER, sessionFor, withQuery } from "./session";
import type { DataFormat, HttpError, RequestOptions } from "./types";

const JSON_TYPE = "application/json";

export const MEDIA_TYPES: Record<DataFormat, string> = {
  "array-of-objects": "application/array-of-objects",
  "array-of-arrays": JSON_TYPE,
  csv: "text/csv",
  excel: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
  plain: "text/plain",
};

export function isSuccess(status: number): boolean {
  return status >= 200 && status < 300;
}

/** Only the Data API has formats. */
export function acceptFor(url: string, format?: DataFormat): string | undefined {
  if (!url.includes("data/v")) return undefined;
  return MEDIA_TYPES[format ?? "array-of-objects"] ?? MEDIA_TYPES["array-of-objects"];
}

function headersFor(url: string, options: RequestOptions, body: unknown): Record<string, string> {
  const isMultipart = options.contentType === "multipart" || body instanceof FormData;
  const own = {
    Accept: acceptFor(url, options.format),
    "Content-Type": isMultipart ? undefined : (options.contentType ?? JSON_TYPE),
    [SESSION_HEADER]: sessionFor(url),
  };
  const given = new Headers(options.headers);
  const kept = Object.entries(own).flatMap(([name, value]) =>
    value && !given.has(name) ? [[name, value]] : [],
  );
  return { ...Object.fromEntries(kept), ...options.headers };
}

function encode(body: unknown, { contentType = JSON_TYPE }: RequestOptions): BodyInit | undefined {
  if (body === undefined || body === null) return undefined;
  return contentType === JSON_TYPE && !(body instanceof FormData) ? JSON.stringify(body) : (body as BodyInit);
}

async function failure(response: Response): Promise<HttpError> {
  const { status, statusText } = response;
  const body = (await response.text?.()) ?? "";
  const headers = Object.fromEntries(response.headers ?? []);
  // Apps written for v4 compare the message with the reason phrase.
  return Object.assign(new Error(statusText || `HTTP ${status}`), { status, statusText, body, headers });
}

async function read(response: Response, { format, responseType }: RequestOptions): Promise<unknown> {
  if (format === "excel" || responseType === "blob") return response.blob();
  if (responseType === "arraybuffer") return response.arrayBuffer();
  if (format === "csv" || format === "plain" || responseType === "text") return response.text();
  // A `fetchImpl` may answer with an object that has nothing but `json`.
  if (!response.text) return response.json();
  const text = await response.text();
  return text ? JSON.parse(text) : text;
}

export async function send(method: string, url: string, options: RequestOptions = {}, body?: unknown) {
  const query = Object.entries(options.query ?? {}).flatMap(([name, value]) =>
    value === undefined ? [] : `${encodeURIComponent(name)}=${encodeURIComponent(value)}`,
  );
  const request = { method, headers: headersFor(url, options, body), body: encode(body, options) };
  let response: Response;
  try {
    response = await (options.fetchImpl ?? fetch)(withQuery(url, query.join("&")), request);
  } catch (cause) {
    throw new Error("Network Error", { cause });
  }
  if (!isSuccess(response.status)) throw await failure(response);
  return read(response, options);
}
