/** What the inspector shows for a section, a note, or several things at once. */

import { Layers } from "lucide-react";
import { Button, EmptyState, Field, plural, TextArea } from "../../components";
import type { AnnotationView } from "../../platform";
import { runCommand } from "../../shell/commands";
import { hued, TINTS, tintColor } from "../appearance";
import { editCommands, flowCommands } from "../commands";
import { change } from "../editing";
import { selectedTiles, useTab, useTabState } from "../tab";
import { useDraft } from "../useDraft";

function AnnotationInspector({ annotation: { id, kind, text, tint } }: { annotation: AnnotationView }) {
  const tab = useTab();
  const [draft, type] = useDraft(`${id} text in the settings`, text, (name) => ({
    edit: "rename",
    id,
    name,
  }));
  const isSection = kind === "section";

  return (
    <>
      <header className="inspector-header">
        <h2 className="grow">{isSection ? "Section" : "Note"}</h2>
      </header>
      <div className="inspector-body">
        <Field
          label={isSection ? "Name" : "Text"}
          hint={isSection && "Drag a section by its name, and its tiles move with it."}
        >
          <TextArea value={draft} rows={isSection ? 1 : 6} onChange={type} />
        </Field>
        <div className="swatches" role="group" aria-label="Colour">
          {TINTS.map((option) => (
            <button
              key={option.tint}
              type="button"
              aria-label={option.tint}
              aria-pressed={option.tint === tint}
              style={hued(tintColor(option.tint))}
              onClick={() => change(tab, { edit: "setTint", id, tint: option.tint })}
            />
          ))}
        </div>
      </div>
    </>
  );
}

export function SelectionInspector() {
  const count = useTabState(({ selection }) => selection.size);
  const tileCount = useTabState((state) => selectedTiles(state).length);
  const annotation = useTabState(({ flow, selection }) =>
    flow.view.annotations.find(({ id }) => selection.has(id)),
  );
  if (count === 1 && annotation) return <AnnotationInspector key={annotation.id} annotation={annotation} />;

  const offered = [
    editCommands.duplicate,
    ...(tileCount > 0 ? [flowCommands.addSection] : []),
    editCommands.delete,
  ];
  const buttons = offered.map((command) => (
    <Button key={command.id} size="small" icon={command.icon} onClick={() => runCommand(command)}>
      {command.title}
    </Button>
  ));
  return (
    <EmptyState
      icon={Layers}
      title={`${plural(count, count === tileCount ? "tile" : "item")} selected`}
      actions={buttons}
    >
      Drag them together, or copy them to paste here or in Domo.
    </EmptyState>
  );
}
