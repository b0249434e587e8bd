/** The page that an embed token opens. */

import "../styles/base.css";
import { createRoot } from "react-dom/client";
import { messageOf } from "../components/format";
import { appPage } from "./AppCard";
import { Embed } from "./Embed";
import { host } from "./hostPort";
import { applyFilters, type Boot, follow, useEmbed } from "./session";
import "./viewer.css";

const query = new URLSearchParams(location.search);
const root = document.getElementById("root") as HTMLElement;

function start({ filterError, ...boot }: Boot) {
  useEmbed.setState({
    ...boot,
    warning: filterError && `This is shown without the filters in its address. ${filterError}`,
    isOffline: false,
    isWaitingForHost: query.get("overrideFilters") === "true",
  });

  host.connect({
    "/v1/filters/apply": ({ filters }) =>
      applyFilters(filters ?? "none given").catch((error) => {
        useEmbed.setState({ warning: `The page's filters were not applied. ${messageOf(error)}` });
        throw error;
      }),
    "/v1/appData/apply": ({ appData }) => appPage.sendAppData(appData),
  });
  createRoot(root).render(<Embed />);
  new ResizeObserver(() => host.reportSize({ width: root.offsetWidth, height: root.offsetHeight })).observe(
    root,
  );
  follow();
}

document.documentElement.dataset.theme = query.get("theme") === "dark" ? "dark" : "light";
document.body.toggleAttribute("data-transparent", query.get("transparentBackground") === "true");

// A refusal comes as finished HTML, with nothing to start.
const boot: Boot | null = JSON.parse(document.getElementById("boot")?.textContent ?? "null");
if (boot) start(boot);
