/** CodeMirror extensions that ask Rust what a formula means. There is no second grammar here. */

import {
  autocompletion,
  type Completion,
  type CompletionSource,
  pickedCompletion,
} from "@codemirror/autocomplete";
import { StateEffect, StateField } from "@codemirror/state";
import { Decoration, EditorView, showTooltip, type Tooltip, ViewPlugin } from "@codemirror/view";
import { backend, type CallHelp, type FormulaColumn, type FormulaReading, type Type } from "../../platform";
import { COLUMN_TYPES } from "../columnTypes";

const setReading = StateEffect.define<FormulaReading>();

const highlights = StateField.define({
  create: () => Decoration.none,
  update(marks, { changes, effects }) {
    const reading = effects.find((effect) => effect.is(setReading))?.value;
    if (!reading) return marks.map(changes);
    const spans = reading.highlights.filter(({ from, to }) => to > from);
    return Decoration.set(
      spans.map(({ from, to, kind }) => Decoration.mark({ class: `token-${kind}` }).range(from, to)),
    );
  },
  provide: (field) => EditorView.decorations.from(field),
});

function element(tag: string, ...children: (Node | string)[]): HTMLElement {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function describeCall({ function: { signature, help }, parameter }: CallHelp): HTMLElement {
  const [from, to] = parameter ?? [0, 0];
  const line = element(
    "code",
    signature.slice(0, from),
    element("strong", signature.slice(from, to)),
    signature.slice(to),
  );
  const box = element("div", line, element("p", help));
  box.className = "formula-signature";
  return box;
}

const signatureHelp = StateField.define<(Tooltip & { key: string }) | null>({
  create: () => null,
  update(tooltip, { effects, state }) {
    const reading = effects.find((effect) => effect.is(setReading))?.value;
    if (!reading) return tooltip && tooltip.pos <= state.doc.length ? tooltip : null;

    const { call } = reading;
    if (!call) return null;
    const pos = state.doc.lineAt(state.selection.main.head).from;
    const key = `${pos} ${call.function.name} ${call.parameter}`;
    return key === tooltip?.key
      ? tooltip
      : { key, pos, above: true, create: () => ({ dom: describeCall(call), offset: { x: 0, y: 8 } }) };
  },
  provide: (field) => showTooltip.from(field),
});

const reader = ViewPlugin.define((view) => {
  let latest = 0;

  async function read() {
    const turn = ++latest;
    const reading = await backend.readFormula(view.state.doc.toString(), view.state.selection.main.head);
    if (turn === latest)
      view.dispatch({ effects: setReading.of({ ...reading, call: view.hasFocus ? reading.call : null }) });
  }

  read();
  return {
    update: ({ docChanged, selectionSet, focusChanged }) =>
      void ((docChanged || selectionSet || focusChanged) && read()),
    destroy: () => void latest++,
  };
});

export const reading = [highlights, signatureHelp, reader];

/** Puts `insert` in place of a range, with the cursor `back` from its end. */
export function insertion(from: number, to: number, insert: string, back = 0) {
  return {
    changes: { from, to, insert },
    selection: { anchor: from + insert.length - back },
    scrollIntoView: true,
  };
}

export function completion(columns: () => FormulaColumn[]) {
  const source: CompletionSource = async (context) => {
    const before = context.state.sliceDoc(0, context.pos);
    const isInName = before.split("`").length % 2 === 0;
    if (!context.explicit && !isInName && !/[\p{L}\p{N}_@.']$/u.test(before.slice(-2))) return null;
    const { from, to, items } = await backend.completeFormula(
      context.state.doc.toString(),
      context.pos,
      columns(),
    );

    const options = items.map(
      ({ label, kind, detail, help, insert, cursorBack }): Completion => ({
        label,
        type: kind,
        detail:
          kind === "column"
            ? [help, COLUMN_TYPES[detail as Type].label].filter(Boolean).join(" · ")
            : undefined,
        info:
          kind === "column" || !help
            ? undefined
            : () => element("div", element("code", detail), element("p", help)),
        apply(view, picked, start, end) {
          view.dispatch({
            ...insertion(start, end, insert, cursorBack),
            userEvent: "input.complete",
            annotations: pickedCompletion.of(picked),
          });
        },
      }),
    );
    return options.length > 0 ? { from, to, options, filter: false } : null;
  };
  return autocompletion({ override: [source], activateOnTypingDelay: 40, maxRenderedOptions: 60 });
}
