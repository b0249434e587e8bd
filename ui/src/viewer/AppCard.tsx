/** A custom app in an embed, which is its page: it shares the viewer's filters, and the host's app data. */

import { useEffect, useRef, useState } from "react";
import { CardFrame } from "../cards/CardFace";
import { Notice } from "../components/feedback";
import { messageOf } from "../components/format";
import type { AppFrame, AppState, FrameOptions } from "../host/AppFrame";
import { AppPage } from "../host/AppPage";
import { dataTypeOf, describeDestination } from "../host/protocol";
import type { ViewCard } from "../platform";
import { host } from "./hostPort";
import { applyFilters, ask, useEmbed } from "./session";

const POLL_MILLISECONDS = 1000;

/** The embed's other parameters are handed down to its apps. */
const OWN_PARAMETERS = ["pfilters", "analyzer", "appContextId", "ryuu_sid", "rpt"];

export const appPage = new AppPage({
  mayFilter: () => useEmbed.getState().view.mayFilter,
  onFilters: (filters) =>
    applyFilters(filters).catch((error) => {
      useEmbed.setState({ warning: `The app's filters were not applied. ${messageOf(error)}` });
      shareFilters();
    }),
  onAppData: (appData) => host.notify("/v1/onAppData", { appData }),
  onNavigate(destination, isNewWindow) {
    if (destination.kind === "external") return;
    useEmbed.setState({ warning: describeDestination(destination, isNewWindow) });
  },
});

function shareFilters() {
  const { filters, view } = useEmbed.getState();
  const shared = filters.map(({ column, operand, values, dataSourceId }) => {
    const type = view.columns.find(({ name }) => name === column)?.type;
    return { column, operator: operand, values, dataSourceId, dataType: type && dataTypeOf(type) };
  });
  appPage.setFilters(shared);
}

useEmbed.subscribe((now, before) => now.filters !== before.filters && shareFilters());

async function launch(cardId: number): Promise<FrameOptions> {
  const options = await ask<FrameOptions>(`/apps/${cardId}`, {});
  const given = new URL(options.url).searchParams;
  const handedDown = [...new URLSearchParams(location.search)]
    .filter(([name]) => !given.has(name) && !OWN_PARAMETERS.includes(name))
    .map((pair) => `&${pair.map(encodeURIComponent).join("=")}`);
  return { ...options, url: options.url + handedDown.join("") };
}

export function AppCard({ card }: { card: ViewCard }) {
  const { view, isWaitingForHost } = useEmbed();
  const iframe = useRef<HTMLIFrameElement>(null);
  const [fault, setFault] = useState<string>();

  useEffect(() => {
    const element = iframe.current;
    if (!element || isWaitingForHost) return;
    let frame: AppFrame | undefined;
    let files: string | undefined;
    let isShown = true;

    const follow = async () => {
      const state = await ask<AppState>(`/apps/${card.id}`);
      // A launch is good for the datasets that the app had then, so a changed app needs a new one.
      const options = state.files === files ? undefined : await launch(card.id);
      if (!isShown) return;
      if (!options) return frame?.follow(state);
      files = state.files;
      frame ??= appPage.addFrame(element, options);
      frame.options = options;
      frame.load(state);
    };
    const poll = async () => {
      setFault(await follow().then(() => undefined, messageOf));
      if (isShown) setTimeout(poll, POLL_MILLISECONDS);
    };
    void poll();
    return () => {
      isShown = false;
      if (frame) appPage.removeFrame(frame);
    };
  }, [card.id, isWaitingForHost]);

  return (
    <CardFrame title={card.title} size={view.isDashboard ? card : undefined}>
      {fault && <Notice tone="error">{fault}</Notice>}
      <iframe ref={iframe} title={card.title} className="embed-app" />
    </CardFrame>
  );
}
