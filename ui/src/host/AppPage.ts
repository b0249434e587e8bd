/** Domo's side of the conversation with the apps on one page, for every version of ryuu.js up to 5. */

import { decode, isRecord } from "../domo/guards";
import { AppFrame, type FrameMessage, type FrameOptions, type FrameOwner } from "./AppFrame";
import {
  type Destination,
  destinationOf,
  type PageFilter,
  type PageVariable,
  readFilters,
  readVariables,
  spellFilters,
  spellVariables,
} from "./protocol";

/** What the apps did. Changes made through the page's own methods are not reported back. */
export interface PageEvents {
  /** Without this, apps may. */
  mayFilter?(): boolean;
  onFilters?(filters: PageFilter[]): void;
  onVariables?(variables: PageVariable[]): void;
  onAppData?(appData: unknown): void;
  /** Called for refused destinations too. The page itself follows the allowed external ones. */
  onNavigate?(destination: Destination, isNewWindow: boolean): void;
  onMessage?(message: FrameMessage): void;
}

type Request = Record<string, unknown>;

const isSame = (left: unknown, right: unknown) => JSON.stringify(left) === JSON.stringify(right);

/** A filter may come back from the instance without its data type, and is no other for that. */
const meaning = ({ column, operator, values, dataSourceId }: PageFilter) => [
  column,
  operator,
  values,
  dataSourceId,
];

export class AppPage implements FrameOwner {
  private readonly frames = new Set<AppFrame>();
  private filters: PageFilter[] = [];
  private variables: PageVariable[] = [];

  constructor(private readonly events: PageEvents = {}) {
    window.addEventListener("message", (event) => this.receive(event));
  }

  /** The frame is loaded by its `load`, unless the page came with it loading. */
  addFrame(element: HTMLIFrameElement, options: FrameOptions): AppFrame {
    const frame = new AppFrame(element, options, this);
    this.frames.add(frame);
    return frame;
  }

  removeFrame(frame: AppFrame) {
    frame.close();
    this.frames.delete(frame);
  }

  filtersOf(frame: AppFrame): PageFilter[] {
    return [...this.filters, ...(frame.options.filters ?? []), ...frame.cardFilters];
  }

  log(message: FrameMessage) {
    this.events.onMessage?.(message);
  }

  setFilters(filters: PageFilter[], sender?: AppFrame) {
    if (isSame(filters.map(meaning), this.filters.map(meaning))) return;
    this.filters = filters;
    for (const frame of this.others(sender)) frame.notify(this.filtersEvent(frame));
  }

  setVariables(variables: PageVariable[], sender?: AppFrame) {
    if (isSame(spellVariables(variables), spellVariables(this.variables))) return;
    this.variables = variables;
    for (const frame of this.others(sender)) frame.notify(this.variablesEvent());
  }

  sendAppData(appData: unknown, sender?: AppFrame) {
    for (const frame of this.others(sender)) frame.notify({ event: "appData", appData });
  }

  private others(sender?: AppFrame): AppFrame[] {
    return [...this.frames].filter((frame) => frame !== sender && frame.element.src !== "");
  }

  private filtersEvent(frame: AppFrame) {
    const filters = this.filtersOf(frame).map((filter) => frame.perDataset(filter)[0] ?? filter);
    return { event: "filtersUpdated", filters: spellFilters(filters) };
  }

  private variablesEvent() {
    return { event: "variablesUpdated", variables: spellVariables(this.variables) };
  }

  /** Takes a message from any window, and acts on it if it comes from one of the apps. */
  private receive({ source, origin, data, ports: [port] }: MessageEvent<unknown>) {
    const frame = [...this.frames].find(({ element }) => element.contentWindow === source);
    const request = decode(data);
    if (!frame || origin !== frame.origin || !isRecord(request) || typeof request.event !== "string") return;

    frame.note("fromApp", request.event, request);
    switch (request.event) {
      case "subscribe":
        return port && this.subscribe(frame, request, port);
      case "filter":
        return this.answer(
          frame,
          request,
          () => this.filter(frame, request),
          () => this.filtersEvent(frame),
        );
      case "variable":
      case "variables":
        return this.answer(
          frame,
          request,
          () => this.assign(frame, request),
          () => this.variablesEvent(),
        );
      case "appData":
        return this.share(frame, request);
      case "navigate":
        return this.navigate(frame, isRecord(request.data) ? { url: request.data.route } : request);
      case "ack":
        return frame.dataAcknowledged(String(request.alias));
      default:
        return frame.note("page", request.event, "Inlay's page does not act on this event.", true);
    }
  }

  private subscribe(frame: AppFrame, request: Request, port: MessagePort) {
    frame.subscribe(port, "requestId" in request);
    if (!request.skipFilters) frame.tell(this.filtersEvent(frame));
    if (this.variables.length > 0) frame.tell(this.variablesEvent());
  }

  /** Acknowledges a request that has an id, carries it out, and replies with the ordinary update event. */
  private answer(
    frame: AppFrame,
    { requestId }: Request,
    act: () => boolean,
    update: () => { event: string },
  ) {
    if (requestId !== undefined) frame.tell({ event: "ack", requestId });
    let outcome: { error?: string } = {};
    let isWorthTelling = false;
    try {
      isWorthTelling = act();
    } catch (error) {
      outcome = { error: error instanceof Error ? error.message : String(error) };
      frame.note("page", "refused", outcome.error, true);
    }
    if (requestId !== undefined) frame.tell({ ...update(), requestId, ...outcome });
    else if (isWorthTelling) frame.tell(update());
  }

  private filter(frame: AppFrame, request: Request): boolean {
    // v5 sends this as its first listener is registered. Taken for a clear, it would wipe the page's filters.
    if (request.filter === undefined && request.pageStateUpdate === false) return true;
    if (this.events.mayFilter?.() === false) throw new Error("The embed token lacks the FILTER permission.");

    const [filters, before] = [readFilters(request.filter), this.filtersEvent(frame)];
    if (request.pageStateUpdate === false) {
      frame.cardFilters = filters;
    } else {
      this.events.onFilters?.(filters);
      this.setFilters(filters, frame);
    }
    return !isSame(before, this.filtersEvent(frame));
  }

  private assign(frame: AppFrame, request: Request): boolean {
    const all = [...this.variables, ...readVariables(request.variables)];
    const variables = [...new Map(all.map((variable) => [variable.functionId, variable])).values()];
    const before = this.variablesEvent();
    this.events.onVariables?.(variables);
    this.setVariables(variables, frame);
    return !isSame(before, this.variablesEvent());
  }

  private share(frame: AppFrame, request: Request) {
    const { appData } = request;
    const act = () => {
      this.events.onAppData?.(appData);
      this.sendAppData(appData, frame);
      return false;
    };
    this.answer(frame, request, act, () => ({ event: "appData", appData }));
  }

  private navigate(frame: AppFrame, { url, isNewWindow }: Request) {
    const isMobile = new URL(frame.options.url).searchParams.get("platform") === "mobile";
    const destination = destinationOf(String(url), frame.options.allowedHosts, isMobile);
    const isRefused = destination.kind === "refused";
    const detail = isRefused ? `${destination.url} is not on a host that the app may open.` : destination.url;
    frame.note("page", "navigate", detail, isRefused);
    this.events.onNavigate?.(destination, Boolean(isNewWindow));

    if (destination.kind !== "external") return;
    if (isNewWindow) window.open(destination.url, "_blank", "noopener,noreferrer");
    else location.assign(destination.url);
  }
}
