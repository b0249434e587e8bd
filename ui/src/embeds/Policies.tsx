/** A dataset's row policies, for its page. */

import { Pencil, Plus, ShieldCheck, Trash2 } from "lucide-react";
import { useState } from "react";
import {
  Badge,
  Button,
  Checkbox,
  type Choice,
  columnChoices,
  confirmDanger,
  Dialog,
  EmptyState,
  Field,
  formatCount,
  IconButton,
  messageOf,
  Notice,
  plural,
  Select,
  TextInput,
  useLoaded,
} from "../components";
import { AudiencePicker } from "../people/pickers";
import { backend, type Dataset, type Policy, type PolicyFilter, type PolicyOperator } from "../platform";
import { ListSection } from "./ListSection";
import { ValuesInput } from "./ValuesInput";

const OPERATORS: Record<PolicyOperator, string> = {
  EQUALS: "equals",
  CONTAINS: "contains",
  BEGINS_WITH: "begins with",
  ENDS_WITH: "ends with",
  LIKE: "is like",
  GREATER_THAN: "is above",
  GREATER_THAN_EQUAL: "is at least",
  LESS_THAN: "is below",
  LESS_THAN_EQUAL: "is at most",
  BETWEEN: "is between",
};
const OPERATOR_CHOICES = Object.entries(OPERATORS).map(([value, label]) => ({
  value,
  label,
})) as Choice<PolicyOperator>[];

function describe({ column, operator, values, not }: PolicyFilter): string {
  const test = `${column} ${OPERATORS[operator]} ${values.join(operator === "BETWEEN" ? " and " : " or ")}`;
  return not ? `not (${test})` : test;
}

function audienceOf({ users, groups }: Policy): string {
  const parts = [
    users.length > 0 && plural(users.length, "user"),
    groups.length > 0 && plural(groups.length, "group"),
  ];
  return parts.filter(Boolean).join(", ") || "Tokens that name it";
}

function blankFilter({ columns }: Dataset): PolicyFilter {
  const column = columns.find(({ type }) => type === "STRING") ?? columns[0];
  return { column: column?.name ?? "", operator: "EQUALS", values: [], not: false };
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

  const blank: Policy = {
    id: 0,
    type: "user",
    name: "",
    filters: [blankFilter(dataset)],
    users: [],
    groups: [],
    virtualUsers: [],
  };
  return (
    <div className="stack embeds-policies">
      <div className="row">
        <div className="grow">
          <Checkbox
            label="Enforce row policies"
            hint="People see only the rows that their policies give them. Admins and the dataset's owner see all."
            checked={value.isEnabled}
            onChange={(isEnabled) => backend.setPdpEnabled(dataset.id, isEnabled).then(refresh)}
          />
        </div>
        <Button icon={Plus} onClick={() => setEdited(blank)}>
          Add policy
        </Button>
      </div>
      {value.policies.length === 0 ? (
        <EmptyState icon={ShieldCheck} title="No row policies">
          A policy gives some of the rows to users, to groups, or to an embed token that names it.
        </EmptyState>
      ) : (
        <table className="table" aria-label="Row policies">
          <thead>
            <tr>
              {["Id", "Name", "Rows where", "For", "Rows"].map((heading) => (
                <th key={heading}>{heading}</th>
              ))}
              <td />
            </tr>
          </thead>
          <tbody className="selectable">
            {value.policies.map(({ policy, rows }) => (
              <tr key={policy.id}>
                <td className="muted">{policy.id}</td>
                <td>{policy.name}</td>
                <td>{policy.filters.map(describe).join(", and ") || "All rows"}</td>
                <td className="muted">{audienceOf(policy)}</td>
                <td>
                  {rows === null ? <Badge tone="error">No longer fits the columns</Badge> : formatCount(rows)}
                </td>
                <td>
                  <span className="row">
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
                  </span>
                </td>
              </tr>
            ))}
          </tbody>
        </table>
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

interface PolicyDialogProps {
  dataset: Dataset;
  initial: Policy;
  onSaved: () => void;
  onClose: () => void;
}

function PolicyDialog({ dataset, initial, onSaved, onClose }: PolicyDialogProps) {
  const [policy, setPolicy] = useState(initial);
  const [error, setError] = useState<string>();
  const change = (changes: Partial<Policy>) => setPolicy({ ...policy, ...changes });
  const save = () =>
    backend
      .savePolicy(dataset.id, policy)
      .then(onSaved)
      .then(onClose, (error) => setError(messageOf(error)));

  const footer = (
    <>
      <Button variant="quiet" onClick={onClose}>
        Cancel
      </Button>
      <Button type="submit" variant="primary">
        Save policy
      </Button>
    </>
  );
  return (
    <Dialog
      title={initial.id ? "Edit policy" : "New policy"}
      width={560}
      footer={footer}
      onSubmit={save}
      onClose={onClose}
    >
      <Field label="Policy name">
        <TextInput value={policy.name} onChange={(name) => change({ name })} />
      </Field>
      <ListSection
        title="Rows that pass every rule"
        noun="rule"
        hint="With no rules, the policy gives all rows."
        items={policy.filters}
        blank={blankFilter(dataset)}
        onChange={(filters) => change({ filters })}
      >
        {(filter, onChange) => (
          <>
            <div className="embeds-even">
              <Select
                label="Column"
                value={filter.column}
                options={columnChoices(dataset.columns)}
                onChange={(column) => onChange({ ...filter, column })}
              />
              <Select
                label="Operator"
                value={filter.operator}
                options={OPERATOR_CHOICES}
                onChange={(operator) => onChange({ ...filter, operator })}
              />
              <Checkbox label="Not" checked={filter.not} onChange={(not) => onChange({ ...filter, not })} />
            </div>
            <ValuesInput
              label="Values"
              values={filter.values}
              onChange={(values) => onChange({ ...filter, values })}
            />
          </>
        )}
      </ListSection>
      <AudiencePicker users={policy.users} groups={policy.groups} onChange={change} />
      {error && <Notice tone="error">{error}</Notice>}
    </Dialog>
  );
}
