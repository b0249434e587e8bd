/** The host page and the preview page are too small to need React. */

export function element<Name extends keyof HTMLElementTagNameMap>(
  name: Name,
  properties: Partial<HTMLElementTagNameMap[Name]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Name] {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

/** A button that shows one sign. */
export const signButton = (sign: string, label: string, onclick: () => void) =>
  element("button", { className: "host-button", title: label, ariaLabel: label, onclick }, sign);

/** Gives the theme, which follows the system's. */
export function adoptTheme(): "light" | "dark" {
  const theme = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  document.documentElement.dataset.theme = theme;
  return theme;
}
