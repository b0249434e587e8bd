import { create } from "zustand";
import type { OpenFlow } from "../platform";
import { goTo, useNavigation } from "../shell/navigation";
import { createTab, type Tab } from "./tab";

interface Workbench {
  tabs: Tab[];
  /** With none, the start page shows. */
  active?: Tab;
}

export const useWorkbench = create<Workbench>(() => ({ tabs: [] }));

/** The flow that the user is looking at. */
export const activeTab = () =>
  useNavigation.getState().page === "flows" ? useWorkbench.getState().active : undefined;

export function activate(active: Tab | undefined) {
  useWorkbench.setState({ active });
  goTo("flows");
}

/** Shows a flow, in the tab that it already has if there is one. */
export function showFlow(flow: OpenFlow, isRecovered = false): Tab {
  const { tabs } = useWorkbench.getState();
  const tab = tabs.find((tab) => tab.getState().flow.id === flow.id) ?? createTab(flow, isRecovered);
  useWorkbench.setState({ tabs: [...new Set([...tabs, tab])] });
  activate(tab);
  return tab;
}

export function removeTab(tab: Tab) {
  const { tabs, active } = useWorkbench.getState();
  const rest = tabs.filter((kept) => kept !== tab);
  useWorkbench.setState({
    tabs: rest,
    active: active === tab ? (rest[tabs.indexOf(tab)] ?? rest.at(-1)) : active,
  });
}

/** Calls `listener` now, and when the page, the tabs or anything in the active one changes. */
export function watchWorkbench(listener: () => void) {
  let stopWatchingTab: (() => void) | undefined;
  function follow({ active }: Workbench) {
    stopWatchingTab?.();
    stopWatchingTab = active?.subscribe(listener);
    listener();
  }

  useNavigation.subscribe(listener);
  useWorkbench.subscribe(follow);
  follow(useWorkbench.getState());
}
