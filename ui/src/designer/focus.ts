/** Moves the keyboard focus between the parts of the designer. */

/** The first field of the selected tile's form, or the nearest thing to one. */
export function focusInspector() {
  const wanted = [
    ".inspector-form :is(input, textarea, .select, [contenteditable=true]):not(:disabled)",
    ".inspector-form button:enabled",
    ".inspector :is(input, textarea)",
  ];
  wanted
    .map((selector) => document.querySelector<HTMLElement>(selector))
    .find(Boolean)
    ?.focus();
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
