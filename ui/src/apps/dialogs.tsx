import { useState } from "react";
import { columnChoices, Field, NumberInput, Select, TextArea, TextInput } from "../components";
import { asNumber } from "../data/format";
import { FormDialog } from "../data/parts";
import { FILTER_OPERATORS } from "../domo/types";
import { dataTypeOf, describeOperator } from "../host/protocol";
import type { DatasetColumn, PageFilter, PageVariable } from "../platform";

interface EditorProps<Entry> {
  onSave: (entry: Entry) => Promise<void>;
  onClose: () => void;
}

export function FilterDialog(
  props: EditorProps<PageFilter> & { filter?: PageFilter; columns: DatasetColumn[] },
) {
  const { filter, columns, onSave, onClose } = props;
  const [column, setColumn] = useState(filter?.column);
  const [operator, setOperator] = useState(filter?.operator ?? "IN");
  const [lines, setLines] = useState(filter?.values.join("\n") ?? "");

  const type = columns.find(({ name }) => name === column)?.type;
  const dataType = type ? dataTypeOf(type) : filter?.dataType;
  const texts = lines.split("\n").filter((line) => line !== "");
  const values = dataType === "NUMERIC" ? texts.map((text) => asNumber(text.trim())) : texts;
  const entry = column && values.length > 0 ? { column, operator, values, dataType } : undefined;

  return (
    <FormDialog title="Page filter" action="Apply" save={entry && (() => onSave(entry))} onClose={onClose}>
      <Field label="Column">
        <Select
          value={column}
          options={columnChoices(columns)}
          empty="Choose a dataset for the app first."
          onChange={setColumn}
        />
      </Field>
      <Field label="Operator">
        <Select
          value={operator}
          options={FILTER_OPERATORS.map((value) => ({ value, label: describeOperator(value) }))}
          onChange={setOperator}
        />
      </Field>
      <Field label="Values" hint="One on each line.">
        <TextArea value={lines} onChange={setLines} />
      </Field>
    </FormDialog>
  );
}

export function VariableDialog({
  variable,
  onSave,
  onClose,
}: EditorProps<PageVariable> & { variable?: PageVariable }) {
  const [functionId, setFunctionId] = useState(variable?.functionId ?? null);
  const [text, setText] = useState(String(variable?.value ?? ""));
  const entry = functionId === null ? undefined : { functionId, value: asNumber(text) };

  return (
    <FormDialog title="Variable" action="Apply" save={entry && (() => onSave(entry))} onClose={onClose}>
      <Field label="Function id" hint="The number by which the app knows the variable.">
        <NumberInput value={functionId} min={0} onChange={setFunctionId} />
      </Field>
      <Field label="Value">
        <TextInput value={text} onChange={setText} />
      </Field>
    </FormDialog>
  );
}
