import { useEffect, useState } from "react";
import { Badge, Notice, type Tone, toast } from "../components";
import { backend, type FlowChangeKind, type FlowOrigin, type PushPlan } from "../platform";
import { closeOverlay } from "../shell/overlay";
import { SyncDialog } from "./SyncDialog";
import { useSync } from "./useSync";

const KINDS: Record<FlowChangeKind, { label: string; tone: Tone }> = {
  added: { label: "Added", tone: "success" },
  changed: { label: "Changed", tone: "info" },
  removed: { label: "Removed", tone: "error" },
};

interface PushDialogProps {
  file: string;
  origin: FlowOrigin | null;
  /** The push has rewritten the file. */
  onPushed: () => unknown;
}

export function PushDialog({ file, origin, onPushed }: PushDialogProps) {
  const sync = useSync(origin?.host);
  const [plan, setPlan] = useState<PushPlan>();

  // biome-ignore lint/correctness/useExhaustiveDependencies: each connection has its own changes
  useEffect(() => {
    setPlan(undefined);
    sync
      .run((task, progress) => backend.planPush(task, progress, file))
      .then((made) => made && setPlan(made));
  }, [sync.connection]);

  async function push() {
    const report =
      plan && (await sync.run((task, progress) => backend.pushFlow(task, progress, file, plan.fingerprint)));
    if (!report) return;
    closeOverlay();
    toast(`Pushed “${report.name}” as flow ${report.id}.`, { tone: "success" });
    await onPushed();
  }

  return (
    <SyncDialog
      title="Push to Domo"
      sync={sync}
      action="Push"
      isReady={!!plan?.changes.length}
      onSubmit={push}
    >
      {plan && <Changes plan={plan} />}
    </SyncDialog>
  );
}

function Changes({ plan: { id, name, changes, warnings } }: { plan: PushPlan }) {
  if (id !== null && changes.length === 0)
    return <Notice tone="success">There is nothing to push: flow {id} on Domo is the same.</Notice>;
  return (
    <>
      <p>
        {id === null ? `“${name}” becomes a new flow on Domo.` : `These changes go to flow ${id} on Domo.`}
      </p>
      <ul className="sync-changes selectable" aria-label="Changes">
        {changes.map(({ kind, subject, details }, index) => (
          <li key={index}>
            <div className="row">
              <Badge tone={KINDS[kind].tone}>{KINDS[kind].label}</Badge>
              <span className="truncate">{subject}</span>
            </div>
            {details.length > 0 && <pre>{details.join("\n")}</pre>}
          </li>
        ))}
      </ul>
      {warnings.map((warning, index) => (
        <Notice key={index} tone="warning">
          {warning}
        </Notice>
      ))}
    </>
  );
}
