import { formatDuration, plural, toast } from "../components";
import { backend, channel, type RunProgress, type RunReport } from "../platform";
import { goTo } from "../shell/navigation";
import { addTile, placementAfter, showTiles } from "./building";
import { inTurn } from "./editing";
import { noteFound, refresh } from "./problems";
import type { Tab, TabState, Tile } from "./tab";
import { asProblem, keptTask } from "./tasks";
import { activate, activeTab } from "./workbench";

export interface Running {
  progress: RunProgress;
  controller: AbortController;
}

export interface LastRun extends RunReport {
  /** The flow's `meaning` when it ran. Figures for any other would mislead. */
  meaning: number;
}

const OUTPUT = "PublishToVault";

export const isRunning = ({ running }: TabState) => !!running;

export const isOutput = (tile: Tile | undefined) => tile?.kind === OUTPUT && !tile.isDisabled;

export const cancelRun = (tab: Tab) => tab.getState().running?.controller.abort();

function announce({ outputs, milliseconds, warnings }: RunReport) {
  const [first] = outputs;
  const written =
    first && outputs.length === 1
      ? `${plural(first.rows, "row")} to "${first.name}"`
      : plural(outputs.length, "dataset");
  const [where, ...elsewhere] = new Set(warnings.map(({ tileName }) => tileName));
  const place = where ? ` at "${where}"${elsewhere.length > 0 ? " and elsewhere" : ""}` : "";
  const caution = warnings.length > 0 ? `, with ${plural(warnings.length, "warning")}${place}` : "";
  toast(`Wrote ${written} in ${formatDuration(milliseconds)}${caution}.`, {
    topic: "run",
    tone: warnings.length > 0 ? "warning" : "success",
    action: first && { label: "View", run: () => goTo("data", first.name) },
  });
}

/** The way on from a flow that has nothing to write: an Output after the tile where it ends. */
function outputOffer(tab: Tab) {
  const { tiles, links } = tab.getState();
  const all = [...tiles.values()];
  const end = all.findLast(
    ({ id, outputs }) => outputs.length > 0 && !links.some(({ source }) => source.id === id),
  );
  if (!end || all.some(({ kind }) => kind === OUTPUT)) return undefined;
  return { label: "Add an Output", run: () => addTile(tab, OUTPUT, placementAfter(tab, end)) };
}

/** Runs the whole flow, or only the Output tile with this id. */
export async function run(tab: Tab, only?: string) {
  if (isRunning(tab.getState())) return;
  const controller = new AbortController();
  tab.setState({ running: { controller, progress: { percent: 0, rows: 0 } } });
  const progress = channel<RunProgress>((progress) => {
    if (tab.getState().running?.controller === controller)
      tab.setState({ running: { controller, progress } });
  });

  const { flow, meaning } = await inTurn(tab, async () => tab.getState());
  try {
    const report = await keptTask(controller.signal, (task) =>
      backend.runFlow({ flow: flow.id, task }, only ?? null, progress),
    );
    tab.setState({ lastRun: { ...report, meaning }, found: [] });
    if (tab.getState().meaning === meaning) noteFound(tab, report.warnings);
    announce(report);
    refresh(tab);
  } catch (error) {
    if (controller.signal.aborted)
      return toast("The run was cancelled. No output changed.", { topic: "run" });
    const problem = asProblem(error);
    const { tile, tileName, message } = problem;
    if (tile && tab.getState().meaning === meaning) noteFound(tab, [problem]);
    if (tile && activeTab() === tab) showTiles(tab, [tile]);
    const action = activeTab() === tab ? outputOffer(tab) : { label: "Show", run: () => activate(tab) };
    const outcome = tileName ? `The run failed at "${tileName}"` : "Nothing was written";
    toast(`${outcome}. ${message}`, {
      tone: "error",
      topic: "run",
      action,
    });
  } finally {
    tab.setState({ running: undefined });
    controller.abort();
  }
}
