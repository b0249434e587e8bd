import { useEffect, useMemo, useState } from "react";
import { Field, NumberInput, plural, Segmented, Select, toast } from "../components";
import { openFlow } from "../designer/files";
import { backend, type PullData, type RemoteFlow } from "../platform";
import { goTo } from "../shell/navigation";
import { closeOverlay } from "../shell/overlay";
import { SyncDialog } from "./SyncDialog";
import { useSync } from "./useSync";

const AMOUNTS = [
  { value: "sample", label: "First rows" },
  { value: "whole", label: "All rows" },
  { value: "nothing", label: "No data" },
] as const;

export function PullDialog() {
  const sync = useSync();
  const [flows, setFlows] = useState<RemoteFlow[]>();
  const [id, setId] = useState<number>();
  const [kind, setKind] = useState<PullData["kind"]>("sample");
  const [rows, setRows] = useState<number | null>(10_000);
  const flow = flows?.find((flow) => flow.id === id);
  const options = useMemo(
    () =>
      flows
        ?.filter(({ isMagic }) => isMagic)
        .map(({ id, name }) => ({ value: id, label: name, trailing: String(id) })),
    [flows],
  );

  // biome-ignore lint/correctness/useExhaustiveDependencies: each connection has its own flows
  useEffect(() => {
    setFlows(undefined);
    setId(undefined);
    sync.run(backend.listRemoteFlows).then((listed) => listed && setFlows(listed));
  }, [sync.connection]);

  async function pull() {
    if (!flow) return;
    const dialog = { title: "Save pulled flow", filters: [{ name: "Flow", extensions: ["json"] }] };
    const file = await backend.pickSavePath(dialog, `${flow.name.replace(/[\\/:*?"<>|]/g, "-")}.json`);
    const data: PullData = kind === "sample" ? { kind, rows: rows ?? 0 } : { kind };
    const report =
      file && (await sync.run((task, progress) => backend.pullFlow(task, progress, flow.id, file, data)));
    if (!report) return;

    closeOverlay();
    goTo("flows");
    await openFlow(report.file);
    toast(`Pulled “${report.name}” with ${plural(report.datasets.length, "dataset")}.`, { tone: "success" });
    if (report.warnings.length > 0) toast(report.warnings.join(" "), { tone: "warning" });
  }

  return (
    <SyncDialog
      title="Pull from Domo"
      sync={sync}
      action="Pull…"
      isReady={!!flow && (kind !== "sample" || rows !== null)}
      onSubmit={pull}
    >
      <Field label="Flow">
        <Select
          value={id}
          options={options ?? []}
          disabled={!options}
          empty="The instance has no Magic ETL flows."
          onChange={setId}
        />
      </Field>
      <Field
        label="Inputs"
        hint={
          kind === "nothing"
            ? "You give each input its data afterwards."
            : "Each is saved as a dataset here, which the flow then reads."
        }
      >
        <Segmented value={kind} options={AMOUNTS} onChange={setKind} />
      </Field>
      {kind === "sample" && (
        <Field label="Rows of each input">
          <NumberInput min={1} value={rows} onChange={setRows} />
        </Field>
      )}
    </SyncDialog>
  );
}
