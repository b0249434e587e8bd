/** What the three sync dialogs share: a connection, work that can be stopped, its progress and its failure. */

import { Settings2 } from "lucide-react";
import { type ReactNode, useEffect, useRef, useState } from "react";
import {
  Button,
  Dialog,
  Field,
  formatCount,
  IconButton,
  messageOf,
  Notice,
  ProgressBar,
  Select,
  Spinner,
  useLoaded,
} from "../components";
import { task } from "../designer/tasks";
import { ConnectionsDialog } from "../embeds/connections/ConnectionsDialog";
import { backend, channel, type SyncProgress, type SyncTask } from "../platform";
import { closeOverlay } from "../shell/overlay";
import "./sync.css";

type Work<Result> = (task: SyncTask, progress: ReturnType<typeof channel<SyncProgress>>) => Promise<Result>;

/** Starts on the connection to `host`, if there is one. */
export function useSync(host?: string) {
  const [edits, setEdits] = useState(0);
  const connections = useLoaded(backend.listConnections, [edits]).value;
  const [chosen, choose] = useState<string>();
  const [progress, setProgress] = useState<SyncProgress>();
  const [error, setError] = useState<string>();
  const running = useRef<AbortController>(undefined);
  useEffect(() => () => running.current?.abort(), []);

  const connection =
    connections?.find(({ id }) => id === chosen) ??
    connections?.find(({ instanceUrl }) => instanceUrl === host) ??
    connections?.[0];

  /** Stops the work before it. Gives nothing if it fails or is stopped. */
  async function run<Result>(work: Work<Result>): Promise<Result | undefined> {
    running.current?.abort();
    if (!connection) return;
    const own = new AbortController();
    running.current = own;
    const report = channel<SyncProgress>((step) => own.signal.aborted || setProgress(step));
    setError(undefined);
    setProgress({ step: "Connecting", done: 0, total: null });
    try {
      return await task(own.signal, (task) => work({ task, connection: connection.id }, report));
    } catch (failure) {
      if (!own.signal.aborted) setError(messageOf(failure));
    } finally {
      if (running.current === own) setProgress(undefined);
      own.abort();
    }
  }

  return { connections, connection, choose, progress, error, run, reload: () => setEdits(edits + 1) };
}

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
    return <ConnectionsDialog onClose={back} />;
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
        <Notice actions={add}>Inlay reaches Domo only through a connection that you make.</Notice>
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
