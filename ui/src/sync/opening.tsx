/** Opens the sync dialogs. They load on first use, so that they cost nothing at launch. */

import { resolveDisk, save } from "../designer/files";
import type { Tab } from "../designer/tab";
import { backend, type Dataset } from "../platform";
import { showOverlay } from "../shell/overlay";

export async function pullFromDomo() {
  const { PullDialog } = await import("./PullDialog");
  showOverlay(<PullDialog />);
}

/** What is pushed is the file, so the flow is saved first. */
export async function pushToDomo(tab: Tab) {
  const { isDirty, path } = tab.getState().flow;
  if ((isDirty || !path) && !(await save(tab))) return;
  const file = tab.getState().flow.path;
  if (!file) return;
  const [{ PushDialog }, origin] = await Promise.all([import("./PushDialog"), backend.flowOrigin(file)]);
  showOverlay(<PushDialog file={file} origin={origin} onPushed={() => resolveDisk(tab, "reload")} />);
}

export async function uploadToDomo(dataset: Dataset) {
  const { UploadDialog } = await import("./UploadDialog");
  showOverlay(<UploadDialog dataset={dataset} />);
}
