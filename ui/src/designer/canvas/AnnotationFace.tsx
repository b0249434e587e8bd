import { type NodeProps, NodeResizer } from "@xyflow/react";
import type { KeyboardEvent } from "react";
import type { AnnotationView } from "../../platform";
import { hued, tintColor } from "../appearance";
import { change } from "../editing";
import { useTab, useTabState } from "../tab";
import { useDraft } from "../useDraft";
import type { AnnotationNode } from "./elements";
import { rounded } from "./geometry";
import { focusCanvas } from "./view";

function focusAndSelect(field: HTMLTextAreaElement | null) {
  field?.focus({ preventScroll: true });
  field?.select();
}

function Writing({ annotation: { id, kind, text } }: { annotation: AnnotationView }) {
  const tab = useTab();
  const [draft, type] = useDraft(`${id} text`, text, (name) => ({ edit: "rename", id, name }));

  function onKeyDown(event: KeyboardEvent) {
    if (event.key !== "Escape" && !(event.key === "Enter" && kind === "section")) return;
    event.preventDefault();
    focusCanvas();
  }

  return (
    <textarea
      ref={focusAndSelect}
      className="nodrag nowheel"
      aria-label={kind === "section" ? "Section name" : "Note text"}
      rows={1}
      value={draft}
      onChange={(event) => type(event.target.value)}
      onKeyDown={onKeyDown}
      onBlur={() => tab.setState({ writingIn: undefined })}
    />
  );
}

export function AnnotationFace({ data: { annotation }, selected }: NodeProps<AnnotationNode>) {
  const { id, kind, text, tint } = annotation;
  const tab = useTab();
  const isWriting = useTabState(({ writingIn }) => writingIn === id);
  const isSection = kind === "section";

  return (
    <div className={kind} style={hued(tintColor(tint))} data-selected={selected || undefined}>
      <div
        className={isSection ? "section-title" : "note-text"}
        data-blank={(!text && !isWriting) || undefined}
      >
        {isWriting ? <Writing annotation={annotation} /> : text || "Double-click to write"}
      </div>
      <NodeResizer
        isVisible={selected}
        minWidth={128}
        minHeight={64}
        onResizeEnd={(_, { width, height, ...at }) =>
          change(
            tab,
            { edit: "resize", id, size: { width: Math.round(width), height: Math.round(height) } },
            { edit: "move", places: [{ id, at: rounded(at) }] },
          )
        }
      />
    </div>
  );
}
