import { KeyRound } from "lucide-react";
import { useState } from "react";
import { Button, Field } from "../components";
import { Heading } from "../data/parts";
import { RequestLog } from "../embeds/RequestLog";
import { backend, type LogEntry } from "../platform";
import { Copyable } from "./Copyable";
import { CredentialDialog } from "./Credentials";
import { changed, type SectionProps } from "./directory";
import { UserPicker } from "./pickers";

const isScim = ({ path }: LogEntry) => path.startsWith("/api/identity/");

export function Provisioning({ directory }: SectionProps) {
  const [isAdding, setAdding] = useState(false);
  const { scimUrl, directoryManager } = directory;
  return (
    <section className="people-detail">
      <Heading
        title="Provisioning"
        detail="Send SCIM requests here, as Okta or Entra would send them to Domo."
      >
        <Button icon={KeyRound} onClick={() => setAdding(true)}>
          New token
        </Button>
      </Heading>
      <div className="people-form people-settings">
        <Copyable label="SCIM address" noun="SCIM address" text={scimUrl} />
        <Field label="Manager of directory groups" hint="Only this user's tokens may use /Groups.">
          <UserPicker
            value={directoryManager}
            onChange={(user) => user && changed(backend.setDirectoryManager(user))}
          />
        </Field>
      </div>
      <RequestLog
        filter={isScim}
        empty="SCIM requests show here as they arrive, with what Domo would do differently."
      />
      {isAdding && (
        <CredentialDialog
          directory={directory}
          kind="developerToken"
          user={directoryManager}
          onClose={() => setAdding(false)}
        />
      )}
    </section>
  );
}
