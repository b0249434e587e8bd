/** One copy of an app in an iframe: loading it, telling it things, and reloading it when it does not acknowledge. */

import { type PageFilter, spellAnalyzer } from "./protocol";

const ACK_MILLISECONDS = 2000;

/** Two apps that each speak as they load and never listen would otherwise reload each other for ever. */
const MOST_RELOADS = 10;
const RELOAD_WINDOW_MILLISECONDS = 10_000;

/** An app may do anything but navigate the page, for which it must ask. */
export const SANDBOX =
  "allow-scripts allow-same-origin allow-forms allow-modals allow-popups allow-downloads allow-pointer-lock";

export interface FrameOptions {
  name: string;
  /** The app's launch URL, without filters. */
  url: string;
  allowedHosts: string[];
  /** By dataset id. */
  columns: Record<string, string[]>;
  /** Filters of this copy alone. */
  filters?: PageFilter[];
}

/** The versions of an app's files, and of its datasets by alias. */
export interface AppState {
  files: string;
  datasets: Record<string, number>;
}

export interface FrameMessage {
  /** The name of the frame. */
  frame: string;
  direction: "fromApp" | "toApp" | "page";
  event: string;
  detail: string;
  isWarning: boolean;
}

export interface FrameOwner {
  filtersOf(frame: AppFrame): PageFilter[];
  log(message: FrameMessage): void;
}

type Event = { event: string } & Record<string, unknown>;

export class AppFrame {
  /** Filters that the app set with `pageStateUpdate: false`. */
  cardFilters: PageFilter[] = [];
  private port?: MessagePort;
  /** From 5.1.1 the subscription has a request id, and data updates go by port alone. */
  private isPortOnly = false;
  /** The timers of events that wait for their acknowledgement, by event or dataset alias. */
  private readonly waiting = new Map<string, number>();
  private reloadedAt: number[] = [];
  private state?: AppState;

  constructor(
    readonly element: HTMLIFrameElement,
    public options: FrameOptions,
    private readonly owner: FrameOwner,
  ) {}

  get origin(): string {
    return new URL(this.options.url).origin;
  }

  /** Each load makes a new session, which holds the filters of that moment. */
  load(state = this.state) {
    this.state = state;
    this.close();
    const filters = this.owner.filtersOf(this);
    const analyzer =
      filters.length > 0
        ? `&analyzer=${encodeURIComponent(spellAnalyzer(filters.flatMap((filter) => this.perDataset(filter))))}`
        : "";
    this.element.setAttribute("sandbox", SANDBOX);
    this.element.src = this.options.url + analyzer;
  }

  /** Domo's filters each name a dataset, and its toolkit finds them by that. Never empty. */
  perDataset(filter: PageFilter): PageFilter[] {
    const holders = Object.entries(this.options.columns).filter(([, names]) => names.includes(filter.column));
    if (filter.dataSourceId || holders.length === 0) return [filter];
    return holders.map(([dataSourceId]) => ({ ...filter, dataSourceId }));
  }

  close() {
    for (const timer of this.waiting.values()) clearTimeout(timer);
    this.waiting.clear();
    this.port?.close();
    this.port = undefined;
    this.isPortOnly = false;
  }

  reload(reason: string) {
    const now = Date.now();
    this.reloadedAt = [...this.reloadedAt.filter((time) => now - time < RELOAD_WINDOW_MILLISECONDS), now];
    const excess = this.reloadedAt.length - MOST_RELOADS;
    if (excess <= 0) {
      this.note("page", "reload", reason);
      this.load();
    } else if (!this.waiting.has("reload")) {
      this.note("page", "reload", `${reason} It keeps being reloaded, so the next reload waits.`, true);
      this.waiting.set(
        "reload",
        window.setTimeout(() => this.load(), RELOAD_WINDOW_MILLISECONDS),
      );
    }
  }

  subscribe(port: MessagePort, isPortOnly: boolean) {
    this.port?.close();
    this.port = port;
    this.isPortOnly = isPortOnly;
  }

  /** Sends an event if the app listens. v4 drops any that comes without a port to reply on. */
  tell(message: Event, onAck?: () => void) {
    if (!this.port) return;
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      this.note("fromApp", "ack", message.event);
      onAck?.();
    };
    this.note("toApp", message.event, message);
    this.port.postMessage(message, [port2]);
  }

  /** Sends an event that the app must acknowledge, or else be reloaded. */
  notify(message: Event) {
    if (!this.port) return this.reload(`The app does not listen for ${message.event}.`);
    this.expectAck(message.event, message.event);
    this.tell(message, () => this.settle(message.event));
  }

  /** Acts on what has changed since the last call. */
  follow(state: AppState) {
    const before = this.state ?? state;
    this.state = state;
    if (before.files !== state.files) return this.reload("The app's files or wiring changed.");
    for (const [alias, version] of Object.entries(state.datasets)) {
      if (before.datasets[alias] !== version) this.dataUpdated(alias);
    }
  }

  private dataUpdated(alias: string) {
    this.expectAck(`data ${alias}`, `the update of "${alias}"`);
    this.tell({ event: "dataUpdated", alias }, () => this.dataAcknowledged(alias));
    if (this.isPortOnly) return;
    this.note("toApp", "dataUpdated", { alias, by: "window" });
    this.element.contentWindow?.postMessage(JSON.stringify({ alias }), this.origin);
  }

  dataAcknowledged(alias: string) {
    this.settle(`data ${alias}`);
  }

  note(direction: FrameMessage["direction"], event: string, detail: unknown, isWarning = false) {
    const text = typeof detail === "string" ? detail : JSON.stringify(detail);
    this.owner.log({ frame: this.options.name, direction, event, detail: text, isWarning });
  }

  private expectAck(key: string, subject: string) {
    if (this.waiting.has(key)) return;
    const giveUp = () => this.reload(`The app did not acknowledge ${subject}.`);
    this.waiting.set(key, window.setTimeout(giveUp, ACK_MILLISECONDS));
  }

  private settle(key: string) {
    clearTimeout(this.waiting.get(key));
    this.waiting.delete(key);
  }
}
