import { History } from "lucide-react";
import { Badge, EmptyState, formatDuration, Notice, plural, type Tone } from "../components";
import { backend, type RunRecord, type RunStatus } from "../platform";
import { formatMoment } from "./format";
import { FlowName } from "./history";
import { Listing } from "./parts";
import { usePolled } from "./polling";

const STATUSES: Record<RunStatus, { label: string; tone?: Tone; note?: string }> = {
  running: { label: "Running", tone: "info" },
  succeeded: { label: "Succeeded", tone: "success", note: "No dataset was written." },
  failed: { label: "Failed", tone: "error" },
  cancelled: { label: "Cancelled", note: "Nothing was changed." },
  interrupted: {
    label: "Interrupted",
    tone: "warning",
    note: "Inlay stopped during the run. Nothing was changed.",
  },
};

/** Every run, or those of the flows that use one dataset. */
export function RunHistory({ datasetId }: { datasetId?: string }) {
  const { value: runs, error } = usePolled(() => backend.listRuns(datasetId ?? null), [datasetId]);
  if (error) return <Notice tone="error">{error}</Notice>;
  if (!runs) return null;
  if (runs.length === 0) {
    return (
      <EmptyState icon={History} title="No runs yet">
        Runs show here whether they start in this window or on the command line.
      </EmptyState>
    );
  }
  return (
    <div className="detail-scroll">
      <Listing label="Runs" headings={["Status", "Flow", "Started", "Took", "Result"]} numbers={["Took"]}>
        {runs.map((run) => (
          <RunRow key={run.id} run={run} />
        ))}
      </Listing>
    </div>
  );
}

function RunRow({ run }: { run: RunRecord }) {
  const { label, tone, note } = STATUSES[run.status];
  const written = run.outputs.map(({ name, rows }) => `${plural(rows, "row")} to ${name}`).join(", ");
  return (
    <tr>
      <td className="listing-tight">
        <Badge tone={tone}>{label}</Badge>
      </td>
      <td>
        <FlowName name={run.flowName} path={run.flowPath} />
      </td>
      <td className="listing-tight">{formatMoment(run.startedAt)}</td>
      <td className="listing-number muted">
        {run.finishedAt && formatDuration(Date.parse(run.finishedAt) - Date.parse(run.startedAt))}
      </td>
      <td className="listing-half">
        {run.error ? (
          <span className="data-error">{run.error}</span>
        ) : (
          written || <span className="muted">{note}</span>
        )}
      </td>
    </tr>
  );
}
