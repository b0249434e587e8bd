import { acceptCompletion, closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { standardKeymap } from "@codemirror/commands";
import { setDiagnostics } from "@codemirror/lint";
import { Annotation, Compartment, EditorState } from "@codemirror/state";
import { EditorView, keymap, placeholder as placeholderText, tooltips } from "@codemirror/view";
import { BookOpen } from "lucide-react";
import { type ReactNode, useEffect, useLayoutEffect, useRef, useState } from "react";
import type { FormulaColumn, Problem } from "../../platform";
import { IconButton } from "../Button";
import { useControl } from "../Field";
import { completion, insertion, reading } from "./assistance";
import { FunctionBrowser } from "./FunctionBrowser";
import "./formula.css";

export interface FormulaEditorProps {
  /** Needed only outside a `Field`. */
  label?: string;
  value: string;
  onChange: (value: string) => void;
  /** What completion offers. Give each a `table` where there are several inputs. */
  columns: readonly FormulaColumn[];
  /** Underlined, if it has a range. */
  fault?: Pick<Problem, "severity" | "message" | "range">;
  language?: "formula" | "sql";
  placeholder?: string;
  /** Shown under the text. */
  footer?: ReactNode;
}

/** Marks a change that came from the `value` prop, which must not be reported back. */
const fromOutside = Annotation.define<true>();
const attributes = new Compartment();

/** Replaces only what differs, so that the cursor stays near an edit that is undone. */
function differences(before: string, after: string) {
  let [start, end] = [0, 0];
  const shorter = Math.min(before.length, after.length);
  while (start < shorter && before[start] === after[start]) start++;
  while (end < shorter - start && before.at(-1 - end) === after.at(-1 - end)) end++;
  return insertion(start, before.length - end, after.slice(start, after.length - end));
}

export function FormulaEditor(props: FormulaEditorProps) {
  const { label, value, fault, language = "formula", placeholder = "", footer } = props;
  const control = useControl(label);
  const host = useRef<HTMLDivElement>(null);
  const [view, setView] = useState<EditorView>();
  const [isBrowsing, setBrowsing] = useState(false);
  const latest = useRef(props);
  latest.current = props;

  useLayoutEffect(() => {
    const extensions = [
      // Only "\n" ends a line, so that offsets agree with Rust's in text that came with "\r\n".
      EditorState.lineSeparator.of("\n"),
      EditorState.languageData.of(() => [{ closeBrackets: { brackets: ["(", "'"] } }]),
      EditorView.lineWrapping,
      EditorView.updateListener.of(({ docChanged, state, transactions }) => {
        const isTyped =
          docChanged && !transactions.some((transaction) => transaction.annotation(fromOutside));
        if (isTyped) latest.current.onChange(state.doc.toString());
      }),
      attributes.of([]),
      tooltips({ parent: document.querySelector("main") ?? document.body }),
      reading,
      completion(() => latest.current.columns.map(({ name, type, table }) => ({ name, type, table }))),
      closeBrackets(),
      keymap.of([{ key: "Tab", run: acceptCompletion }, ...closeBracketsKeymap, ...standardKeymap]),
    ];
    const made = new EditorView({ doc: latest.current.value, extensions, parent: host.current ?? undefined });
    setView(made);
    return () => made.destroy();
  }, []);

  useLayoutEffect(() => {
    const text = view?.state.doc.toString() ?? value;
    if (text !== value)
      view?.dispatch({
        ...differences(text, value),
        scrollIntoView: false,
        annotations: fromOutside.of(true),
      });
  }, [view, value]);

  const {
    "aria-label": name = "Formula",
    "aria-describedby": note,
    "aria-invalid": isInvalid = false,
  } = control;
  useLayoutEffect(() => {
    const described = {
      "aria-label": name,
      "aria-invalid": String(isInvalid),
      ...(note && { "aria-describedby": note }),
    };
    view?.dispatch({
      effects: attributes.reconfigure([
        EditorView.contentAttributes.of(described),
        placeholderText(placeholder),
      ]),
    });
  }, [view, name, note, isInvalid, placeholder]);

  useEffect(() => {
    if (!view) return;
    const within = (offset: number) => Math.min(offset, view.state.doc.length);
    const { range, severity = "error", message = "" } = fault ?? {};
    view.dispatch(
      setDiagnostics(
        view.state,
        range ? [{ from: within(range.start), to: within(range.end), severity, message }] : [],
      ),
    );
  }, [view, fault]);

  function insert(text: string, back: number) {
    setBrowsing(false);
    if (!view) return;
    view.dispatch(insertion(view.state.selection.main.from, view.state.selection.main.to, text, back));
    // The dialog holds the focus until it has gone.
    setTimeout(() => view.focus());
  }

  return (
    <div className="input formula" data-invalid={isInvalid} data-language={language}>
      <div ref={host} />
      <div className="formula-footer">
        <div className="grow">{footer}</div>
        <IconButton label="Browse functions" icon={BookOpen} size="small" onClick={() => setBrowsing(true)} />
      </div>
      {isBrowsing && <FunctionBrowser onInsert={insert} onClose={() => setBrowsing(false)} />}
    </div>
  );
}
