import { ColumnField, ColumnList, formOf, type PanelProps, SeparatorField, TextField, Toggle } from "./parts";

export function CombineColumnsPanel(props: PanelProps<"ConcatFields">) {
  const form = formOf(props);
  return (
    <>
      <ColumnList
        of={form.at("fields")}
        columnOf={({ name }) => name}
        entryFor={(name) => ({ name })}
        head={(field) => <ColumnField of={field.at("name")} label="Column" hideLabel />}
      />
      <SeparatorField of={form.at("separator")} label="Put between" placeholder="Nothing" />
      <TextField of={form.at("targetFieldName")} label="Column name" />
      <Toggle of={form.at("removeSelectedFields")} label="Remove the original columns" />
    </>
  );
}
