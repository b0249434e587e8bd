import { X } from "lucide-react";
import { useState } from "react";
import { removeAt } from "./content";
import "./embeds.css";

interface ValuesInputProps {
  label: string;
  values: readonly string[];
  placeholder?: string;
  onChange: (values: string[]) => void;
}

/** A list of texts. Enter ends one, so a value may hold commas; pasted lines become one value each. */
export function ValuesInput({
  label,
  values,
  placeholder = "Type a value, then Enter",
  onChange,
}: ValuesInputProps) {
  const [draft, setDraft] = useState("");

  function add(texts: string[]) {
    const added = texts.filter((text) => text !== "");
    if (added.length > 0) onChange([...values, ...added]);
    setDraft("");
  }

  return (
    <div className="input embeds-values">
      {values.map((value, index) => (
        <span key={index} className="chip">
          <span className="truncate">{value}</span>
          <button
            type="button"
            aria-label={`Remove ${value}`}
            onClick={() => onChange(removeAt(values, index))}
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
  );
}
