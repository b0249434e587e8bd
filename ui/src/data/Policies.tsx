/** A dataset's row policies. */

import { Pencil, Plus, ShieldCheck, Trash2 } from "lucide-react";
import { useState } from "react";
import {
  Badge,
  Button,
  Checkbox,
  confirmDanger,
  EmptyState,
  formatCount,
  IconButton,
  Notice,
  plural,
  useLoaded,
} from "../components";
import { backend, type Dataset, type Policy } from "../platform";
import { blankPolicy, describeRule, PolicyDialog } from "./PolicyDialog";
import { Listing, RowActions } from "./parts";

function audienceOf({ users, groups }: Policy): string {
  const parts = [
    users.length > 0 && plural(users.length, "user"),
    groups.length > 0 && plural(groups.length, "group"),
  ];
  return parts.filter(Boolean).join(", ") || "Tokens that name it";
}

function RowCount({ rows }: { rows: number | null }) {
  if (rows === null) return <Badge tone="error">No longer fits the columns</Badge>;
  return rows === 0 ? <Badge tone="warning">No row matches</Badge> : formatCount(rows);
}

export function Policies({ dataset }: { dataset: Dataset }) {
  const [changes, setChanges] = useState(0);
  const [edited, setEdited] = useState<Policy>();
  const { value, error } = useLoaded(
    () => backend.datasetPolicies(dataset.id),
    [dataset.id, dataset.version, changes],
  );
  const refresh = () => setChanges((count) => count + 1);
  if (!value) return error && <Notice tone="error">{error}</Notice>;

  async function remove({ id, name }: Policy) {
    const message = "Its users lose these rows, and embed tokens that name it are refused.";
    if (await confirmDanger(`Delete “${name}”?`, message, "Delete"))
      await backend.deletePolicy(dataset.id, id).then(refresh);
  }

  const isForPeople = value.policies.some(({ policy }) => policy.users.length + policy.groups.length > 0);
  return (
    <div className="detail-scroll">
      <div className="row">
        <div className="grow">
          <Checkbox
            label="Enforce row policies"
            hint="People see only the rows that their policies give them. Admins and the dataset's owner see all."
            checked={value.isEnabled}
            onChange={(isEnabled) => backend.setPdpEnabled(dataset.id, isEnabled).then(refresh)}
          />
        </div>
        <Button icon={Plus} onClick={() => setEdited(blankPolicy(dataset))}>
          Add policy
        </Button>
      </div>
      {isForPeople && !value.isEnabled && (
        <Notice tone="warning">Users and groups still see every row, until you enforce row policies.</Notice>
      )}
      {value.policies.length === 0 ? (
        <EmptyState icon={ShieldCheck} title="No row policies">
          A policy gives some of the rows to users, to groups, or to an embed token that names it.
        </EmptyState>
      ) : (
        <Listing
          label="Row policies"
          headings={["Id", "Name", "Rows where", "For", "Rows", ""]}
          numbers={["Rows"]}
        >
          {value.policies.map(({ policy, rows }) => (
            <tr key={policy.id}>
              <td className="muted listing-tight">{policy.id}</td>
              <td>{policy.name}</td>
              <td className="listing-half">
                {policy.filters.map(describeRule).join(", and ") || "All rows"}
              </td>
              <td className="muted listing-tight">{audienceOf(policy)}</td>
              <td className="listing-number">
                <RowCount rows={rows} />
              </td>
              <RowActions>
                <IconButton
                  icon={Pencil}
                  size="small"
                  label={`Edit ${policy.name}`}
                  onClick={() => setEdited(policy)}
                />
                <IconButton
                  icon={Trash2}
                  size="small"
                  label={`Delete ${policy.name}`}
                  onClick={() => remove(policy)}
                />
              </RowActions>
            </tr>
          ))}
        </Listing>
      )}
      {edited && (
        <PolicyDialog
          dataset={dataset}
          initial={edited}
          onSaved={refresh}
          onClose={() => setEdited(undefined)}
        />
      )}
    </div>
  );
}
