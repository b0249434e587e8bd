import { useState } from "react";
import { Button, Dialog, Field, Segmented, Select, TextInput, useLoaded } from "../../components";
import { backend, type Content, type RemoteEmbed } from "../../platform";
import { editContent, openNew } from "../content";
import { ConnectionsDialog } from "./ConnectionsDialog";

const KINDS = [
  { value: "dashboard", label: "Dashboard" },
  { value: "card", label: "Card" },
] as const;

/** Names content of a real Domo, so that viewers can be saved and previewed for it. */
export function RemoteEmbedDialog({ content, onClose }: { content?: Content; onClose: () => void }) {
  const before = content?.definition.kind === "remote" ? content.definition : undefined;
  const [embed, setEmbed] = useState<RemoteEmbed>(before ?? { connectionId: "", embedId: "", isCard: false });
  const [isManaging, setManaging] = useState(false);
  const connections = useLoaded(backend.listConnections, [isManaging]).value ?? [];
  const connection = connections.find(({ id }) => id === embed.connectionId) ?? connections[0];
  const embedId = embed.embedId.trim();

  async function save() {
    if (!connection || !embedId) return;
    const definition = { ...embed, kind: "remote" as const, connectionId: connection.id, embedId };
    if (content) editContent({ ...content, definition });
    else await openNew(backend.createContent(`${embedId} on ${connection.name}`, definition));
    onClose();
  }

  if (isManaging) return <ConnectionsDialog onClose={() => setManaging(false)} />;
  const footer = (
    <>
      <Button variant="quiet" onClick={() => setManaging(true)}>
        Connections…
      </Button>
      <Button type="submit" variant="primary" disabled={!connection || !embedId}>
        {content ? "Save" : "Add"}
      </Button>
    </>
  );
  return (
    <Dialog
      title="Embed on Domo"
      description="Preview a real dashboard or card under any viewer's token."
      footer={footer}
      onSubmit={save}
      onClose={onClose}
    >
      <Field label="Connection" hint={connection ? undefined : "Add one under Connections first."}>
        <Select
          value={connection?.id}
          options={connections.map(({ id, name }) => ({ value: id, label: name }))}
          empty="There are no connections yet."
          onChange={(connectionId) => setEmbed({ ...embed, connectionId })}
        />
      </Field>
      <Field label="Embed id" hint="The five characters in Domo's embed dialog, not the page's address.">
        <TextInput value={embed.embedId} onChange={(embedId) => setEmbed({ ...embed, embedId })} />
      </Field>
      <Field label="Kind">
        <Segmented
          value={embed.isCard ? "card" : "dashboard"}
          options={KINDS}
          onChange={(kind) => setEmbed({ ...embed, isCard: kind === "card" })}
        />
      </Field>
    </Dialog>
  );
}
