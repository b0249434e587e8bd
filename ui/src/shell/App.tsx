import { Monitor, Moon, Sun } from "lucide-react";
import { Tooltip } from "radix-ui";
import { Suspense } from "react";
import logo from "../../../icons/inlay.svg";
import { IconButton, Menu, Questions, Toasts } from "../components";
import { Tour } from "../tour/Tour";
import { Boundary } from "./Boundary";
import { CommandButton } from "./CommandButton";
import { commandPalette, settings, THEMES } from "./menus";
import { goTo, useNavigation } from "./navigation";
import { Overlay } from "./overlay";
import { PAGES } from "./pages";
import { usePreferences } from "./preferences";
import "./shell.css";

function ThemeMenu() {
  const current = usePreferences(({ theme }) => theme);
  const items = THEMES.map(({ theme, label, icon }) => ({
    label,
    icon,
    checked: theme === current,
    onSelect: () => usePreferences.setState({ theme }),
  }));
  return (
    <Menu items={items} align="start">
      <IconButton
        label="Theme"
        tooltipSide="right"
        icon={{ system: Monitor, light: Sun, dark: Moon }[current]}
      />
    </Menu>
  );
}

export function App() {
  const current = useNavigation(({ page }) => page);
  const Page = PAGES.find(({ id }) => id === current)?.component;

  return (
    <Tooltip.Provider delayDuration={500} disableHoverableContent>
      <Tour />
      <div className="shell">
        <nav className="rail" aria-label="Pages">
          <img src={logo} alt="Inlay" width={30} height={30} draggable={false} />
          {PAGES.map(({ id, title, icon: Icon }) => (
            <button
              key={id}
              type="button"
              className="rail-page"
              aria-current={id === current && "page"}
              onClick={() => goTo(id)}
            >
              <Icon aria-hidden />
              {title}
            </button>
          ))}
          <span className="grow" />
          <CommandButton command={commandPalette} tooltipSide="right" />
          <ThemeMenu />
          <CommandButton command={settings} tooltipSide="right" />
        </nav>
        <main>
          <Boundary key={current}>
            <Suspense>{Page && <Page />}</Suspense>
          </Boundary>
        </main>
      </div>
      <Overlay />
      <Questions />
      <Toasts />
    </Tooltip.Provider>
  );
}
