import type { DateOrder, DecimalMark, RaggedRows } from "../platform";

/** Each value with its label. */
export type Options<Value> = readonly (readonly [Value, string])[];

export const YES_NO: Options<boolean> = [
  [true, "Yes"],
  [false, "No"],
];

export const DELIMITERS: Options<string> = [
  [",", "Comma"],
  [";", "Semicolon"],
  ["\t", "Tab"],
  ["|", "Pipe"],
  [" ", "Space"],
  [":", "Colon"],
  ["^", "Caret"],
  ["~", "Tilde"],
];

export const QUOTES: Options<string> = [
  ['"', "Double"],
  ["'", "Single"],
  ["none", "None"],
];

export const RAGGED_ROWS: Options<RaggedRows> = [
  ["fail", "Fail"],
  ["pad", "Pad short rows"],
  ["skip", "Skip"],
];

export const DECIMAL_MARKS: Options<DecimalMark> = [
  ["point", "1,234.5"],
  ["comma", "1.234,5"],
];

export const DATE_ORDERS: Options<DateOrder> = [
  ["dayFirst", "Day first"],
  ["monthFirst", "Month first"],
];

export const ENCODINGS: Options<string> = [
  ["UTF-8", "UTF-8"],
  ["UTF-16LE", "UTF-16 LE"],
  ["UTF-16BE", "UTF-16 BE"],
  ["windows-1252", "Western (1252)"],
  ["ISO-8859-15", "Western (8859-15)"],
  ["macintosh", "Western (Mac)"],
  ["windows-1250", "Central European (1250)"],
  ["ISO-8859-2", "Central European (8859-2)"],
  ["windows-1251", "Cyrillic (1251)"],
  ["KOI8-R", "Cyrillic (KOI8-R)"],
  ["windows-1253", "Greek (1253)"],
  ["windows-1254", "Turkish (1254)"],
  ["windows-1255", "Hebrew (1255)"],
  ["windows-1256", "Arabic (1256)"],
  ["windows-1257", "Baltic (1257)"],
  ["windows-1258", "Vietnamese (1258)"],
  ["windows-874", "Thai (874)"],
  ["Shift_JIS", "Shift-JIS"],
  ["EUC-JP", "EUC-JP"],
  ["GBK", "Chinese (GBK)"],
  ["Big5", "Chinese (Big5)"],
  ["EUC-KR", "Korean (EUC-KR)"],
];
