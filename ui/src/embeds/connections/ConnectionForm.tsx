import { useState } from "react";
import { Button, Dialog, Field, messageOf, TextInput, useLoaded } from "../../components";
import { Outcome, useSettled } from "../../data/parts";
import { backend, type Connection, type SecretKind, type SecretStatus } from "../../platform";
import "../forms.css";

function whereIs({ source, variable }: SecretStatus): string {
  if (source === "environment") return `Taken from ${variable}.`;
  return source === "keychain"
    ? "In the system keychain. Type to replace it."
    : `Goes to the system keychain. Or set ${variable.replace(/_$/, "_<NAME>")}.`;
}

export function ConnectionForm({ connection, onClose }: { connection: Connection; onClose: () => void }) {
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
      {outcome.error && <Outcome tone="error">{outcome.error}</Outcome>}
      {outcome.hasPassed && <Outcome tone="success">The instance accepted the client id and secret.</Outcome>}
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
      width={720}
      footer={footer}
      onSubmit={() => save(onClose)}
      onClose={onClose}
    >
      {text("name", "Name", "Production")}
      <h3 className="eyebrow embeds-form-part">For embeds and datasets</h3>
      <div className="embeds-fields">
        {text("apiUrl", "API address")}
        {text("embedUrl", "Embed address")}
      </div>
      <div className="embeds-fields">
        {text("clientId", "Client id")}
        {secret("clientSecret", "Client secret")}
      </div>
      <h3 className="eyebrow embeds-form-part">For flows</h3>
      <div className="embeds-fields">
        {text("instanceUrl", "Instance address", "https://company.domo.com")}
        {secret("developerToken", "Developer token")}
      </div>
    </Dialog>
  );
}
