import { useState } from "react";
import { Button, Dialog, Field, messageOf, TextArea } from "../../components";
import { backend, type TileView } from "../../platform";
import { closeOverlay, showOverlay } from "../../shell/overlay";
import { inTurn } from "../editing";
import { receive, type Tab } from "../tab";

/** What the canvas and the inspector's header change, and an edit of the JSON leaves alone. */
const KEPT = ["type", "id", "name", "dependsOn", "gui", "notes"];

/** A tile's settings as its flow stores them. */
export async function storedSettings(tab: Tab, tile: TileView): Promise<Record<string, unknown>> {
  const [action] = JSON.parse(await inTurn(tab, (flow) => backend.copyTiles(flow, [tile.id]))).data.actions;
  // A copy names its file by an absolute path.
  if (action && tile.file) action.inlay.file = tile.file;
  return Object.fromEntries(Object.entries(action ?? {}).filter(([key]) => !KEPT.includes(key)));
}

function JsonDialog({ tab, tile, stored }: { tab: Tab; tile: TileView; stored: string }) {
  const [text, setText] = useState(stored);
  const [error, setError] = useState<string>();

  async function apply() {
    try {
      await inTurn(tab, async (flow) =>
        receive(tab, await backend.editFlow(flow, [{ edit: "setJson", tile: tile.id, text }], null)),
      );
      closeOverlay();
    } catch (error) {
      setError(messageOf(error));
    }
  }

  const footer = (
    <>
      <Button variant="quiet" onClick={closeOverlay}>
        Cancel
      </Button>
      <Button type="submit" variant="primary" disabled={text === stored}>
        Apply
      </Button>
    </>
  );
  return (
    <Dialog
      title={`Edit "${tile.name}" as JSON`}
      width={640}
      footer={footer}
      onSubmit={apply}
      onClose={closeOverlay}
    >
      <Field label="Settings" hint="As Domo stores them. Remove a setting to clear it." error={error}>
        <TextArea className="inspector-json" rows={16} value={text} onChange={setText} />
      </Field>
    </Dialog>
  );
}

export async function editAsJson(tab: Tab, tile: TileView) {
  const stored = JSON.stringify(await storedSettings(tab, tile), null, 2);
  showOverlay(<JsonDialog tab={tab} tile={tile} stored={stored} />);
}
