import { Workflow } from "lucide-react";
import { Badge, Button, EmptyState, formatCount } from "../components";
import { openFlow } from "../designer/files";
import type { DatasetChange, DatasetVersion, FlowLink } from "../platform";
import { formatBytes, formatMoment } from "./format";
import { Listing, RowActions } from "./parts";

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
    <div className="detail-scroll">
      <Listing
        label="Versions"
        headings={["Version", "Written", "Change", "Rows", "Size", ""]}
        numbers={["Rows", "Size"]}
      >
        {versions.map(({ number, writtenAt, change, flowName, rows, bytes }, index) => (
          <tr key={number}>
            <td className="listing-tight">{number}</td>
            <td>{formatMoment(writtenAt)}</td>
            <td>
              {number === 1 ? "Created" : CHANGES[change]}
              {flowName && <span className="muted"> by {flowName}</span>}
            </td>
            <td className="listing-number">{formatCount(rows)}</td>
            <td className="listing-number muted">{formatBytes(bytes)}</td>
            <RowActions>
              {index === 0 ? (
                <Badge tone="success">Current</Badge>
              ) : (
                <>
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
                </>
              )}
            </RowActions>
          </tr>
        ))}
      </Listing>
      <p className="muted small">
        A restore adds a version, so it can be undone. The oldest versions are removed as new ones come.
      </p>
    </div>
  );
}

/** A flow's name, which opens the flow if it has a file. */
export function FlowName({ name, path }: { name: string; path: string | null }) {
  if (!path) return name;
  return (
    <button type="button" className="text-link" title={path} onClick={() => openFlow(path)}>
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
    <div className="detail-scroll">
      <Listing label="Flows" headings={["Use", "Flow", "File", "Last successful run"]}>
        {flows.map(({ flowName, flowPath, isOutput, ranAt }, index) => (
          <tr key={index}>
            <td className="listing-tight">
              <Badge tone={isOutput ? "info" : undefined}>{isOutput ? "Writes" : "Reads"}</Badge>
            </td>
            <td>
              <FlowName name={flowName} path={flowPath} />
            </td>
            <td className="muted listing-half">{flowPath ?? "Not saved"}</td>
            <td className="listing-tight">{formatMoment(ranAt)}</td>
          </tr>
        ))}
      </Listing>
    </div>
  );
}
