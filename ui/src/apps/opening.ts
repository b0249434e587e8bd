import { create } from "zustand";
import { refreshData } from "../data/polling";
import { type AppOverview, backend, type FrameRequest, type PageChange } from "../platform";
import { goTo } from "../shell/navigation";

type App = Pick<AppOverview, "id" | "name">;

export const framesOf = (apps: App[]): FrameRequest[] => apps.map(({ id }) => ({ appId: id, filters: [] }));

async function openPage(frames: FrameRequest[], title: string) {
  await backend.openServedPage(await backend.appPageUrl(frames), title);
}

/** By an app's id, the names of the apps that it was last opened with. Its log shows theirs too. */
export const useCompanions = create<Record<string, string[]>>(() => ({}));

/** On one page, which has the controls of the first. */
export function openApps(...apps: App[]): Promise<void> {
  const names = apps.map(({ name }) => name);
  useCompanions.setState(Object.fromEntries(apps.map(({ id }) => [id, names])));
  return openPage(framesOf(apps), names.join(" and "));
}

export async function openTwoCopies({ id, name }: App) {
  const frames = (await backend.contrastingFilters(id)).map((filter) => ({ appId: id, filters: [filter] }));
  await openPage(frames, `${name}, twice`);
}

export async function controlPage({ id }: App, change: PageChange) {
  await backend.controlAppPage(id, change);
  refreshData();
}

export async function openAppAs(appId: string, userId: number) {
  await backend.controlAppPage(appId, { userId });
  await openApps(...(await backend.listApps()).filter(({ id }) => id === appId));
}

export function showApp(id?: string) {
  refreshData();
  goTo("apps", id);
}
