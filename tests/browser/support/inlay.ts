/** The real command line, on a workspace of its own. */

import { type ChildProcess, execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { promisify } from "node:util";
import { BINARIES } from "../../window/support/paths.ts";

export interface Served {
  url: string;
  apps: { name: string; url: string; embedId: string }[];
}

const INLAY = join(BINARIES, "inlay");

export class Inlay {
  readonly folder = realpathSync(mkdtempSync(join(tmpdir(), "inlay-browser-")));
  readonly workspace = join(this.folder, "workspace");
  /** What the instances have printed to standard error: their request logs. */
  log = "";
  #instances: ChildProcess[] = [];

  /** Writes a file in the test's folder and returns its path. Anything but text is written as JSON. */
  write(name: string, content: string | object): string {
    const path = join(this.folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, typeof content === "string" ? content : JSON.stringify(content));
    return path;
  }

  /** Runs `inlay … --json`. */
  async cli<Output = unknown>(...args: string[]): Promise<Output> {
    const { stdout } = await promisify(execFile)(INLAY, [...args, "--json", "--workspace", this.workspace]);
    return JSON.parse(stdout);
  }

  /** Makes a dataset, or replaces its rows. */
  importCsv(name: string, csv: string): Promise<{ id: string; name: string; rows: number }> {
    return this.cli("data", "import", this.write("import.csv", csv), "--name", name);
  }

  /** Starts `inlay serve` on a free port. It ends with the test. */
  serve(...args: string[]): Promise<Served> {
    const instance = spawn(INLAY, ["serve", "--port", "0", "--workspace", this.workspace, ...args]);
    this.#instances.push(instance);
    instance.stderr.on("data", (text) => {
      this.log += text;
    });
    return new Promise((resolve, reject) => {
      createInterface(instance.stdout).once("line", (line) => resolve(JSON.parse(line)));
      instance.once("close", () => reject(new Error(`inlay serve ended: ${this.log}`)));
    });
  }

  async dispose() {
    for (const instance of this.#instances) {
      if (instance.kill("SIGKILL")) await once(instance, "exit");
    }
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 5 });
  }
}

/** Asks for an embed token as a host's server would, with a new client of the workspace's owner. */
export async function embedToken(inlay: Inlay, url: string, ...authorizations: object[]): Promise<string> {
  const client = await inlay.cli<{ clientId: string; clientSecret: string }>("client", "create");
  const basic = btoa(`${client.clientId}:${client.clientSecret}`);
  const granted = await fetch(`${url}/oauth/token?grant_type=client_credentials&scope=data%20dashboard`, {
    headers: { authorization: `Basic ${basic}` },
  });
  const response = await fetch(`${url}/v1/stories/embed/auth`, {
    method: "POST",
    headers: {
      authorization: `Bearer ${(await granted.json()).access_token}`,
      "content-type": "application/json",
    },
    body: JSON.stringify({ sessionLength: 60, authorizations }),
  });
  if (!response.ok) throw new Error(await response.text());
  return (await response.json()).authentication;
}
