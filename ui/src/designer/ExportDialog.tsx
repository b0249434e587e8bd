import { Copy, Download } from "lucide-react";
import { useState } from "react";
import { Button, Dialog, fileName, Notice, Segmented, toast, useLoaded } from "../components";
import { backend, clipboard, type ExportForm } from "../platform";
import { closeOverlay } from "../shell/overlay";
import { inTurn } from "./editing";
import { folderOf } from "./files";
import type { Tab } from "./tab";

const FORMS = [
  { value: "clipboard", label: "Tiles for Domo's canvas" },
  { value: "dataflow", label: "DataFlow for Domo's API" },
] as const;

const USES: Record<ExportForm, string> = {
  clipboard: "Copy them, open a Magic ETL flow in Domo, and paste. This needs no API access.",
  dataflow: "The whole definition, as the body of a request that creates or updates a DataFlow.",
};

export function ExportDialog({ tab }: { tab: Tab }) {
  const [form, setForm] = useState<ExportForm>("clipboard");
  const exported = (path: string | null) => inTurn(tab, (flow) => backend.exportFlow(flow, form, path));
  const { value, error } = useLoaded(() => exported(null), [tab, form]);

  function finish(message: string) {
    closeOverlay();
    toast(message, { tone: "success" });
  }

  async function copy() {
    await clipboard.write((await exported(null)).text);
    finish("Copied for Domo.");
  }

  async function save() {
    const dialog = {
      title: "Export flow",
      filters: [{ name: "JSON", extensions: ["json"] }],
      folder: folderOf(tab),
    };
    const path = await backend.pickSavePath(dialog, `${tab.getState().flow.view.name}.${form}.json`);
    if (!path) return;
    await exported(path);
    finish(`Exported "${fileName(path)}".`);
  }

  const footer = (
    <>
      <Button icon={Download} onClick={save}>
        Save as file…
      </Button>
      <Button icon={Copy} variant="primary" autoFocus onClick={copy}>
        Copy
      </Button>
    </>
  );
  return (
    <Dialog title="Export for Domo" width={580} footer={footer} onClose={closeOverlay}>
      <Segmented label="Form" value={form} options={FORMS} onChange={setForm} />
      <p className="muted">{USES[form]}</p>
      {error && <Notice tone="error">{error}</Notice>}
      {value?.warnings.length === 0 && (
        <Notice tone="success">Domo can run every tile, and the JSON of each is confirmed.</Notice>
      )}
      {value?.warnings.map(({ tileName, message }, index) => (
        <Notice key={index} tone="warning">
          <strong>{tileName}.</strong> {message}
        </Notice>
      ))}
    </Dialog>
  );
}
