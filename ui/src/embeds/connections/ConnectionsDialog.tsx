import { Cloud, Plus, Trash2 } from "lucide-react";
import { useState } from "react";
import { Button, confirmDanger, Dialog, IconButton, ListItem, useLoaded } from "../../components";
import { backend, type Connection } from "../../platform";
import { ConnectionForm } from "./ConnectionForm";
import "../forms.css";

const BLANK: Connection = {
  id: "",
  name: "",
  apiUrl: "https://api.domo.com",
  embedUrl: "https://public.domo.com",
  instanceUrl: "",
  clientId: "",
};

export function NewConnectionDialog({ onClose }: { onClose: () => void }) {
  return <ConnectionForm connection={BLANK} onClose={onClose} />;
}

export function ConnectionsDialog({ onClose }: { onClose: () => void }) {
  const [edited, setEdited] = useState<Connection>();
  const [changes, setChanges] = useState(0);
  const connections = useLoaded(backend.listConnections, [changes, edited]).value;

  async function remove({ id, name }: Connection) {
    const message = "Its secrets leave the keychain. Nothing changes on Domo.";
    if (!(await confirmDanger(`Delete “${name}”?`, message, "Delete"))) return;
    await backend.deleteConnection(id);
    setChanges(changes + 1);
  }

  if (edited) return <ConnectionForm connection={edited} onClose={() => setEdited(undefined)} />;
  return (
    <Dialog
      title="Connections"
      description="A connection reaches a real Domo instance. Inlay contacts it only when you ask."
      onClose={onClose}
      footer={
        <Button variant="primary" icon={Plus} onClick={() => setEdited(BLANK)}>
          Add connection
        </Button>
      }
    >
      {!connections && <p className="muted">Loading…</p>}
      {connections?.length === 0 && <p className="muted">You have no connections yet.</p>}
      {connections?.map((connection) => (
        <div key={connection.id} className="row embeds-connection">
          <ListItem
            icon={<Cloud aria-hidden />}
            title={connection.name}
            detail={connection.instanceUrl || connection.apiUrl}
            onClick={() => setEdited(connection)}
          />
          <IconButton icon={Trash2} label={`Delete ${connection.name}`} onClick={() => remove(connection)} />
        </div>
      ))}
    </Dialog>
  );
}
