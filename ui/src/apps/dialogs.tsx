import { type ReactNode, useState } from "react";
import {
  Button,
  columnChoices,
  Dialog,
  Field,
  messageOf,
  Notice,
  NumberInput,
  Select,
  TextArea,
  TextInput,
} from "../components";
import { FILTER_OPERATORS } from "../domo/types";
import { dataTypeOf, describeOperator } from "../host/protocol";
import type { DatasetColumn, PageFilter, PageVariable } from "../platform";

interface EditorProps<Entry> {
  onSave: (entry: Entry) => Promise<void>;
  onClose: () => void;
}

/** `entry` is undefined while the form is incomplete. */
function Editor<Entry>(props: EditorProps<Entry> & { title: string; entry?: Entry; children: ReactNode }) {
  const { title, entry, onSave, onClose, children } = props;
  const [refusal, setRefusal] = useState<string>();
  const submit = () => entry && onSave(entry).catch((error) => setRefusal(messageOf(error)));
  const footer = (
    <>
      <Button variant="quiet" onClick={onClose}>
        Cancel
      </Button>
      <Button variant="primary" type="submit" disabled={!entry}>
        Apply
      </Button>
    </>
  );
  return (
    <Dialog title={title} footer={footer} onSubmit={submit} onClose={onClose}>
      {children}
      {refusal && <Notice tone="error">{refusal}</Notice>}
    </Dialog>
  );
}

/** Only where nothing is lost, so that `007` and very long ids stay as they were typed. */
const asNumber = (text: string) =>
  String(Number(text)) === text && Number.isFinite(Number(text)) ? Number(text) : text;

export function FilterDialog(
  props: EditorProps<PageFilter> & { filter?: PageFilter; columns: DatasetColumn[] },
) {
  const { filter, columns, ...editor } = props;
  const [column, setColumn] = useState(filter?.column);
  const [operator, setOperator] = useState(filter?.operator ?? "IN");
  const [lines, setLines] = useState(filter?.values.join("\n") ?? "");

  const distinct = columns.filter(
    ({ name }, index) => columns.findIndex((other) => other.name === name) === index,
  );
  const type = columns.find(({ name }) => name === column)?.type;
  const dataType = type ? dataTypeOf(type) : filter?.dataType;
  const texts = lines.split("\n").filter((line) => line !== "");
  const values = dataType === "NUMERIC" ? texts.map((text) => asNumber(text.trim())) : texts;
  const entry = column && values.length > 0 ? { column, operator, values, dataType } : undefined;

  return (
    <Editor title="Page filter" entry={entry} {...editor}>
      <Field label="Column">
        <Select
          value={column}
          options={columnChoices(distinct)}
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
    </Editor>
  );
}

export function VariableDialog({
  variable,
  ...editor
}: EditorProps<PageVariable> & { variable?: PageVariable }) {
  const [functionId, setFunctionId] = useState(variable?.functionId ?? null);
  const [text, setText] = useState(String(variable?.value ?? ""));
  const entry = functionId === null ? undefined : { functionId, value: asNumber(text) };

  return (
    <Editor title="Variable" entry={entry} {...editor}>
      <Field label="Function id" hint="The number by which the app knows the variable.">
        <NumberInput value={functionId} min={0} onChange={setFunctionId} />
      </Field>
      <Field label="Value">
        <TextInput value={text} onChange={setText} />
      </Field>
    </Editor>
  );
}
