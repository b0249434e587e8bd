import { type AppFrame, type AppState, type FrameOptions, SANDBOX } from "./AppFrame";
import type { AppPage } from "./AppPage";
import { element, signButton } from "./elements";
import { describeFilter, type PageFilter } from "./protocol";

interface ReadyFrame {
  launch: FrameOptions & { size: [number, number] | null };
  filters: PageFilter[];
  state: AppState;
}

export type FrameState = ReadyFrame | { error: string };

/** One copy of an app, under its title. */
export class HostCard {
  private readonly title = element("h2", {}, "App");
  private readonly fault = element("p", { className: "host-notice host-fault" });
  private readonly iframe = element("iframe");
  private readonly section = element("section", { className: "host-card" });
  private readonly page: AppPage;
  private frame?: AppFrame;
  private isBroken = false;

  constructor(page: AppPage, board: HTMLElement) {
    this.page = page;
    const reload = signButton("↻", "Reload", () => this.frame?.load());
    this.iframe.setAttribute("sandbox", SANDBOX);
    this.section.append(element("header", {}, this.title, reload), this.fault, this.iframe);
    board.append(this.section);
  }

  async show(given: FrameState) {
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
    this.frame ??= this.page.addFrame(this.iframe, launch);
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
