import { Copy } from "lucide-react";
import { useId } from "react";
import { IconButton } from "../components";
import { copy } from "../data/parts";

/** A labelled text to take elsewhere. `noun` is the label as a sentence would have it. */
export function Copyable({
  label,
  noun = label.toLowerCase(),
  text,
}: {
  label: string;
  noun?: string;
  text: string;
}) {
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <div className="row people-copyable">
        <output id={id} className="grow selectable" aria-label={label}>
          {text}
        </output>
        <IconButton icon={Copy} size="small" label={`Copy the ${noun}`} onClick={() => copy(text, noun)} />
      </div>
    </div>
  );
}
