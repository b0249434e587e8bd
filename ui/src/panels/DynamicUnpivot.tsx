import { ColumnsField, formOf, Line, type PanelProps, TextField } from "./parts";

export function DynamicUnpivotPanel(props: PanelProps<"NormalizeAll">) {
  const form = formOf(props);
  return (
    <>
      <ColumnsField
        of={form.at("idFields")}
        label="Columns to keep"
        placeholder="None"
        hint="All others become rows, even those that the input gains later."
      />
      <Line>
        <TextField of={form.at("keyField")} label="Label column" />
        <TextField of={form.at("valueField")} label="Value column" />
      </Line>
    </>
  );
}
