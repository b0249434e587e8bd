/** A file drop from another program, which WebDriver cannot make. */

import { existsSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { App } from "./app.ts";
import { endGroup, until } from "./desktop.ts";
import type { Point } from "./locate.ts";

async function buildSource({ desktop, folder }: App): Promise<string> {
  const program = join(folder, "drag-source");
  if (!existsSync(program)) {
    const flags = (await desktop.run("pkg-config", "--cflags", "--libs", "gtk+-3.0")).trim().split(/\s+/);
    await desktop.run("cc", join(import.meta.dirname, "drag-source.c"), "-o", program, ...flags);
  }
  return program;
}

/** Drags files onto a point of the page. */
export async function dropFiles(app: App, paths: string[], at: Point = { x: 700, y: 400 }) {
  const { desktop } = app;
  const main = await until("the main window", () => desktop.windowTitled("Inlay$"));
  const height = Number(
    /HEIGHT=(\d+)/.exec(await desktop.xdotool("getwindowgeometry", "--shell", main))?.[1],
  );
  const menuHeight = height - (await app.browser.execute(() => window.innerHeight));
  const moveTo = (window: string, x: number, y: number) =>
    desktop.xdotool("mousemove", "--window", window, `${x}`, `${y}`);

  const source = desktop.spawn(
    await buildSource(app),
    paths.map((path) => pathToFileURL(path).href),
  );
  const handle = await until("the drag source", () => desktop.windowTitled("^Drag source$"));
  await desktop.xdotool("windowactivate", "--sync", handle);
  await moveTo(handle, 10, 10);
  await desktop.xdotool("mousedown", "1");
  await moveTo(handle, 40, 40);

  // The window learns of the files only while the pointer moves over it.
  let wiggle = 0;
  await until("the page to notice the files", async () => {
    await moveTo(main, at.x + (wiggle++ % 2), at.y + menuHeight);
    return (await app.texts(".drop-target")).length > 0;
  });
  await desktop.xdotool("mouseup", "1", "mousemove", "0", "0");
  await until("the drop", () => source.exitCode !== null);
  await endGroup(source, "SIGKILL");
}
