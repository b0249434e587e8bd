import { Boundary } from "../../shell/Boundary";
import { focusCanvas } from "../canvas/view";
import { soleTile, useTabState } from "../tab";
import { FlowInspector } from "./FlowInspector";
import { SelectionInspector } from "./SelectionInspector";
import { TileInspector } from "./TileInspector";
import "./inspector.css";

export function Inspector() {
  const tile = useTabState(soleTile);
  const hasSelection = useTabState(({ selection }) => selection.size > 0);

  return (
    <div
      className="inspector-content"
      onKeyDownCapture={(event) => {
        // Lists and dialogs that a form opened take their own Escape.
        const isOwn = event.currentTarget.contains(event.target as Node);
        if (event.key === "Escape" && isOwn && !document.querySelector(".cm-tooltip-autocomplete"))
          focusCanvas();
      }}
    >
      <Boundary key={tile?.id}>
        {tile ? <TileInspector tile={tile} /> : hasSelection ? <SelectionInspector /> : <FlowInspector />}
      </Boundary>
    </div>
  );
}
