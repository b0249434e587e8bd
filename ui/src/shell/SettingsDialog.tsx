import { useState } from "react";
import { Button, Dialog, Field, formatCount, NumberInput } from "../components";
import { backend, type SettingsPage } from "../platform";
import { closeOverlay } from "./overlay";

export function SettingsDialog({ page }: { page: SettingsPage }) {
  const [memoryMegabytes, setMemory] = useState(page.settings.memoryMegabytes);
  const isTooSmall = memoryMegabytes !== null && memoryMegabytes < page.leastMegabytes;

  async function save() {
    if (isTooSmall) return;
    await backend.writeSettings({ memoryMegabytes });
    closeOverlay();
  }

  const footer = (
    <>
      <Button variant="quiet" onClick={closeOverlay}>
        Cancel
      </Button>
      <Button variant="primary" type="submit" disabled={isTooSmall}>
        Save
      </Button>
    </>
  );
  return (
    <Dialog
      title="Settings"
      description={`Inlay ${page.version}`}
      footer={footer}
      onSubmit={save}
      onClose={closeOverlay}
    >
      <Field
        label="Memory limit (MB)"
        hint="Past it, work goes to disk. It holds for the next run, and for previews of flows opened from now on."
        error={isTooSmall ? `The least is ${formatCount(page.leastMegabytes)}.` : undefined}
      >
        <NumberInput
          value={memoryMegabytes}
          min={0}
          placeholder={`${formatCount(page.defaultMegabytes)}, half of this computer's`}
          onChange={setMemory}
        />
      </Field>
      <div className="field">
        <h3 className="small">Workspace</h3>
        <code className="settings-path">{page.workspace}</code>
        <p className="muted small">
          Datasets and unsaved work are kept here. Start Inlay with --workspace to use another.
        </p>
      </div>
    </Dialog>
  );
}
