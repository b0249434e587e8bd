/** The real app in a real window, worked with real pointer and key events. */

import type { ChildProcess } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { test as base, expect } from "vitest";
import { Key, remote } from "webdriverio";
import { Desktop, endGroup, until } from "./desktop.ts";
import { locate, type Point, type Target, untilAnswered } from "./locate.ts";
import { BINARIES } from "./paths.ts";

export const SCREENSHOTS = process.env.INLAY_SCREENSHOTS ?? join(tmpdir(), "inlay-screenshots");

const LAG = Number(process.env.INLAY_TEST_LAG ?? 0);

interface Where {
  /** A CSS selector for the part of the page to look in. */
  within?: string;
  /** Which of several matches, from 0; -1 is the last. */
  index?: number;
}

const KEYS: Record<string, string> = { ...Key, Ctrl: Key.Control, Enter: Key.Return };

async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

type WatchedPage = Window & { uncaught?: string[] };

/** Runs in the page. */
function noteErrors() {
  const uncaught: string[] = [];
  (window as WatchedPage).uncaught = uncaught;
  addEventListener("error", ({ message }) => {
    // That one only says that some sizes will be reported a frame later.
    if (!message.startsWith("ResizeObserver loop")) uncaught.push(message);
  });
}

export class App {
  readonly folder: string;
  readonly workspace: string;
  readonly desktop: Desktop;
  /** When the app was last started, by the clock. */
  launchedAt = 0;
  #driver?: ChildProcess;
  #browser?: WebdriverIO.Browser;

  private constructor(folder: string, desktop: Desktop) {
    this.folder = folder;
    this.workspace = join(folder, "workspace");
    this.desktop = desktop;
    desktop.environment.INLAY_WORKSPACE = this.workspace;
    desktop.environment.TAURI_WEBVIEW_AUTOMATION = "true";
  }

  /** A folder, a workspace and a display of its own. No window opens until `launch`. */
  static async prepare(): Promise<App> {
    const folder = realpathSync(mkdtempSync(join(tmpdir(), "inlay-window-")));
    return new App(folder, await Desktop.start(join(folder, "home")));
  }

