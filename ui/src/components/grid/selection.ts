import type { Cell, CellRange, RowSource } from "./source";

export interface CellAddress {
  row: number;
  column: number;
}

/** The selection runs from the cell where it began to the one that has the focus. */
export interface Selection {
  anchor: CellAddress;
  focus: CellAddress;
}

const MOST_COPIED_CELLS = 1_000_000;

export function rangeOf({ anchor, focus }: Selection): CellRange {
  return {
    rowStart: Math.min(anchor.row, focus.row),
    rowEnd: Math.max(anchor.row, focus.row) + 1,
    columnStart: Math.min(anchor.column, focus.column),
    columnEnd: Math.max(anchor.column, focus.column) + 1,
  };
}

/** Tab-separated, as spreadsheets paste it. Text that one would run as a formula gets a leading apostrophe. */
function asField(cell: Cell, isText: boolean): string {
  const text =
    isText && /^[=+\-@]/.test(cell ?? "") && Number.isNaN(Number(cell)) ? `'${cell}` : (cell ?? "");
  return /[\t\n\r"]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** One cell is copied as it is. Whole columns come with their names. */
export async function textOfRange(source: RowSource, range: CellRange): Promise<string> {
  const columns = source.columns.slice(range.columnStart, range.columnEnd);
  const rowCount = range.rowEnd - range.rowStart;
  if (rowCount * columns.length > MOST_COPIED_CELLS) {
    throw new Error("At most a million cells can be copied at once. For more, write the rows to a file.");
  }

  const rows = await source.read(range);
  if (rowCount * columns.length === 1) return rows[0]?.[0] ?? "";

  const lines = rows.map((row) => row.map((cell, index) => asField(cell, columns[index]?.type === "STRING")));
  if (rowCount === source.rowCount) lines.unshift(columns.map(({ name }) => asField(name, true)));
  return lines.map((fields) => fields.join("\t")).join("\n");
}
