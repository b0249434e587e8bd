/** The host page. It asks the instance what to show, and tells it what the apps did. */

import { type AppFrame, type AppState, type FrameMessage, type FrameOptions, SANDBOX } from "./AppFrame";
import { AppPage } from "./AppPage";
import {
  type Destination,
  describeDestination,
  describeFilter,
  type PageFilter,
  type PageVariable,
} from "./protocol";
import "../styles/tokens.css";
import "./host.css";

const POLL_MILLISECONDS = 400;
const MOST_MESSAGES = 200;
const MOST_MESSAGE_CHARACTERS = 2000;

interface PageState {
  controls: { isMobile: boolean; filters: PageFilter[]; variables: PageVariable[] };
  userName: string | null;
  frames: (ReadyFrame | { error: string })[];
}

interface ReadyFrame {
  launch: FrameOptions & { size: [number, number] | null };
  filters: PageFilter[];
  state: AppState;
}

interface Report {
  filters?: PageFilter[];
  variables?: PageVariable[];
  messages: FrameMessage[];
}

function element<Name extends keyof HTMLElementTagNameMap>(
  name: Name,
  className: string,
  ...children: (Node | string)[]
) {
  const made = document.createElement(name);
  made.className = className;
  made.append(...children);
  return made;
}

function button(className: string, text: string, label: string, onClick: () => void) {
  const made = element("button", className, text);
  made.title = label;
  made.setAttribute("aria-label", label);
  made.onclick = onClick;
  return made;
}

const bar = element("header", "host-bar");
const notice = element("p", "host-notice");
const trouble = element("p", "host-notice host-fault");
const board = element("main", "host-board");
notice.role = "status";
trouble.role = "alert";
document.getElementById("root")?.append(bar, trouble, notice, board);
document.documentElement.dataset.theme = matchMedia("(prefers-color-scheme: dark)").matches
  ? "dark"
  : "light";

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
    button("host-button", "×", "Dismiss", () => notice.replaceChildren()),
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
      "host-chip",
      element("span", "", text),
      button("host-button", "×", `Remove the filter ${text}`, remove),
    );
  });
  bar.replaceChildren(
    element("div", "host-filters", ...(chips.length > 0 ? chips : ["No page filters"])),
    `${userName ?? "Unknown user"} · ${controls.isMobile ? "Mobile" : "Desktop"}`,
  );
  board.classList.toggle("host-mobile", controls.isMobile);
}

/** One copy of an app, under its title. */
class Card {
  private readonly title = element("h2", "");
  private readonly fault = element("p", "host-notice host-fault");
  private readonly iframe = element("iframe", "");
  private readonly section = element("section", "host-card");
  private frame?: AppFrame;
  private isBroken = false;

  constructor() {
    const reload = button("host-button", "↻", "Reload", () => this.frame?.load());
    this.iframe.setAttribute("sandbox", SANDBOX);
    this.section.append(element("header", "", this.title, reload), this.fault, this.iframe);
    board.append(this.section);
  }

  async show(given: PageState["frames"][number]) {
    const wasBroken = this.isBroken;
    this.isBroken = "error" in given;
    this.iframe.hidden = this.isBroken;
    this.fault.textContent = "error" in given ? given.error : "";
    if ("error" in given) return;

    const { launch, filters, state } = given;
    const name = [launch.name, ...filters.map(describeFilter)].join(" · ");
    this.title.textContent = this.iframe.title = name;
    const [width, height] = launch.size?.map((pixels) => `${pixels}px`) ?? [];
    this.section.classList.toggle("host-sized", launch.size !== null);
    this.section.style.setProperty("--width", width ?? null);
    this.section.style.setProperty("--height", height ?? null);

    const isNew = this.frame?.options.url !== launch.url || wasBroken;
    this.frame ??= page.addFrame(this.iframe, launch);
    this.frame.options = { ...launch, filters };
    if (!isNew) return this.frame.follow(state);
    this.frame.load(state);
    // Copies share a cookie, and load in turn so that it is always the last one's.
    await new Promise((resolve) => {
      this.iframe.addEventListener("load", resolve, { once: true });
      setTimeout(resolve, 5000);
    });
  }
}

const cards: Card[] = [];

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
    cards[index] ??= new Card();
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
