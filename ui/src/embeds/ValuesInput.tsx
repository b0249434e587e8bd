import { Plus, X } from "lucide-react";
import { useState } from "react";
import "./forms.css";

const MOST_SUGGESTED = 5;

interface ValuesInputProps {
  label: string;
  values: readonly string[];
  placeholder?: string;
  /** The first few that hold what is being typed are offered under the box. */
  suggestions?: readonly string[];
  onChange: (values: string[]) => void;
}

/** A list of texts. Enter ends one, so a value may hold commas; pasted lines become one value each. */
export function ValuesInput({
  label,
  values,
  placeholder = "Type a value, then Enter",
  suggestions,
  onChange,
}: ValuesInputProps) {
  const [draft, setDraft] = useState("");

  function add(texts: string[]) {
    const added = texts.filter((text) => text !== "");
    if (added.length > 0) onChange([...values, ...added]);
    setDraft("");
  }

  const offered = suggestions?.filter(
    (value) => !values.includes(value) && value.toLowerCase().includes(draft.toLowerCase()),
  );
  return (
    <>
      <div className="input embeds-values">
        {values.map((value, index) => (
          <span key={index} className="chip">
            <span className="truncate">{value}</span>
            <button
              type="button"
              aria-label={`Remove ${value}`}
              onClick={() => onChange(values.toSpliced(index, 1))}
            >
              <X aria-hidden />
            </button>
          </span>
        ))}
        <input
          aria-label={label}
          value={draft}
          placeholder={values.length === 0 ? placeholder : ""}
          spellCheck={false}
          onChange={(event) => setDraft(event.target.value)}
          onBlur={() => add([draft])}
          onPaste={(event) => {
            const lines = event.clipboardData.getData("text").split(/\r?\n/);
            if (lines.length === 1) return;
            event.preventDefault();
            add([draft, ...lines]);
          }}
          onKeyDown={(event) => {
            if (event.key === "Backspace" && draft === "") onChange(values.slice(0, -1));
            if (event.key !== "Enter") return;
            event.preventDefault();
            add([draft]);
          }}
        />
      </div>
      {offered && (
        <div className="embeds-suggestions">
          <span className="muted small">
            {suggestions?.length && offered.length === 0 ? "No other value to offer" : "In the data:"}
          </span>
          {offered.slice(0, MOST_SUGGESTED).map((value) => (
            <button
              key={value}
              type="button"
              className="chip"
              aria-label={`Add ${value}`}
              // The box keeps the focus, since leaving it would add the half-typed value too.
              onMouseDown={(event) => event.preventDefault()}
              onClick={() => add([value])}
            >
              <Plus aria-hidden />
              <span className="truncate">{value}</span>
            </button>
          ))}
        </div>
      )}
    </>
  );
}
