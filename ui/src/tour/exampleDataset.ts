/** The example flow and the example dashboard share a dataset by its name, which the user may have taken. */

import { ask } from "../components";
import { refreshData } from "../data/polling";
import { backend, type Dataset } from "../platform";

export const EXAMPLE_DATASET = "Example orders";

const EXAMPLE_FLOW = "Outdoor shop";
const EXAMPLE_DASHBOARD = "Outdoor shop sales";

/** Whether its rows are as the example flow wrote them, or as the example dashboard made them up. */
async function holdsExampleRows({ id, versionNumber }: Dataset): Promise<boolean> {
  const [current] = (await backend.datasetHistory(id)).versions;
  if (current?.flowName === EXAMPLE_FLOW) return true;
  const dashboard = (await backend.listContent()).find(({ title }) => title === EXAMPLE_DASHBOARD);
  return versionNumber === 1 && !!dashboard && (await backend.contentDatasets(dashboard)).includes(id);
}

function freeName(datasets: Dataset[]): string {
  for (let count = 1; ; count++) {
    const name = `${EXAMPLE_DATASET} (mine${count > 1 ? ` ${count}` : ""})`;
    if (!datasets.some((dataset) => dataset.name === name)) return name;
  }
}

/** Offers to rename the user's own dataset, if it is in the way. Gives false if they would rather not. */
export async function makeRoomForExample(): Promise<boolean> {
  const datasets = await backend.listDatasets();
  const own = datasets.find(({ name }) => name === EXAMPLE_DATASET);
  if (!own || (await holdsExampleRows(own))) return true;

  const name = freeName(datasets);
  const answer = await ask({
    title: `Rename your “${EXAMPLE_DATASET}”?`,
    message: `The example needs that name. Yours would become “${name}”, and keep its rows, versions, policies and cards. A flow that finds it by its name will need the new one.`,
    answers: [{ value: "rename", label: "Rename and continue", variant: "primary" }],
  });
  if (!answer) return false;
  await backend.describeDataset(own.id, name, own.description);
  refreshData();
  return true;
}
