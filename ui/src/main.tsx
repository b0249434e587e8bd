import "./styles/base.css";
import { createRoot } from "react-dom/client";
import { showError } from "./components";
import { loadCatalogue } from "./designer/catalogue";
import { openAtLaunch, quit } from "./designer/files";
import { activeTab, watchWorkbench } from "./designer/workbench";
import { backend, listen } from "./platform";
import { App } from "./shell/App";
import { commandsOf } from "./shell/commands";
import { handleMenuChoice, handleShortcut, installMenus, refreshMenus } from "./shell/dispatch";
import { MENUS } from "./shell/menus";
import { followTheme } from "./shell/theme";

const commands = commandsOf(MENUS);

let title = "Inlay";

function refreshFrame() {
  refreshMenus(commands);
  const flow = activeTab()?.getState().flow;
  const wanted = flow ? `${flow.isDirty ? "• " : ""}${flow.view.name} – Inlay` : "Inlay";
  if (wanted !== title) backend.setTitle(wanted);
  title = wanted;
}

async function start() {
  followTheme();
  addEventListener("keydown", (event) => handleShortcut(commands, event));
  addEventListener("unhandledrejection", (event) => showError(event.reason));
  addEventListener("contextmenu", (event) => {
    // The web view's own menu offers Back and Reload, and is only of use on text.
    if (!(event.target as Element).closest("input, textarea, [contenteditable=true]")) event.preventDefault();
  });
  listen("menuChosen", (id) => handleMenuChoice(commands, id));
  listen("closeRequested", () => backend.acknowledgeClose().then(quit));

  const menus = installMenus(MENUS);
  await Promise.all([loadCatalogue(), openAtLaunch().catch(showError)]);
  createRoot(document.getElementById("root") as HTMLElement).render(<App />);

  await menus;
  watchWorkbench(refreshFrame);
  // When the first frame was drawn, which tests wait for and the benchmarks read.
  requestAnimationFrame(() => setTimeout(() => document.body.setAttribute("data-ready", String(Date.now()))));
}

start().catch(showError);
