/** The frame of the three sync dialogs: a connection, progress and failure. */

import { Settings2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import {
  Button,
  Dialog,
  Field,
  formatCount,
  IconButton,
  Notice,
  ProgressBar,
  Select,
  Spinner,
} from "../components";
import { ConnectionsDialog, NewConnectionDialog } from "../embeds/connections/ConnectionsDialog";
import type { SyncProgress } from "../platform";
import { closeOverlay } from "../shell/overlay";
import type { useSync } from "./useSync";
import "./sync.css";

interface SyncDialogProps {
  title: string;
  sync: ReturnType<typeof useSync>;
  /** The main button's label. */
  action: string;
  isReady: boolean;
  onSubmit: () => void;
  children: ReactNode;
}

/** An overlay. Closing it stops its work, which then leaves nothing behind. */
export function SyncDialog({ title, sync, action, isReady, onSubmit, children }: SyncDialogProps) {
  const [isManaging, setManaging] = useState(false);
  const { connections, connection, progress, error } = sync;
  const canSubmit = isReady && !!connection && !progress;

  if (isManaging) {
    const back = () => {
      setManaging(false);
      sync.reload();
    };
    return connection ? <ConnectionsDialog onClose={back} /> : <NewConnectionDialog onClose={back} />;
  }

  const footer = (
    <>
      <Button variant="quiet" onClick={closeOverlay}>
        Cancel
      </Button>
      <Button variant="primary" type="submit" disabled={!canSubmit}>
        {action}
      </Button>
    </>
  );
  const add = (
    <Button size="small" onClick={() => setManaging(true)}>
      Add a connection…
    </Button>
  );
  return (
    <Dialog
      title={title}
      width={600}
      footer={footer}
      onSubmit={() => canSubmit && onSubmit()}
      onClose={closeOverlay}
    >
      {connections?.length === 0 && (
        <Notice actions={add}>This needs a connection to your Domo instance.</Notice>
      )}
      {connections && connection && (
        <>
          <div className="row sync-connection">
            <Field label="Connection" className="grow">
              <Select
                value={connection.id}
                options={connections.map(({ id, name, instanceUrl }) => ({
                  value: id,
                  label: name,
                  detail: instanceUrl,
                }))}
                disabled={!!progress}
                onChange={sync.choose}
              />
            </Field>
            <IconButton
              icon={Settings2}
              label="Edit connections"
              disabled={!!progress}
              onClick={() => setManaging(true)}
            />
          </div>
          {children}
        </>
      )}
      {progress && <Progress {...progress} />}
      {error && <Notice tone="error">{error}</Notice>}
    </Dialog>
  );
}

function Progress({ step, done, total }: SyncProgress) {
  return (
    <div className="stack" role="status">
      <div className="row">
        <Spinner />
        <span className="grow truncate">{step}</span>
        {!!total && (
          <span className="muted small">
            {formatCount(done)} of {formatCount(total)}
          </span>
        )}
      </div>
      {!!total && <ProgressBar label={step} fraction={Math.min(1, done / total)} />}
    </div>
  );
}
