/** A private X display with a window manager, and the things a user does outside the page. */

import { type ChildProcess, execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import { promisify } from "node:util";

const PATIENCE = Number(process.env.INLAY_TEST_PATIENCE ?? 60) * 1000;

/** Tries until `attempt` gives something truthy. A throw counts as "not yet". */
export async function until<Value>(what: string, attempt: () => Value | Promise<Value>, patience = PATIENCE) {
  const deadline = Date.now() + patience;
  let cause: unknown;
  while (Date.now() < deadline) {
    try {
      const value = await attempt();
      if (value) return value;
    } catch (error) {
      cause = error;
    }
    await pause(40);
  }
  throw new Error(`Gave up waiting for ${what}`, { cause });
}

export class Desktop {
  readonly environment: NodeJS.ProcessEnv;
  readonly #children: ChildProcess[] = [];

  private constructor(home: string) {
    this.environment = {
      ...process.env,
      HOME: home,
      XDG_CACHE_HOME: join(home, "cache"),
      XDG_CONFIG_HOME: join(home, "config"),
      XDG_DATA_HOME: join(home, "data"),
      GDK_BACKEND: "x11",
      GSETTINGS_BACKEND: "memory",
      DBUS_SESSION_BUS_ADDRESS: "disabled:",
      NO_AT_BRIDGE: "1",
      // The display has no graphics card, and emulating one is slower than drawing directly.
      WEBKIT_DISABLE_COMPOSITING_MODE: "1",
    };
  }

  static async start(home: string): Promise<Desktop> {
    const desktop = new Desktop(home);
    const server = desktop.spawn("Xvfb", [
      "-displayfd",
      "1",
      "-screen",
      "0",
      "1600x1000x24",
      "-nolisten",
      "tcp",
      "-noreset",
      // Without repeating keys, which a busy machine would see as held down.
      "-r",
    ]);
    const [display] = await once(server.stdout, "data");
    desktop.environment.DISPLAY = `:${String(display).trim()}`;
    desktop.spawn("openbox", ["--sm-disable"]);
    await until("the window manager", () => desktop.xdotool("get_num_desktops"));
    // The pointer starts mid-screen, where it would hover over whatever the page draws there.
    await desktop.xdotool("mousemove", "0", "0");
    return desktop;
  }

  /** Starts a program in a process group of its own, which `stop` ends. */
  spawn(program: string, args: string[]) {
    const child = spawn(program, args, {
      env: this.environment,
      detached: true,
      stdio: ["ignore", "pipe", "pipe"],
    });
    child.stderr.resume();
    this.#children.push(child);
    return child;
  }

  async run(program: string, ...args: string[]): Promise<string> {
    const { stdout } = await promisify(execFile)(program, args, {
      env: this.environment,
      timeout: 120_000,
      maxBuffer: 1 << 28,
    });
    return stdout;
  }

  async xdotool(...args: string[]): Promise<string> {
    return (await this.run("xdotool", ...args)).trim();
  }

  /** The id of the visible window whose title matches this regular expression, if there is one. */
  async windowTitled(title: string): Promise<string | undefined> {
    try {
      return (await this.xdotool("search", "--onlyvisible", "--name", title)).split("\n")[0];
    } catch (error) {
      // The search also fails when any other window closes under it, which says nothing about this one.
      return String(error).includes("BadWindow") ? this.windowTitled(title) : undefined;
    }
  }

  /** Types a path into the native file dialog with this title, and accepts it. */
  async answerDialog(title: string, path: string) {
    const dialog = await until(`the dialog "${title}"`, () => this.windowTitled(title));
    const isGone = async () => (await this.windowTitled(title)) !== dialog;
    await this.xdotool("windowactivate", "--sync", dialog);

    // Pasted, because the dialog's completion garbles typed paths on a busy machine.
    await this.setClipboard(path);
    await until(`the dialog "${title}" to take "${path}"`, async () => {
      if (await isGone()) return true;
      await this.xdotool(
        "key",
        "--delay",
        "60",
        "slash",
        "ctrl+a",
        "ctrl+v",
        "sleep",
        "0.4",
        "key",
        "Return",
      );
      return until("it to close", isGone, 12_000);
    });
  }

  async setClipboard(text: string) {
    const owner = spawn("xclip", ["-selection", "clipboard", "-quiet"], {
      env: this.environment,
      detached: true,
      stdio: ["pipe", "ignore", "ignore"],
    });
    this.#children.push(owner);
    owner.stdin.end(text);
    await until("the clipboard", async () => (await this.clipboard()) === text);
  }

  clipboard(): Promise<string> {
    return this.run("xclip", "-selection", "clipboard", "-out");
  }

  async stop() {
    for (const child of this.#children.reverse())
      await endGroup(child, child.spawnfile === "Xvfb" ? "SIGTERM" : "SIGKILL");
  }
}

export async function endGroup(child: ChildProcess, signal: NodeJS.Signals) {
  if (child.pid === undefined || child.exitCode !== null || child.signalCode !== null) return;
  const ended = once(child, "exit");
  process.kill(-child.pid, signal);
  await ended;
}
