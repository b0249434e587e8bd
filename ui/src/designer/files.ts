/** Opening, saving and closing flows, so that nothing is lost on the way. */

import { ask, fileName, messageOf, showError, toast } from "../components";
import { backend, type CanvasPoint, type FileDialog, type FilesDropped } from "../platform";
import { addInputs } from "./building";
import { isOverCanvas, toCanvas } from "./canvas/view";
import { change, inTurn } from "./editing";
import { cancelRun } from "./running";
import { receive, type Tab } from "./tab";
import { activate, activeTab, removeTab, showFlow, useWorkbench } from "./workbench";

const UNTITLED = "Untitled flow";
const FLOW_FILES = [{ name: "Flows", extensions: ["json"] }];
const ALL_FILES = { name: "All files", extensions: ["*"] };

export const folderOf = (tab: Tab | undefined) => tab?.getState().flow.path?.replace(/[^\\/]*$/, "");

export const dataDialog = async (tab: Tab): Promise<FileDialog> => ({
  title: "Choose data",
  filters: [{ name: "Data files", extensions: await backend.readableExtensions() }, ALL_FILES],
  folder: folderOf(tab),
});

export const newFlow = async () => showFlow(await backend.newFlow(UNTITLED));

export const openFlow = async (path: string) => showFlow(await backend.openFlow(path));

/** Opens a file that the user named as a flow. It may well be data, which then starts a new one. */
async function openNamed(path: string) {
  const extension = path.split(".").at(-1)?.toLowerCase() ?? "";
  const readAsData = async () => addInputs(await newFlow(), [path]);
  try {
    await openFlow(path);
  } catch (error) {
    const isReadable = (await backend.readableExtensions()).includes(extension);
    if (!isReadable || (await backend.isFlowFile(path))) return showError(error);
    if (extension !== "json") return readAsData();
    toast(`No flow was opened. ${messageOf(error)}`, {
      tone: "error",
      action: { label: "Read it as data", run: readAsData },
    });
  }
}

export async function chooseFlows() {
  const dialog = { title: "Open flow", filters: [...FLOW_FILES, ALL_FILES], folder: folderOf(activeTab()) };
  for (const path of await backend.pickFiles(dialog)) await openNamed(path);
}

export async function chooseInputs(tab: Tab) {
  const files = await backend.pickFiles(await dataDialog(tab));
  if (files.length > 0) await addInputs(tab, files);
}

/** Flows among the files open. The rest become Inputs, of a new flow if none is open. */
export async function takeDrop({ paths, x, y }: FilesDropped) {
  const target = activeTab();
  const point: CanvasPoint | undefined = isOverCanvas({ x, y }) ? toCanvas({ x, y }) : undefined;
  const areFlows = await Promise.all(paths.map(backend.isFlowFile));
  const data = paths.filter((_, index) => !areFlows[index]);

  if (data.length > 0) await addInputs(target ?? (await newFlow()), data, point);
  for (const path of paths.filter((_, index) => areFlows[index])) await openNamed(path);
}

async function saveAt(tab: Tab, path: string) {
  await inTurn(tab, async (flow) => receive(tab, await backend.saveFlow(flow, path)));
  tab.setState({ disk: "unchanged", isRecovered: false });
  return true;
}

/** Like `save`, this gives false if the user backs out. */
export async function saveAs(tab: Tab): Promise<boolean> {
  const { path, view } = await inTurn(tab, async () => tab.getState().flow);
  const dialog = { title: "Save flow", filters: FLOW_FILES, folder: folderOf(tab) };
  const chosen = await backend.pickSavePath(dialog, path ? fileName(path) : `${view.name}.json`);
  if (chosen === null) return false;

  if (view.name === UNTITLED)
    await change(tab, { edit: "renameFlow", name: fileName(chosen).replace(/\.json$/i, "") });
  return saveAt(tab, chosen);
}

export async function save(tab: Tab): Promise<boolean> {
  const { path } = tab.getState().flow;
  if (!path) return saveAs(tab);
  if ((await inTurn(tab, backend.flowDiskState)) !== "changed") return saveAt(tab, path);

  const answer = await ask({
    title: `"${fileName(path)}" has changed on disk`,
    message: "Saving will replace those changes with what you have here.",
    answers: [
      { value: "overwrite", label: "Overwrite", variant: "danger" },
      { value: "copy", label: "Save as…", variant: "primary" },
    ],
  });
  return answer === "copy" ? saveAs(tab) : answer === "overwrite" && saveAt(tab, path);
}

/** Gives true once the flow's work is saved or the user has let it go. */
async function settle(tab: Tab): Promise<boolean> {
  const { isDirty, view } = await inTurn(tab, async () => tab.getState().flow);
  if (!isDirty) return true;

  activate(tab);
  const answer = await ask({
    title: `Save "${view.name}"?`,
    message: "It has changes that will be lost if you close it without saving.",
    answers: [
      { value: "discard", label: "Don't save" },
      { value: "save", label: "Save", variant: "primary" },
    ],
  });
  return answer === "save" ? save(tab) : answer === "discard";
}

export async function close(tab: Tab) {
  if (!(await settle(tab))) return;
  cancelRun(tab);
  removeTab(tab);
  await inTurn(tab, backend.closeFlow);
}

let isQuitting = false;

/** Nothing is let go until every flow has been answered for, so Cancel on the last keeps them all. */
export async function quit() {
  if (isQuitting) return;
  isQuitting = true;
  try {
    const { tabs } = useWorkbench.getState();
    for (const tab of tabs) if (!(await settle(tab))) return;
    for (const tab of tabs) await inTurn(tab, backend.closeFlow);
    await backend.quit();
  } finally {
    isQuitting = false;
  }
}

export async function lookAtDisk(tab: Tab) {
  await inTurn(tab, async (flow) => {
    let disk = await backend.flowDiskState(flow);
    if (disk === "missing") {
      receive(tab, await backend.ignoreDisk(flow));
      toast(`"${fileName(tab.getState().flow.path ?? "")}" is no longer on disk. Save to write it again.`, {
        tone: "warning",
      });
      disk = "unchanged";
    }
    if (disk !== tab.getState().disk) tab.setState({ disk });
  });
}

export async function resolveDisk(tab: Tab, choice: "reload" | "keep") {
  await inTurn(tab, async (flow) =>
    receive(tab, await (choice === "reload" ? backend.reloadFlow : backend.ignoreDisk)(flow)),
  );
  tab.setState({ disk: "unchanged", isRecovered: false });
}

/** Opens what a crash left unsaved, and then the flows named on the command line. */
export async function openAtLaunch() {
  const { recovered, named } = await backend.flowsAtLaunch();
  for (const flow of recovered) showFlow(flow, true);
  for (const path of named) await openNamed(path);
}
