import { Pencil, Plus, Trash2 } from "lucide-react";
import { useState } from "react";
import { Badge, Button, Checkbox, confirmDanger, Field, IconButton, TextInput } from "../components";
import { FormDialog, Heading, Listing, RowActions } from "../data/parts";
import { backend, type Grant, type Role } from "../platform";
import { changed, type SectionProps } from "./directory";

const GRANT_HINTS: Record<Grant, string> = {
  manageUsers: "Create, change and delete users. SCIM needs it.",
  manageRoles: "Give users their roles. SCIM needs it.",
  manageGroups: "Create, change and delete groups. SCIM needs it for groups.",
  manageDatasets: "Change any dataset, and see all of its rows.",
  editDatasets: "Create datasets and change one's own.",
  manageDataflows: "Change and run any flow of the DataFlow API.",
  editDataflows: "Create flows through the API, and change and run one's own.",
};

export function Roles({ directory }: SectionProps) {
  const [edited, setEdited] = useState<Role | "new">();

  async function remove({ id, name }: Role) {
    if (await confirmDanger(`Delete “${name}”?`, "This cannot be undone.", "Delete"))
      await changed(backend.deleteRole(id));
  }

  return (
    <section className="people-detail">
      <Heading
        title="Roles and grants"
        detail="Each user has one role. Its grants decide what their clients and tokens may do."
      >
        <Button variant="primary" icon={Plus} onClick={() => setEdited("new")}>
          New role
        </Button>
      </Heading>
      <div className="detail-scroll">
        <Listing label="Roles" headings={["Role", "Id", "Grants", ""]}>
          {directory.roles.map((role) => (
            <tr key={role.id}>
              <td className="people-role">{role.name}</td>
              <td className="muted listing-tight">{role.id}</td>
              <td>
                <span className="people-badges">
                  {directory.grants.map(
                    ([grant, title]) => role.grants.includes(grant) && <Badge key={grant}>{title}</Badge>,
                  )}
                  {role.grants.length === 0 && <span className="muted">Can only read</span>}
                </span>
              </td>
              <RowActions>
                {role.isSystem ? (
                  <span className="muted small">Built in</span>
                ) : (
                  <>
                    <IconButton
                      icon={Pencil}
                      size="small"
                      label={`Edit ${role.name}`}
                      onClick={() => setEdited(role)}
                    />
                    <IconButton
                      icon={Trash2}
                      size="small"
                      label={`Delete ${role.name}`}
                      onClick={() => remove(role)}
                    />
                  </>
                )}
              </RowActions>
            </tr>
          ))}
        </Listing>
      </div>
      {edited && (
        <RoleDialog
          directory={directory}
          role={edited === "new" ? undefined : edited}
          onClose={() => setEdited(undefined)}
        />
      )}
    </section>
  );
}

function RoleDialog({ directory, role, onClose }: SectionProps & { role?: Role; onClose: () => void }) {
  const [name, setName] = useState(role?.name ?? "");
  const [grants, setGrants] = useState(role?.grants ?? []);
  const save = () => backend.saveRole(role?.id ?? null, name.trim(), grants);
  return (
    <FormDialog title={role ? "Edit role" : "New role"} action="Save" save={save} onClose={onClose}>
      <Field label="Name">
        <TextInput value={name} onChange={setName} />
      </Field>
      {directory.grants.map(([grant, title]) => (
        <Checkbox
          key={grant}
          label={title}
          hint={GRANT_HINTS[grant]}
          checked={grants.includes(grant)}
          onChange={(isGiven) =>
            setGrants(isGiven ? [...grants, grant] : grants.filter((kept) => kept !== grant))
          }
        />
      ))}
    </FormDialog>
  );
}
