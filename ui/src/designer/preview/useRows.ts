/** The selected tile's rows: a sample at once, then the whole result. */

import { useEffect, useState } from "react";
import { FIRST_BLOCK_END, type GridSort, preloadRows, type RowSource, rowsInMemory } from "../../components";
import { backend, type Depth, type PreviewSummary, type Problem, type TileOutput } from "../../platform";
import { noteFound, outletOf } from "../problems";
import { type Tab, useTab } from "../tab";
import { asProblem, keptTask, pause, useWorkOnRows } from "../tasks";

/** The whole result waits for a pause in the typing, which would only cancel it. */
const FULL_DELAY = 250;

/** Most previews arrive sooner than this, and drawing that they are awaited would only hold them up. */
const WAITING_DELAY = 200;

export interface Rows {
  of: TileOutput;
  /** Names the rows as the tile gave them, and as the grid shows them. */
  preview: number;
  shown: number;
  summary: PreviewSummary;
  source: RowSource;
  sort?: GridSort;
  /** Aborting it lets Rust drop the rows. */
  hold: AbortController;
}

export interface RowsState {
  /** After a problem, these are the rows that come into the tile, if there are any. */
  rows?: Rows;
  problem?: Problem;
  /** The answer to the latest edit is slow to come, so any rows here are from before it. */
  isStale: boolean;
}

async function compute(
  signal: AbortSignal,
  flow: number,
  of: TileOutput,
  depth: Depth,
  sort?: GridSort,
): Promise<Rows> {
  signal.throwIfAborted();
  const hold = new AbortController();
  const letGo = () => hold.abort();
  signal.addEventListener("abort", letGo);
  try {
    const [preview, { summary, cells }] = await keptTask(
      hold.signal,
      async (task) => [task, await backend.previewTile({ flow, task }, of, depth, FIRST_BLOCK_END)] as const,
    );
    const column = summary.columns.findIndex(({ name }) => name === sort?.column);
    const sorted = (descending: boolean) =>
      keptTask(hold.signal, (task) =>
        backend.sortPreview(task, preview, column, descending).then(() => task),
      );
    const shown = sort && column >= 0 ? await sorted(sort.descending) : preview;

    const source = await preloadRows({
      columns: summary.columns,
      rowCount: summary.rows,
      read: async (range) => {
        const { rowStart, rowEnd, columnStart, columnEnd } = range;
        const isAtHand = shown === preview && rowEnd <= cells.length && columnEnd <= FIRST_BLOCK_END.column;
        if (isAtHand) return rowsInMemory(summary.columns, cells).read(range);
        return backend.previewCells(
          shown,
          { start: rowStart, end: rowEnd },
          { start: columnStart, end: columnEnd },
        );
      },
    });
    signal.throwIfAborted();
    return { of, preview, shown, summary, source, sort: column >= 0 ? sort : undefined, hold };
  } catch (error) {
    letGo();
    throw error;
  } finally {
    signal.removeEventListener("abort", letGo);
  }
}

function firstInput(tab: Tab, tile: string): TileOutput | undefined {
  const { tiles } = tab.getState();
  const wire = tiles.get(tile)?.wires.find(Boolean);
  return wire ? { tile: wire.tile, output: outletOf(tiles.get(wire.tile), wire) } : undefined;
}

export function useRows({ tile, output }: TileOutput, sort: GridSort | undefined): RowsState {
  const tab = useTab();
  const [state, setState] = useState<RowsState>({ isStale: false });

  const hold = state.rows?.hold;
  useEffect(() => () => hold?.abort(), [hold]);

  useWorkOnRows(
    tab,
    async (signal) => {
      const flow = tab.getState().flow.id;
      const waiting = setTimeout(() => setState((before) => ({ ...before, isStale: true })), WAITING_DELAY);
      signal.addEventListener("abort", () => clearTimeout(waiting));

      function settle(settled: RowsState) {
        clearTimeout(waiting);
        setState(settled);
      }

      async function show(depth: Depth) {
        const rows = await compute(signal, flow, { tile, output }, depth, sort);
        settle({ rows, isStale: false });
        if (!rows.summary.isSample) noteFound(tab, rows.summary.warnings);
        return rows.summary;
      }

      try {
        if (!(await show("sample")).isSample) return;
        await pause(signal, FULL_DELAY);
        await show("full");
      } catch (error) {
        signal.throwIfAborted();
        const problem = asProblem(error);
        if (problem.tile) noteFound(tab, [problem]);

        // The incoming rows are what someone mending the tile needs to see.
        const input = problem.tile === tile && !problem.rows ? firstInput(tab, tile) : undefined;
        const rows = input && (await compute(signal, flow, input, "sample", sort).catch(() => undefined));
        signal.throwIfAborted();
        settle({ rows, problem, isStale: false });
      }
    },
    [tile, output, sort],
  );

  return state;
}
