/** Moves the keyboard focus between the parts of the designer. */

const CONTROLS = "input, textarea, button:enabled:not([tabindex='-1']), [contenteditable=true]";

/** The first control of the selected tile's form. */
export function focusInspector() {
  const form = document.querySelector(".inspector-form") ?? document.querySelector(".inspector");
  (
    form?.querySelector<HTMLElement>(CONTROLS) ?? document.querySelector<HTMLElement>(".inspector input")
  )?.focus();
}

export function focusTileName() {
  const name = document.querySelector<HTMLInputElement>(".inspector-name");
  name?.focus();
  name?.select();
}

/** Each pane, and the control in it that takes the focus. */
const PANES = [
  [".palette", ".palette input"],
  [".canvas", ".canvas"],
  [".inspector", ".inspector input"],
  [".preview", ".preview [role=grid]"],
] as const;

export function focusNextPane(step: 1 | -1) {
  const shown = PANES.filter(([, control]) => document.querySelector(control));
  const current = shown.findIndex(([pane]) => document.activeElement?.closest(pane));
  const [, control] = shown.at((current + step) % shown.length) ?? [];
  if (control) document.querySelector<HTMLElement>(control)?.focus();
}
