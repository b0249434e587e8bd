/** Each tile's columns, problems and row counts, kept up to date as the flow changes. */

import { useEffect } from "react";
import type { Column } from "../components";
import { backend, type Problem, type TileAnalysis, type Wire } from "../platform";
import { isSame, type Tab, type TabState, type Tile, useTab } from "./tab";
import { asProblem, inWindowTerms, pause, task, useWorkOnRows } from "./tasks";

/** Counting reads all the data, so it waits for a pause in the editing. */
const COUNT_DELAY = 600;

const NO_COLUMNS: Column[] = [];

export const outletOf = (tile: Tile | undefined, { output }: Wire) =>
  Math.max(0, tile?.outputs.indexOf(output) ?? 0);

export function columnsOf({ reports, tiles }: TabState, wire: Wire | null): Column[] {
  return (wire && reports.get(wire.tile)?.outputs[outletOf(tiles.get(wire.tile), wire)]) ?? NO_COLUMNS;
}

/** What checking found in a tile, then what only computing its rows did. */
export function problemsOf({ reports, found }: TabState, tile: string): Problem[] {
  const checked = reports.get(tile)?.problems ?? [];
  const isNew = (problem: Problem) =>
    problem.tile === tile && !checked.some(({ message }) => message === problem.message);
  return [...checked, ...found.filter(isNew)];
}

export function allProblems(state: TabState): Problem[] {
  const ofTiles = [...state.tiles.keys()].flatMap((tile) => problemsOf(state, tile));
  const all = [...state.found.filter(({ tile }) => !tile), ...ofTiles];
  return [
    ...all.filter(({ severity }) => severity === "error"),
    ...all.filter(({ severity }) => severity !== "error"),
  ];
}

export function worstProblem(state: TabState, tile: string): Problem | undefined {
  const problems = problemsOf(state, tile);
  return problems.find(({ severity }) => severity === "error") ?? problems[0];
}

export const unboundTiles = ({ tiles, reports }: TabState) =>
  [...tiles.values()].filter(
    ({ id, outputs }) => outputs.length > 0 && reports.get(id)?.status === "unbound",
  );

/** Notes problems that a preview or a run met, until the flow next changes. */
export function noteFound(tab: Tab, problems: Problem[]) {
  const { found } = tab.getState();
  const isNew = (problem: Problem) =>
    !found.some(({ tile, message }) => tile === problem.tile && message === problem.message);
  const added = problems
    .map(inWindowTerms)
    .filter((problem) => isNew(problem) && problem.cause !== "cancelled" && problem.cause !== "upstream");
  if (added.length > 0) tab.setState({ found: [...found, ...added] });
}

function takeReports(tab: Tab, analysed: TileAnalysis[]) {
  const tiles = analysed.map((report) => ({ ...report, problems: report.problems.map(inWindowTerms) }));
  const before = tab.getState().reports;
  const kept = (report: TileAnalysis) =>
    isSame(before.get(report.id), report) ? (before.get(report.id) ?? report) : report;
  tab.setState({ reports: new Map(tiles.map((report) => [report.id, kept(report)])) });
}

/** Makes previews and counts look at their files and datasets again. */
export const refresh = (tab: Tab) => tab.setState(({ dataVersion }) => ({ dataVersion: dataVersion + 1 }));

export function useReports() {
  const tab = useTab();

  // A file may have been edited while another program had the focus.
  useEffect(() => {
    function onFocus() {
      tab.setState({ found: [] });
      refresh(tab);
    }
    addEventListener("focus", onFocus);
    return () => removeEventListener("focus", onFocus);
  }, [tab]);

  useWorkOnRows(
    tab,
    async (signal) => {
      const flow = tab.getState().flow.id;
      const analyse = async () =>
        takeReports(tab, (await task(signal, (task) => backend.analyseFlow({ flow, task }))).tiles);
      try {
        await analyse();
        await pause(signal, COUNT_DELAY);

        const { counts, problems } = await task(signal, (task) => backend.countRows({ flow, task }));
        const rowCounts = new Map<string, number[]>();
        for (const { tile, output, rows } of counts) {
          rowCounts.set(tile, Object.assign(rowCounts.get(tile) ?? [], { [output]: rows }));
        }
        tab.setState({ rowCounts });
        noteFound(tab, problems);
        // All the data has now been read, which can correct types and columns that came from a sample.
        await analyse();
      } catch (error) {
        if (!signal.aborted) noteFound(tab, [asProblem(error)]);
      }
    },
    [],
  );
}
