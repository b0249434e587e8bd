import { ColumnsField, formOf, type PanelProps, TextField } from "./parts";

export function StoreColumnsPanel(props: PanelProps<"StashAction">) {
  const form = formOf(props);
  return (
    <>
      <ColumnsField
        of={form.at("selection")}
        label="Columns to pass on"
        hint="The rest are stored until a Restore Columns tile."
      />
      <TextField of={form.at("stashName")} label="Store as" placeholder={props.tile.name} />
    </>
  );
}
