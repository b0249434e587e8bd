import { formOf, type PanelProps, TextField } from "./parts";

export function GetSchemaPanel(props: PanelProps<"SchemaAction">) {
  const form = formOf(props);
  return (
    <>
      <TextField of={form.at("nameField")} label="Name column" placeholder="name" />
      <TextField of={form.at("typeField")} label="Type column" placeholder="type" />
      <TextField of={form.at("exprField")} label="Expression column" placeholder="expr" />
    </>
  );
}
