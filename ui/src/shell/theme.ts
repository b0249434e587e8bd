import { showError } from "../components";
import { backend } from "../platform";
import { usePreferences } from "./preferences";

export function followTheme() {
  const system = matchMedia("(prefers-color-scheme: dark)");

  function paint() {
    const { theme } = usePreferences.getState();
    const isDark = theme === "system" ? system.matches : theme === "dark";
    document.documentElement.dataset.theme = isDark ? "dark" : "light";
  }

  function paintFrame() {
    const { theme } = usePreferences.getState();
    backend.setDark(theme === "system" ? null : theme === "dark").catch(showError);
  }

  system.addEventListener("change", paint);
  usePreferences.subscribe(({ theme }, before) => {
    if (theme === before.theme) return;
    paint();
    paintFrame();
  });
  paint();
  if (usePreferences.getState().theme !== "system") paintFrame();
}
