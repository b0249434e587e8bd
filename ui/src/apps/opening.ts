import { refreshData } from "../data/polling";
import { type AppOverview, backend, type FrameRequest, type PageChange } from "../platform";
import { goTo } from "../shell/navigation";

type App = Pick<AppOverview, "id" | "name">;

export const framesOf = (apps: App[]): FrameRequest[] => apps.map(({ id }) => ({ appId: id, filters: [] }));

async function openPage(frames: FrameRequest[], title: string) {
  await backend.openServedPage(await backend.appPageUrl(frames), title);
}

/** On one page, which has the controls of the first. */
export function openApps(...apps: App[]): Promise<void> {
  return openPage(framesOf(apps), apps.map(({ name }) => name).join(" and "));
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
