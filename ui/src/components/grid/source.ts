import type { Column } from "../columnTypes";

export type Cell = string | null;

/** A rectangle of cells. Starts count from 0 and ends are exclusive. */
export interface CellRange {
  rowStart: number;
  rowEnd: number;
  columnStart: number;
  columnEnd: number;
}

/** A table of any size that the grid reads a block at a time. New rows need a new source object. */
export interface RowSource {
  columns: readonly Column[];
  rowCount: number;
  /** The rows of the range, each holding only the range's columns. */
  read: (range: CellRange) => Promise<Cell[][]>;
}

/** A source for rows that are already at hand. */
export function rowsInMemory(columns: readonly Column[], rows: readonly (readonly Cell[])[]): RowSource {
  return {
    columns,
    rowCount: rows.length,
    read: async ({ rowStart, rowEnd, columnStart, columnEnd }) =>
      rows.slice(rowStart, rowEnd).map((row) => row.slice(columnStart, columnEnd)),
  };
}

const BLOCK_ROWS = 64;
const BLOCK_COLUMNS = 32;
const MOST_BLOCKS = 200;

/** Where the first block that a grid reads ends. */
export const FIRST_BLOCK_END = { row: BLOCK_ROWS, column: BLOCK_COLUMNS };

/** The blocks of a source that were read most recently. */
export class BlockCache {
  static readonly #caches = new WeakMap<RowSource, BlockCache>();
  readonly #source: RowSource;
  readonly #blocks = new Map<string, { rows?: Cell[][]; loading: Promise<void> }>();

  private constructor(source: RowSource) {
    this.#source = source;
  }

  static of(source: RowSource): BlockCache {
    const cache = BlockCache.#caches.get(source) ?? new BlockCache(source);
    BlockCache.#caches.set(source, cache);
    return cache;
  }

  /** Undefined until the cell's block has been read. */
  cell(row: number, column: number): Cell | undefined {
    const block = this.#blocks.get(`${Math.floor(row / BLOCK_ROWS)},${Math.floor(column / BLOCK_COLUMNS)}`);
    return block?.rows?.[row % BLOCK_ROWS]?.[column % BLOCK_COLUMNS];
  }

  /** Starts reading what the range lacks. Returns nothing if it is all here. */
  load(range: CellRange): Promise<unknown> | undefined {
    const rowEnd = Math.min(range.rowEnd, this.#source.rowCount);
    const columnEnd = Math.min(range.columnEnd, this.#source.columns.length);
    const waits = [];
    for (let down = Math.floor(range.rowStart / BLOCK_ROWS); down * BLOCK_ROWS < rowEnd; down++) {
      for (
        let across = Math.floor(range.columnStart / BLOCK_COLUMNS);
        across * BLOCK_COLUMNS < columnEnd;
        across++
      ) {
        const block = this.#block(down, across);
        if (!block.rows) waits.push(block.loading);
      }
    }
    return waits.length > 0 ? Promise.all(waits) : undefined;
  }

  #block(down: number, across: number) {
    const key = `${down},${across}`;
    const block = this.#blocks.get(key) ?? this.#read(down * BLOCK_ROWS, across * BLOCK_COLUMNS);
    this.#blocks.delete(key);
    this.#blocks.set(key, block);

    const [oldest] = this.#blocks.keys();
    if (oldest && this.#blocks.size > MOST_BLOCKS) this.#blocks.delete(oldest);
    return block;
  }

  #read(rowStart: number, columnStart: number) {
    const rowEnd = Math.min(rowStart + BLOCK_ROWS, this.#source.rowCount);
    const columnEnd = Math.min(columnStart + BLOCK_COLUMNS, this.#source.columns.length);
    const block: { rows?: Cell[][]; loading: Promise<void> } = {
      loading: this.#source.read({ rowStart, rowEnd, columnStart, columnEnd }).then((rows) => {
        block.rows = rows;
      }),
    };
    return block;
  }
}

/** Reads a source's first cells, so that a grid given it afterwards paints them at once. */
export async function preloadRows(source: RowSource): Promise<RowSource> {
  await BlockCache.of(source).load({ rowStart: 0, rowEnd: 1, columnStart: 0, columnEnd: 1 });
  return source;
}