  get browser(): WebdriverIO.Browser {
    if (!this.#browser) throw new Error("The app has not been launched");
    return this.#browser;
  }

  async launch(...args: string[]) {
    const port = await freePort();
    this.#driver = this.desktop.spawn("WebKitWebDriver", [`--port=${port}`, "--host=127.0.0.1"]);
    this.#driver.stdout?.resume();
    await until("the driver", async () => (await fetch(`http://127.0.0.1:${port}/status`)).ok);

    const options = { binary: join(BINARIES, "inlay-desktop"), args };
    const capabilities = { "webkitgtk:browserOptions": options, "wdio:enforceWebDriverClassic": true };
    this.launchedAt = Date.now();
    this.#browser = await remote({
      hostname: "127.0.0.1",
      port,
      logLevel: "silent",
      connectionRetryCount: 0,
      connectionRetryTimeout: 60_000,
      capabilities,
    });
    await until("the app to start", () => this.browser.execute(() => document.body.dataset.ready));
    await this.browser.execute(noteErrors);
    if (LAG > 0) await this.delayAnswers(0, LAG);
    // Its first call starts the count of unanswered commands, which must not miss those of a first key press.
    await this.browser.execute(untilAnswered);
  }

  /** Holds back each of Rust's answers by between `least` and `most` milliseconds, as a busy machine would. */
  async delayAnswers(least: number, most = least) {
    await this.browser.execute(
      (least, most) => {
        const send = window.fetch.bind(window);
        const wait = () =>
          new Promise((resolve) => setTimeout(resolve, least + Math.random() * (most - least)));
        window.fetch = (address, options) => send(address, options).finally(wait);
      },
      least,
      most,
    );
  }

  /** What the page has thrown and nothing caught. Nothing, if the test has ended the app or closed its window. */
  async uncaughtErrors(): Promise<string[]> {
    return (await this.#browser?.execute(() => (window as WatchedPage).uncaught).catch(() => [])) ?? [];
  }

  /** Ends the app at once, as a crash would. It can be launched again on the same workspace. */
  async kill() {
    if (this.#driver) await endGroup(this.#driver, "SIGKILL");
    this.#browser = undefined;
  }

  async dispose() {
    await this.desktop.stop();
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 });
  }

  /** Writes a file in the test's folder and returns its path. Anything but text is written as JSON. */
  write(name: string, content: string | object): string {
    const path = join(this.folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, typeof content === "string" ? content : JSON.stringify(content, null, 2));
    return path;
  }

  read(name: string): string {
    return readFileSync(join(this.folder, name), "utf8");
  }

  /** Runs `inlay … --json` on the same workspace. */
  async cli<Output = unknown>(...args: string[]): Promise<Output> {
    return JSON.parse(await this.desktop.run(join(BINARIES, "inlay"), ...args, "--json"));
  }

  /** Waits for the target to be ready for a click, and gives its middle. */
  async find(target: Target, { within = "body", index = 0 }: Where = {}): Promise<Point> {
    if (typeof target === "object" && "x" in target) return target;
    return until(JSON.stringify(target), async () => {
      await this.browser.execute(untilAnswered);
      const found = await this.browser.execute(locate, target, within, index);
      if (typeof found === "string") throw new Error(found);
      return found;
    });
  }

  async click(
    target: Target,
    options: Where & { button?: "left" | "right"; times?: number; holding?: string } = {},
  ) {
    const { button = "left", times = 1, holding } = options;
    const point = await this.find(target, options);
    await this.#holding(holding, async () => {
      const pointer = this.browser.action("pointer").move({ ...point, duration: 0 });
      for (let time = 0; time < times; time++) pointer.down({ button }).up({ button });
      await pointer.perform(true);
    });
  }

  async hover(target: Target, where?: Where) {
    await this.browser
      .action("pointer")
      .move({ ...(await this.find(target, where)), duration: 0 })
      .perform(true);
  }

  async drag(from: Target, to: Target, holding?: string) {
    const [start, end] = [await this.find(from), await this.find(to)];
    await this.#holding(holding, async () => {
      const pointer = this.browser
        .action("pointer")
        .move({ ...start, duration: 0 })
        .down();
      for (const share of [0.05, 0.1, 0.4, 0.7, 0.95, 1]) {
        const along = (axis: "x" | "y") => Math.round(start[axis] + (end[axis] - start[axis]) * share);
        pointer.move({ x: along("x"), y: along("y"), duration: 0 }).pause(30);
      }
      await pointer.up().perform(true);
    });
  }

  async #holding(key: string | undefined, act: () => Promise<void>) {
    if (key)
      await this.browser
        .action("key")
        .down(KEYS[key] ?? key)
        .perform(true);
    await act();
    if (key) await this.browser.releaseActions();
  }

  /** Presses each chord in turn: `press("Ctrl+Shift+Z", "Enter")`. */
  async press(...chords: string[]) {
    for (const chord of chords) {
      const keys = chord.split("+").map((key) => KEYS[key] ?? key.toLowerCase());
      const action = this.browser.action("key");
      for (const key of keys) action.down(key);
      for (const key of keys.reverse()) action.up(key);
      await action.perform(true);
    }
  }

  /** After a right click, the driver can no longer type capitals. */
  async type(text: string) {
    const action = this.browser.action("key");
    for (const character of text) {
      const key = character === "\n" ? Key.Return : character;
      action.down(key).up(key);
    }
    await action.perform(true);
  }

  /** Replaces the text of the field or formula editor with this label. */
  async fill(label: string, text: string, where?: Where) {
    const css = `:is(input, textarea, [contenteditable=true])[aria-label=${JSON.stringify(label)}]`;
    await this.click({ css }, where);
    await this.press("Ctrl+A", "Backspace");
    if (text) await this.type(text);
  }

  /** Picks from the select with this label. Give an array for a multi-select. */
  async choose(label: string, options: string | string[], where?: Where) {
    await this.click({ css: `button[aria-label=${JSON.stringify(label)}]` }, where);
    for (const option of [options].flat()) await this.pick(option);
    if (Array.isArray(options)) await this.press("Escape");
    await until("the list to close", async () => (await this.texts(".select-popover")).length === 0);
  }

  /** Picks from the search list that is open. */
  async pick(option: string) {
    if (!(await this.texts(".choice > .truncate:not(.choice-detail)")).includes(option)) {
      await this.click({ css: ".choices input" });
      await this.press("Ctrl+A");
      await this.type(option);
    }
    await this.click(option, { within: ".choices-list" });
  }

  /** The text of each element that matches. Use it with `expect.poll`. */
  texts(selector: string): Promise<string[]> {
    return this.browser.execute(
      (selector) =>
        [...document.querySelectorAll<HTMLElement>(selector)].map((each) =>
          (each.innerText ?? each.textContent).trim(),
        ),
      selector,
    );
  }

  async text(selector = "body"): Promise<string> {
    return (await this.texts(selector)).join("\n");
  }

  /** The headings, then the rows, that the grid with this label has drawn. A null cell is null. */
  grid(label: string): Promise<(string | null)[][]> {
    return this.browser.execute((label) => {
      const grid = [...document.querySelectorAll("[role=grid]")].find((each) => each.ariaLabel === label);
      return [...(grid?.querySelectorAll("[role=row]") ?? [])].map((row) =>
        [...row.querySelectorAll("[role=columnheader], [role=gridcell]")].map((cell) =>
          cell.hasAttribute("data-null") ? null : (cell.ariaLabel ?? cell.textContent),
        ),
      );
    }, label);
  }

  async setTheme(theme: "Light" | "Dark") {
    await this.click("Theme");
    await this.click(`${theme} theme`);
  }

  /** Saves the window as NAME.png in `$INLAY_SCREENSHOTS`, or in the temporary folder's inlay-screenshots. */
  async screenshot(name: string) {
    mkdirSync(SCREENSHOTS, { recursive: true });
    // Taken from the display, because the driver's own screenshot can wait for ever on a page at rest.
    await this.browser.execute(() => new Promise((resolve) => setTimeout(resolve, 250)));
    const window = await this.desktop.xdotool("getactivewindow");
    await this.desktop.run(
      "import",
      "-silent",
      "-window",
      window,
      join(SCREENSHOTS, `${name.replace(/\W+/g, "-")}.png`),
    );
  }
}

/** Vitest's `test`, given an `app` that is disposed of afterwards. A failure leaves a screenshot, and an uncaught error fails it. */
export const test = base.extend<{ app: App }>({
  app: async ({ task }, use) => {
    const app = await App.prepare();
    await use(app);
    // The test may have failed because the window never opened, and that failure is the one to report.
    if (task.result?.state === "fail") await app.screenshot(`failed ${task.name}`).catch(() => undefined);
    const errors = await app.uncaughtErrors();
    await app.dispose();
    expect([...new Set(errors)], "uncaught errors in the page").toEqual([]);
  },
});
