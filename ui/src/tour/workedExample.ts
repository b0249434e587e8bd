/** The worked example: the example flow, dashboard and apps, all joined to one dataset. */

import { openApps, showApp } from "../apps/opening";
import { refreshData } from "../data/polling";
import { showTiles } from "../designer/building";
import { openFlow } from "../designer/files";
import { run } from "../designer/running";
import { refreshContents, showContent } from "../embeds/content";
import { preview } from "../embeds/viewers/previewing";
import { backend, type Content } from "../platform";
import { goTo } from "../shell/navigation";
import { EXAMPLE_DATASET } from "./exampleDataset";

const FLOW = "outdoor-shop.json";
const META_SELECT = "tidy";

export interface Stop {
  title: string;
  page: string;
  text: string;
  show: () => unknown;
  action?: { label: string; run: () => unknown };
}

/** Setting up again leaves the user's own arrangement alone. */
async function addToDashboard(dashboard: Content, appIds: string[]) {
  const { definition } = dashboard;
  if (definition.kind !== "dashboard") return;

  const added = (await backend.listContent())
    .filter((content) => content.definition.kind === "app" && appIds.includes(content.definition.app))
    .filter(({ id }) => !definition.cards.some((card) => card.id === id))
    .map(({ id }) => ({ id, width: 6, height: 7 }));
  await backend.updateContent({
    ...dashboard,
    definition: { ...definition, cards: [...definition.cards, ...added] },
  });
}

async function showFlow() {
  const tab = await openFlow(await backend.copyExample(FLOW));
  if (tab.getState().tiles.has(META_SELECT)) showTiles(tab, [META_SELECT]);
  return tab;
}

/** Gives the places to visit, or nothing if the flow did not run, which the designer will have explained. */
export async function setUpExample(): Promise<Stop[] | undefined> {
  const tab = await showFlow();
  const runBefore = tab.getState().lastRun;
  await run(tab);
  if (tab.getState().lastRun === runBefore) return undefined;

  const dashboard = await backend.exampleDashboard();
  const dataset = (await backend.listDatasets()).find(({ name }) => name === EXAMPLE_DATASET);
  const appIds = await backend.addExampleApps(dataset?.id ?? null);
  await addToDashboard(dashboard, appIds);
  await refreshContents();
  refreshData();

  const compareViewers = async () => preview(dashboard, await backend.listViewers(dashboard.id));
  const openBoth = async () =>
    openApps(...(await backend.listApps()).filter(({ id }) => appIds.includes(id)));
  return [
    {
      title: "Flow",
      page: "flows",
      text: "Meta Select trims and renames every column by two formulas. Click any tile to see its rows.",
      show: showFlow,
    },
    {
      title: "Dataset",
      page: "data",
      text: "The flow wrote this dataset. Each run replaces its rows, and the dashboard and the apps follow.",
      show: () => goTo("data", dataset?.id),
    },
    {
      title: "Dashboard",
      page: "embeds",
      text: "These cards read the dataset. Each of two viewers gets only their own rows.",
      show: () => showContent(dashboard.id),
      action: { label: "Compare the viewers", run: compareViewers },
    },
    {
      title: "Apps",
      page: "apps",
      text: "Two custom apps read it through domo.js. They reload as you edit their files.",
      show: () => showApp(appIds[0]),
      action: { label: "Open both apps", run: openBoth },
    },
  ];
}
