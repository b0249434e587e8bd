/**
 * Messages come and go with each keystroke. So that they do not push the fields about, each keeps the room
 * that it had when the typing began, and floats over what follows if it needs more.
 */

import type { SyntheticEvent } from "react";

/** For a form's key presses and pastes. It works on the page directly, so typing draws nothing more. */
export function holdLayout({ currentTarget: form }: SyntheticEvent<HTMLElement>) {
  if (form.dataset.steady || !form.querySelector(":is(input, textarea, .cm-content):focus")) return;

  const notes = [...form.querySelectorAll<HTMLElement>(".field-note")];
  const heights = notes.map((note) => note.getBoundingClientRect().height);
  notes.forEach((note, index) => {
    note.dataset.room = heights[index] ? "held" : "none";
    if (heights[index]) note.style.height = `${heights[index]}px`;
  });
  form.dataset.steady = "true";

  const holding = new AbortController();
  function release() {
    holding.abort();
    delete form.dataset.steady;
    for (const note of notes) {
      delete note.dataset.room;
      note.style.height = "";
    }
  }

  // A click must land on what it was aimed at, so nothing moves until it is over.
  let isPressed = false;
  const options = { capture: true, signal: holding.signal };
  addEventListener("pointerdown", () => (isPressed = true), options);
  addEventListener("pointerup", () => setTimeout(release), options);
  addEventListener("focusin", () => isPressed || release(), options);
}
