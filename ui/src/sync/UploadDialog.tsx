import { useEffect, useState } from "react";
import { Field, plural, Segmented, TextInput, toast } from "../components";
import { backend, type Dataset, type UploadTarget } from "../platform";
import { closeOverlay } from "../shell/overlay";
import { SyncDialog } from "./SyncDialog";
import { useSync } from "./useSync";

const TARGETS = [
  { value: "new", label: "A new dataset" },
  { value: "replace", label: "An existing dataset" },
] as const;

export function UploadDialog({ dataset }: { dataset: Dataset }) {
  const sync = useSync();
  const [kind, setKind] = useState<UploadTarget["kind"]>("new");
  const [id, setId] = useState("");

  useEffect(() => {
    if (!sync.connection) return;
    backend.uploadedAs(sync.connection.id, dataset.id).then((earlier) => {
      setKind(earlier ? "replace" : "new");
      setId(earlier ?? "");
    });
  }, [sync.connection, dataset.id]);

  async function upload() {
    const target: UploadTarget = kind === "new" ? { kind } : { kind, id: id.trim() };
    const report = await sync.run((task, progress) =>
      backend.uploadDataset(task, progress, dataset.id, target),
    );
    if (!report) return;
    closeOverlay();
    toast(`Uploaded ${plural(report.rows, "row")} to “${report.name}”.`, { tone: "success" });
  }

  return (
    <SyncDialog
      title={`Upload “${dataset.name}” to Domo`}
      sync={sync}
      action="Upload"
      isReady={kind === "new" || !!id.trim()}
      onSubmit={upload}
    >
      <Field
        label="Upload to"
        hint={`${plural(dataset.rows, "row")} will appear all at once, or not at all.`}
      >
        <Segmented value={kind} options={TARGETS} onChange={setKind} />
      </Field>
      {kind === "replace" && (
        <Field label="Dataset id on Domo" warning="Its rows will be replaced. It must have the same columns.">
          <TextInput value={id} onChange={setId} />
        </Field>
      )}
    </SyncDialog>
  );
}
