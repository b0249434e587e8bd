/** Imports go on when the page is left, so their state lives here. */

import { create } from "zustand";
import { plural, toast } from "../components";
import { backend, type ReadOptions } from "../platform";
import { goTo, useNavigation } from "../shell/navigation";
import { refreshData } from "./polling";

interface Imports {
  /** Files that are being read. */
  busy: string[];
  /** Files that wait for the import dialog, the first of which has it. */
  toReview: string[];
}

export const useImports = create<Imports>(() => ({ busy: [], toReview: [] }));

export const showDataset = (id: string) => goTo("data", id);

const review = (paths: string[]) =>
  useImports.setState(({ toReview }) => ({ toReview: [...new Set([...toReview, ...paths])] }));

export const endReview = (path: string) =>
  useImports.setState(({ toReview }) => ({ toReview: toReview.filter((waiting) => waiting !== path) }));

async function whileBusy<Value>(path: string, work: Promise<Value>): Promise<Value> {
  useImports.setState(({ busy }) => ({ busy: [...busy, path] }));
  try {
    return await work;
  } finally {
    useImports.setState(({ busy }) => ({ busy: busy.toSpliced(busy.indexOf(path), 1) }));
  }
}

export async function importFile(path: string, options: ReadOptions, name: string, appends: boolean) {
  const { dataset } = await whileBusy(path, backend.importDataset(path, options, name, appends));
  refreshData();
  if (useNavigation.getState().page === "data") showDataset(dataset.id);
  toast(`“${dataset.name}” has ${plural(dataset.rows, "row")}.`, { tone: "success" });
}

export async function importPicked() {
  const filters = [
    { name: "Tables", extensions: await backend.readableExtensions() },
    { name: "All files", extensions: ["*"] },
  ];
  review(await backend.pickFiles({ title: "Import files", filters }));
}

/** A file goes straight in unless there is something to decide: a warning, a fault, or a name in use. */
export async function importDropped(paths: string[]) {
  for (const path of paths) {
    const { name, warnings, error } = await whileBusy(path, backend.inspectFile(path, {}));
    const isTaken = (await backend.listDatasets()).some((dataset) => dataset.name === name);
    if (error || warnings.length > 0 || isTaken) review([path]);
    else await importFile(path, {}, name, false);
  }
}
