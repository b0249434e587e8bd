import { Workflow } from "lucide-react";
import { Badge, Button, EmptyState, formatCount } from "../components";
import { openFlow } from "../designer/files";
import type { DatasetChange, DatasetVersion, FlowLink } from "../platform";
import { formatBytes, formatMoment } from "./format";

const CHANGES: Record<DatasetChange, string> = {
  replace: "Replaced",
  append: "Appended",
  upsert: "Upserted",
  partition: "Partitions replaced",
  restore: "Restored",
};

interface VersionListProps {
  /** The current one first. */
  versions: readonly DatasetVersion[];
  onView: (number: number) => void;
  onRestore: (number: number) => void;
}

export function VersionList({ versions, onView, onRestore }: VersionListProps) {
  return (
    <div className="data-scroll">
      <table className="table data-table" aria-label="Versions">
        <thead>
          <tr>
            <th className="data-narrow">Version</th>
            <th>Written</th>
            <th>Change</th>
            <th className="data-number">Rows</th>
            <th className="data-number">Size</th>
            <th className="data-number">Actions</th>
          </tr>
        </thead>
        <tbody>
          {versions.map(({ number, writtenAt, change, flowName, rows, bytes }, index) => (
            <tr key={number}>
              <td>{number}</td>
              <td>{formatMoment(writtenAt)}</td>
              <td>
                {number === 1 ? "Created" : CHANGES[change]}
                {flowName && <span className="muted"> by {flowName}</span>}
              </td>
              <td className="data-number">{formatCount(rows)}</td>
              <td className="data-number muted">{formatBytes(bytes)}</td>
              <td className="data-number">
                {index === 0 ? (
                  <Badge tone="success">Current</Badge>
                ) : (
                  <span className="row data-actions">
                    <Button size="small" aria-label={`View version ${number}`} onClick={() => onView(number)}>
                      View
                    </Button>
                    <Button
                      size="small"
                      aria-label={`Restore version ${number}`}
                      onClick={() => onRestore(number)}
                    >
                      Restore
                    </Button>
                  </span>
                )}
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      <p className="muted small data-none">
        A restore adds a version, so it can be undone. The oldest versions are removed as new ones come.
      </p>
    </div>
  );
}

/** A flow's name, which opens the flow if it has a file. */
export function FlowName({ name, path }: { name: string; path: string | null }) {
  if (!path) return name;
  return (
    <button type="button" className="data-link" title={path} onClick={() => openFlow(path)}>
      {name}
    </button>
  );
}

export function FlowList({ flows }: { flows: readonly FlowLink[] }) {
  if (flows.length === 0) {
    return (
      <EmptyState icon={Workflow} title="No flow uses this dataset">
        A flow shows here once it has read or written the dataset in a successful run.
      </EmptyState>
    );
  }
  return (
    <div className="data-scroll">
      <table className="table data-table" aria-label="Flows">
        <thead>
          <tr>
            <th className="data-narrow">Use</th>
            <th>Flow</th>
            <th>File</th>
            <th>Last successful run</th>
          </tr>
        </thead>
        <tbody>
          {flows.map(({ flowName, flowPath, isOutput, ranAt }, index) => (
            <tr key={index}>
              <td>
                <Badge tone={isOutput ? "info" : undefined}>{isOutput ? "Writes" : "Reads"}</Badge>
              </td>
              <td>
                <FlowName name={flowName} path={flowPath} />
              </td>
              <td className="muted selectable">{flowPath ?? "Not saved"}</td>
              <td>{formatMoment(ranAt)}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
