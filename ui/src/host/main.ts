/** The host page. It asks the instance what to show, and tells it what the apps did. */

import type { FrameMessage } from "./AppFrame";
import { AppPage } from "./AppPage";
import { adoptTheme, element, signButton } from "./elements";
import { type FrameState, HostCard } from "./HostCard";
import {
  type Destination,
  describeDestination,
  describeFilter,
  type PageFilter,
  type PageVariable,
} from "./protocol";
import "../styles/base.css";
import "./host.css";

const POLL_MILLISECONDS = 400;
const MOST_MESSAGES = 200;
const MOST_MESSAGE_CHARACTERS = 2000;

interface PageState {
  controls: { isMobile: boolean; filters: PageFilter[]; variables: PageVariable[] };
  userName: string | null;
  frames: FrameState[];
}

interface Report {
  filters?: PageFilter[];
  variables?: PageVariable[];
  messages: FrameMessage[];
}

const bar = element("header", { className: "host-bar" });
const notice = element("p", { className: "host-notice" });
const trouble = element("p", { className: "host-notice host-fault" });
const board = element("main", { className: "host-board" });
notice.role = "status";
trouble.role = "alert";
document.getElementById("root")?.append(bar, trouble, notice, board);
adoptTheme();

let report: Report = { messages: [] };
let shownBar = "";

const page = new AppPage({
  onFilters: (filters) => Object.assign(report, { filters }),
  onVariables: (variables) => Object.assign(report, { variables }),
  onNavigate: showNavigation,
  onMessage(message) {
    const detail = message.detail.slice(0, MOST_MESSAGE_CHARACTERS).replace(/\p{Surrogate}/gu, "");
    if (report.messages.length < MOST_MESSAGES) report.messages.push({ ...message, detail });
  },
});

function showNavigation(destination: Destination, isNewWindow: boolean) {
  const text = describeDestination(destination, isNewWindow);
  notice.replaceChildren(
    text,
    signButton("×", "Dismiss", () => notice.replaceChildren()),
  );
}

function showBar({ controls, userName }: PageState) {
  const shown = JSON.stringify([controls, userName]);
  if (shown === shownBar) return;
  shownBar = shown;
  const chips = controls.filters.map((filter) => {
    const remove = () => {
      report.filters = controls.filters.filter((other) => other !== filter);
      page.setFilters(report.filters);
    };
    const text = describeFilter(filter);
    return element(
      "span",
      { className: "host-chip" },
      element("span", {}, text),
      signButton("×", `Remove the filter ${text}`, remove),
    );
  });
  bar.replaceChildren(
    element("div", { className: "host-filters" }, ...(chips.length > 0 ? chips : ["No page filters"])),
    `${userName ?? "Unknown user"} · ${controls.isMobile ? "Mobile" : "Desktop"}`,
  );
  board.classList.toggle("host-mobile", controls.isMobile);
}

const cards: HostCard[] = [];

async function exchange() {
  const sent = report;
  report = { messages: [] };
  const headers = { "Content-Type": "application/json" };
  const response = await fetch(location.href, { method: "POST", headers, body: JSON.stringify(sent) }).catch(
    () => {
      throw new Error("Inlay is not running.");
    },
  );
  if (!response.ok) throw new Error((await response.json()).message);
  const state: PageState = await response.json();

  // What an app changed while this answer was on its way is newer than the answer.
  if (!report.filters) page.setFilters(state.controls.filters);
  if (!report.variables) page.setVariables(state.controls.variables);
  showBar(state);
  for (const [index, frame] of state.frames.entries()) {
    cards[index] ??= new HostCard(page, board);
    await cards[index].show(frame);
  }
  document.title =
    [...new Set(state.frames.flatMap((frame) => ("launch" in frame ? frame.launch.name : [])))].join(
      " and ",
    ) || "Inlay";
}

async function poll() {
  try {
    await exchange();
    trouble.textContent = "";
  } catch (error) {
    trouble.textContent = error instanceof Error ? error.message : String(error);
  }
  setTimeout(poll, POLL_MILLISECONDS);
}

void poll();
