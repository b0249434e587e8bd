import { useState } from "react";
import {
  Button,
  DataGrid,
  Dialog,
  Field,
  fileName,
  messageOf,
  rowsInMemory,
  Segmented,
  Spinner,
  TextInput,
  useLoaded,
} from "../components";
import { backend, type Dataset, type ReadOptions } from "../platform";
import { forWindow } from "./format";
import { endReview, importFile } from "./importing";
import { Outcome } from "./parts";
import { RawLines, ReadNotices, ReadOverrides, useInspection } from "./ReadSettings";

const METHODS = [
  { value: "replace", label: "Replace its rows" },
  { value: "append", label: "Add to its rows" },
] as const;

export function ImportDialog({ path, datasets }: { path: string; datasets: readonly Dataset[] }) {
  const [options, setOptions] = useState<ReadOptions>({});
  const [typedName, setName] = useState<string>();
  const [method, setMethod] = useState<"replace" | "append">("replace");
  const [attempt, setAttempt] = useState<{ isBusy?: boolean; error?: string }>({});
  const inspection = useInspection(path, options);
  // It follows the inspection, which has already waited for the typing to pause.
  const preview = useLoaded(async () => {
    if (!inspection.value || inspection.value.error) return undefined;
    const { columns, rows } = await backend.previewFile(path, options);
    return rowsInMemory(columns, rows);
  }, [inspection.value]);

  const name = typedName ?? inspection.value?.name ?? "";
  const isTaken = datasets.some((dataset) => dataset.name === name.trim());
  const canImport = !!name.trim() && !attempt.isBusy && !inspection.value?.error;

  async function submit() {
    if (!canImport) return;
    setAttempt({ isBusy: true });
    try {
      await importFile(path, options, name.trim(), isTaken && method === "append");
      endReview(path);
    } catch (error) {
      setAttempt({ error: forWindow(messageOf(error)) });
    }
  }

  const footer = (
    <>
      {attempt.error && <Outcome tone="error">{attempt.error}</Outcome>}
      {attempt.isBusy && <Spinner label="Importing" />}
      <Button variant="quiet" onClick={() => endReview(path)}>
        {attempt.isBusy ? "Hide" : "Cancel"}
      </Button>
      <Button variant="primary" type="submit" disabled={!canImport}>
        Import
      </Button>
    </>
  );
  return (
    <Dialog
      title={`Import ${fileName(path)}`}
      width={1040}
      footer={footer}
      onSubmit={submit}
      onClose={() => endReview(path)}
    >
      <div className="data-import">
        <div className="stack">
          <Field
            label="Dataset name"
            hint={isTaken && "This dataset exists. Its rows are kept as an earlier version."}
          >
            <TextInput value={name} onChange={setName} />
          </Field>
          {isTaken && (
            <Segmented label="Update method" value={method} options={METHODS} onChange={setMethod} />
          )}
          <ReadOverrides inspection={inspection} options={options} onChange={setOptions} />
        </div>
        <div className="stack">
          <RawLines inspection={inspection.value} />
          <ReadNotices inspection={inspection} />
          <div className="data-import-preview">
            {preview.value ? (
              <DataGrid label="First rows" source={preview.value} />
            ) : (
              <p className="muted">
                {inspection.value?.error || preview.error ? (
                  "Rows show once the file can be read."
                ) : (
                  <Spinner />
                )}
              </p>
            )}
          </div>
        </div>
      </div>
    </Dialog>
  );
}
