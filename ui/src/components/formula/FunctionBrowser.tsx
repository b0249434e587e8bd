import { useMemo } from "react";
import { backend, type FunctionHelp } from "../../platform";
import { Button } from "../Button";
import { ChoiceList } from "../ChoiceList";
import { Dialog } from "../Dialog";
import { useLoaded } from "../useLoaded";

interface FunctionBrowserProps {
  /** The cursor belongs `back` from the end of the text. */
  onInsert: (text: string, back: number) => void;
  onClose: () => void;
}

export function FunctionBrowser({ onInsert, onClose }: FunctionBrowserProps) {
  const functions = useLoaded(backend.listFunctions, []).value;
  const choices = useMemo(
    () =>
      (functions ?? []).map((entry) => ({
        value: entry,
        label: entry.name,
        trailing: entry.category,
        keywords: `${entry.category} ${entry.help}`,
      })),
    [functions],
  );

  function insert({ name, signature }: FunctionHelp) {
    if (name.startsWith("@")) onInsert(name, 0);
    else onInsert(`${name}()`, signature.endsWith("()") ? 0 : 1);
  }

  const describe = (entry: FunctionHelp) => (
    <div className="stack selectable">
      <code className="function-signature">{entry.signature}</code>
      <p>{entry.help}</p>
      <h3 className="eyebrow">Example</h3>
      <pre>
        {entry.example}
        <span className="muted">{`\n→ ${entry.result}`}</span>
      </pre>
      <Button variant="primary" onClick={() => insert(entry)}>
        Insert {entry.name}
      </Button>
    </div>
  );

  return (
    <Dialog title="Functions" width={760} bare onClose={onClose}>
      <div className="function-browser">
        <ChoiceList
          label="Search functions"
          choices={choices}
          height={400}
          describe={describe}
          onChoose={insert}
        />
      </div>
    </Dialog>
  );
}
