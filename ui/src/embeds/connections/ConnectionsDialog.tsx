import { Cloud, Plus, Trash2 } from "lucide-react";
import { useState } from "react";
import {
  Button,
  confirmDanger,
  Dialog,
  Field,
  IconButton,
  ListItem,
  messageOf,
  Notice,
  TextInput,
  useLoaded,
} from "../../components";
import { backend, type Connection, type SecretKind, type SecretStatus } from "../../platform";
import { useSettled } from "../useSettled";
import "../embeds.css";

const BLANK: Connection = {
  id: "",
  name: "",
  apiUrl: "https://api.domo.com",
  embedUrl: "https://public.domo.com",
  instanceUrl: "",
  clientId: "",
};

export function ConnectionsDialog({ onClose }: { onClose: () => void }) {
  const [edited, setEdited] = useState<Connection>();
  const [changes, setChanges] = useState(0);
  const connections = useLoaded(backend.listConnections, [changes, edited]).value;

  async function remove({ id, name }: Connection) {
    if (
      !(await confirmDanger(
        `Delete “${name}”?`,
        "Its secrets leave the keychain. Nothing changes on Domo.",
        "Delete",
      ))
    )
      return;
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
      {connections?.length === 0 && <p className="muted">There are none yet.</p>}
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

function whereIs({ source, variable }: SecretStatus): string {
  if (source === "environment") return `Taken from ${variable}.`;
  return source === "keychain"
    ? "In the system keychain. Type to replace it."
    : `Goes to the system keychain. Or set ${variable.replace(/_$/, "_<NAME>")}.`;
}

function ConnectionForm({ connection, onClose }: { connection: Connection; onClose: () => void }) {
  const [draft, setDraft] = useState(connection);
  const [secrets, setSecrets] = useState<Partial<Record<SecretKind, string>>>({});
  const [outcome, setOutcome] = useState<{ isBusy?: boolean; error?: string; hasPassed?: boolean }>({});
  const settled = useSettled(draft);
  const statuses = useLoaded(() => backend.secretStatuses(settled), [settled]).value;

  async function save(then: (id: string) => unknown) {
    setOutcome({ isBusy: true });
    try {
      const saved = await backend.saveConnection(draft);
      setDraft(saved);
      for (const [kind, secret] of Object.entries(secrets)) {
        if (secret) await backend.storeSecret(saved.id, kind as SecretKind, secret);
      }
      setSecrets({});
      setDraft({ ...saved });
      await then(saved.id);
      setOutcome({ hasPassed: true });
    } catch (error) {
      setOutcome({ error: messageOf(error) });
    }
  }

  const text = (key: keyof Connection, label: string, placeholder?: string) => (
    <Field label={label}>
      <TextInput
        value={draft[key]}
        placeholder={placeholder}
        onChange={(value) => setDraft({ ...draft, [key]: value })}
      />
    </Field>
  );
  const secret = (kind: SecretKind, label: string) => {
    const status = statuses?.find((status) => status.kind === kind);
    return (
      <Field label={label} hint={status && whereIs(status)}>
        <TextInput
          type="password"
          value={secrets[kind] ?? ""}
          placeholder={status?.source ? "••••••••" : ""}
          disabled={status?.source === "environment"}
          onChange={(value) => setSecrets({ ...secrets, [kind]: value })}
        />
      </Field>
    );
  };

  const footer = (
    <>
      <Button variant="quiet" onClick={onClose}>
        Back
      </Button>
      <Button disabled={outcome.isBusy} onClick={() => save(backend.testConnection)}>
        Save and test
      </Button>
      <Button type="submit" variant="primary" disabled={outcome.isBusy}>
        Save
      </Button>
    </>
  );
  return (
    <Dialog
      title={connection.id ? "Edit connection" : "New connection"}
      width={560}
      footer={footer}
      onSubmit={() => save(onClose)}
      onClose={onClose}
    >
      {text("name", "Name")}
      <div className="embeds-even">
        {text("apiUrl", "API address")}
        {text("embedUrl", "Embed address")}
      </div>
      {text("clientId", "Client id")}
      {secret("clientSecret", "Client secret")}
      <h3 className="eyebrow">To pull and push flows</h3>
      {text("instanceUrl", "Instance address", "https://company.domo.com")}
      {secret("developerToken", "Developer token")}
      {outcome.error && <Notice tone="error">{outcome.error}</Notice>}
      {outcome.hasPassed && <Notice tone="success">The instance accepted the client id and secret.</Notice>}
    </Dialog>
  );
}
