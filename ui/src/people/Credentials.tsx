import { KeyRound, Plus } from "lucide-react";
import { useState } from "react";
import { Button, confirmDanger, Dialog, EmptyState, Field, MultiSelect, TextInput } from "../components";
import { formatMoment } from "../data/format";
import { FormDialog, Heading, Listing, RowActions } from "../data/parts";
import { backend, type Credential, type CredentialKind, type NewCredential } from "../platform";
import { Copyable } from "./Copyable";
import { changed, OWNER_ID, type SectionProps } from "./directory";
import { UserPicker } from "./pickers";

const KINDS: Record<CredentialKind, string> = { client: "OAuth client", developerToken: "Developer token" };

const PURPOSES: Record<CredentialKind, string> = {
  client: "A client is for embeds and the public API.",
  developerToken: "A token is for SCIM and the DataFlow API.",
};

export function Credentials({ directory }: SectionProps) {
  const [adding, setAdding] = useState<CredentialKind>();

  async function revoke({ id, name }: Credential) {
    const message = "Whatever uses it stops working at once.";
    if (await confirmDanger(`Revoke “${name}”?`, message, "Revoke"))
      await changed(backend.revokeCredential(id));
  }

  return (
    <section className="people-detail">
      <Heading title="Clients and tokens" detail="How other programs sign in to the local instance.">
        <Button icon={Plus} onClick={() => setAdding("client")}>
          New client
        </Button>
        <Button icon={Plus} onClick={() => setAdding("developerToken")}>
          New token
        </Button>
      </Heading>
      <div className="detail-scroll">
        {directory.credentials.length === 0 ? (
          <EmptyState icon={KeyRound} title="No clients or tokens yet">
            {PURPOSES.client} {PURPOSES.developerToken}
          </EmptyState>
        ) : (
          <Listing label="Credentials" headings={["Name", "Kind", "Acts as", "Made", ""]}>
            {directory.credentials.map((credential) => {
              const { id, name, kind, scopes, userName, createdAt } = credential;
              return (
                <tr key={id}>
                  <td>
                    {name}
                    {kind === "client" && <p className="muted small">{id}</p>}
                  </td>
                  <td>
                    <span className="listing-tight">{KINDS[kind]}</span>
                    {kind === "client" && (
                      <p className="muted small">
                        {scopes.length === directory.scopes.length ? "All scopes" : scopes.join(", ")}
                      </p>
                    )}
                  </td>
                  <td className="people-email">{userName}</td>
                  <td className="muted listing-tight">{formatMoment(createdAt)}</td>
                  <RowActions>
                    <Button size="small" aria-label={`Revoke ${name}`} onClick={() => revoke(credential)}>
                      Revoke
                    </Button>
                  </RowActions>
                </tr>
              );
            })}
          </Listing>
        )}
      </div>
      {adding && (
        <CredentialDialog directory={directory} kind={adding} onClose={() => setAdding(undefined)} />
      )}
    </section>
  );
}

interface CredentialDialogProps extends SectionProps {
  kind: CredentialKind;
  user?: number;
  onClose: () => void;
}

/** Makes a client or a token, and then shows its secret for the only time. */
export function CredentialDialog({
  directory,
  kind,
  user: suggested = OWNER_ID,
  onClose,
}: CredentialDialogProps) {
  const [name, setName] = useState("");
  const [user, setUser] = useState(suggested);
  const [scopes, setScopes] = useState(directory.scopes);
  const [made, setMade] = useState<NewCredential>();

  if (made) {
    const done = (
      <Button variant="primary" onClick={onClose}>
        Done
      </Button>
    );
    return (
      <Dialog
        title={name}
        description="Copy it now. Inlay keeps only a hash, and cannot show it again."
        width={600}
        footer={done}
        onClose={onClose}
      >
        {kind === "client" && <Copyable label="Client id" text={made.id} />}
        <Copyable label={kind === "client" ? "Client secret" : "Token"} text={made.secret} />
      </Dialog>
    );
  }

  const save = () => backend.createCredential(kind, user, name.trim(), scopes);
  return (
    <FormDialog
      title={kind === "client" ? "New client" : "New token"}
      action="Create"
      description={PURPOSES[kind]}
      save={save}
      onSaved={setMade}
      onClose={onClose}
    >
      <Field label="Name">
        <TextInput value={name} placeholder="What will use it" onChange={setName} />
      </Field>
      <Field label="Acts as">
        <UserPicker value={user} onChange={(chosen) => setUser(chosen ?? OWNER_ID)} />
      </Field>
      {kind === "client" && (
        <Field label="Scopes">
          <MultiSelect
            value={scopes}
            options={directory.scopes.map((scope) => ({ value: scope, label: scope }))}
            onChange={setScopes}
          />
        </Field>
      )}
    </FormDialog>
  );
}
