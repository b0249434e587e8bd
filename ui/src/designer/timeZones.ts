import type { Choice } from "../components";

/** Not every web view lists UTC itself. */
export const TIME_ZONES: Choice[] = [...new Set(["UTC", ...Intl.supportedValuesOf("timeZone")])].map(
  (zone) => ({
    value: zone,
    label: zone.replaceAll("_", " "),
  }),
);
