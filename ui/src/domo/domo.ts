/** Inlay's own `domo.js`, with the API of both v4 and v5. It is served only to apps that run in Inlay. */

import {
  decode,
  guardAgainstInvalidFilters,
  isFilter,
  isFilterArray,
  isVariable,
  isVariableArray,
} from "./guards";
import { acceptFor, isSuccess, MEDIA_TYPES, send } from "./http";
import { ask, generateUniqueId, getRequest, getRequests, listen, post } from "./messages";
import { getQueryParams, isIOS, isVerifiedOrigin, overBridge } from "./platform";
import { injectSession } from "./session";
import type {
  DataFormat,
  Filter,
  OnAck,
  OnReply,
  RequestOptions,
  ResponseBodies,
  Variable,
  Variables,
} from "./types";

function requestFiltersUpdate(
  filters: Filter[] | null,
  pageStateUpdate: boolean | null = null,
  onAck?: OnAck,
  onReply?: OnReply,
): string {
  guardAgainstInvalidFilters(filters);
  const spelled = (column: string, operator: string) =>
    (filters ?? []).map((filter) => ({
      [column]: filter.column,
      [operator]: filter.operator ?? filter.operand,
      values: filter.values,
      dataType: filter.dataType,
    }));
  const request = { event: "filter", filter: spelled("columnName", "operator"), pageStateUpdate };
  return ask(request, onAck, onReply, overBridge("domofilter", spelled("column", "operand")));
}

function requestVariablesUpdate(given: Variable[] | string, onAck?: OnAck, onReply?: OnReply): string {
  const variables = decode(given);
  if (!isVariableArray(variables)) {
    throw new TypeError("Variables must be an array of objects, each with a numeric functionId and a value.");
  }
  return ask({ event: "variable", variables }, onAck, onReply, overBridge("domovariable", variables));
}

/** v4 passes an XMLHttpRequest, a URL and options; v5 a format and the headers to fill. */
function setFormatHeaders(
  first: XMLHttpRequest | DataFormat,
  second: string | Record<string, string>,
  options?: RequestOptions,
) {
  if (typeof first === "string" && typeof second === "object") {
    second.Accept = MEDIA_TYPES[first] ?? MEDIA_TYPES["array-of-objects"];
  } else if (typeof first === "object" && typeof second === "string") {
    const accept = acceptFor(second, options?.format);
    if (accept) first.setRequestHeader("Accept", accept);
  }
}

// Methods reach each other through `domo`, so that an override given to `extend` is used by all of them.
export const domo = {
  env: getQueryParams(),

  domoHttp: send,
  get<Format extends DataFormat = "array-of-objects">(url: string, options?: RequestOptions<Format>) {
    return domo.domoHttp("GET", url, options) as Promise<ResponseBodies[Format]>;
  },
  getAll<Format extends DataFormat = "array-of-objects">(
    urls: string[],
    options?: RequestOptions<Format>,
  ): Promise<ResponseBodies[Format][]> {
    return Promise.all(urls.map((url) => domo.get(url, options)));
  },
  post: (url: string, body?: unknown, options?: RequestOptions): Promise<unknown> =>
    domo.domoHttp("POST", url, options, body),
  put: (url: string, body?: unknown, options?: RequestOptions): Promise<unknown> =>
    domo.domoHttp("PUT", url, options, body),
  delete: (url: string, options?: RequestOptions): Promise<unknown> => domo.domoHttp("DELETE", url, options),

  onDataUpdated: (callback: (alias: string) => void) => listen("dataUpdated", callback),
  onFiltersUpdated: (callback: (filters: Filter[]) => void) => listen("filtersUpdated", callback),
  onVariablesUpdated: (callback: (variables: Variables) => void) => listen("variablesUpdated", callback),
  onAppDataUpdated: (callback: (data: unknown) => void) => listen("appData", callback),

  requestFiltersUpdate,
  requestVariablesUpdate,
  requestAppDataUpdate: (appData: unknown, onAck?: OnAck, onReply?: OnReply): string =>
    ask({ event: "appData", appData }, onAck, onReply),
  navigate: (url: string, isNewWindow = false): void => post({ event: "navigate", url, isNewWindow }),

  // The names of v4.
  onDataUpdate: (callback: (alias: string) => void) => listen("dataUpdated", callback),
  onFiltersUpdate: (callback: (filters: Filter[]) => void) => listen("filtersUpdated", callback),
  onAppData: (callback: (data: unknown) => void) => listen("appData", callback),
  filterContainer: (...parameters: Parameters<typeof requestFiltersUpdate>): string =>
    domo.requestFiltersUpdate(...parameters),
  sendVariables: (...parameters: Parameters<typeof requestVariablesUpdate>): string =>
    domo.requestVariablesUpdate(...parameters),
  sendAppData: (appData: unknown, onAck?: OnAck, onReply?: OnReply): string =>
    domo.requestAppDataUpdate(appData, onAck, onReply),

  getRequest,
  getRequests,
  extend(overrides: object): void {
    Object.assign(domo, overrides);
  },

  isFilter,
  isFilterArray,
  isVariable,
  isVariableArray,
  guardAgainstInvalidFilters,
  RequestMethods: { GET: "GET", POST: "POST", PUT: "PUT", PATCH: "PATCH", DELETE: "DELETE" },
  __util: { isSuccess, isVerifiedOrigin, getQueryParams, setFormatHeaders, generateUniqueId, isIOS },
};

export type Domo = typeof domo;

Object.assign(window, { domo, Domo: domo });
injectSession();
