import { useState } from "react";
import { Checkbox, columnChoices, Field, Select, TextInput } from "../components";
import { ColumnValuesInput } from "../embeds/ColumnValuesInput";
import { ListSection } from "../embeds/ListSection";
import { AudiencePicker } from "../people/pickers";
import { backend, type Dataset, type Policy, type PolicyFilter, type PolicyOperator } from "../platform";
import { FormDialog } from "./parts";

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
  value: value as PolicyOperator,
  label,
}));

/** Text is quoted, so that one value with a comma in it does not pass for two. */
export function describeRule({ column, operator, values, not }: PolicyFilter): string {
  const spelled = values.map((value) => (/^-?[\d.]+$/.test(value) ? value : `“${value}”`));
  const test = `${column} ${OPERATORS[operator]} ${spelled.join(operator === "BETWEEN" ? " and " : " or ")}`;
  return not ? `not (${test})` : test;
}

function blankRule({ columns }: Dataset): PolicyFilter {
  const column = columns.find(({ type }) => type === "STRING") ?? columns[0];
  return { column: column?.name ?? "", operator: "EQUALS", values: [], not: false };
}

export const blankPolicy = (dataset: Dataset): Policy => ({
  id: 0,
  type: "user",
  name: "",
  filters: [blankRule(dataset)],
  users: [],
  groups: [],
  virtualUsers: [],
});

interface PolicyDialogProps {
  dataset: Dataset;
  initial: Policy;
  onSaved: () => void;
  onClose: () => void;
}

export function PolicyDialog({ dataset, initial, onSaved, onClose }: PolicyDialogProps) {
  const [policy, setPolicy] = useState(initial);
  const change = (changes: Partial<Policy>) => setPolicy({ ...policy, ...changes });
  return (
    <FormDialog
      title={initial.id ? "Edit policy" : "New policy"}
      action="Save policy"
      width={560}
      save={() => backend.savePolicy(dataset.id, policy).then(onSaved)}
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
        blank={blankRule(dataset)}
        onChange={(filters) => change({ filters })}
      >
        {(rule, onChange) => (
          <>
            <div className="embeds-even">
              <Select
                label="Column"
                value={rule.column}
                options={columnChoices(dataset.columns)}
                onChange={(column) => onChange({ ...rule, column })}
              />
              <Select
                label="Operator"
                value={rule.operator}
                options={OPERATOR_CHOICES}
                onChange={(operator) => onChange({ ...rule, operator })}
              />
              <Checkbox label="Not" checked={rule.not} onChange={(not) => onChange({ ...rule, not })} />
            </div>
            <ColumnValuesInput
              datasets={[dataset]}
              column={rule.column}
              values={rule.values}
              onChange={(values) => onChange({ ...rule, values })}
            />
          </>
        )}
      </ListSection>
      <AudiencePicker users={policy.users} groups={policy.groups} onChange={change} />
    </FormDialog>
  );
}
