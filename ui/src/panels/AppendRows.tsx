import { Select } from "../components";
import { SettingField } from "../designer/panel";
import { ChoiceField, formOf, type PanelProps, Toggle } from "./parts";

export function AppendRowsPanel(props: PanelProps<"UnionAll">) {
  const form = formOf(props);
  const inputs = props.inputs.filter(({ id }) => id);
  // Branches of one tile share its id, so they go by name.
  const options = inputs.map(({ id, name }) => ({
    value: inputs.filter((other) => other.id === id).length > 1 ? name : id,
    label: name,
  }));
  const mode = form
    .adjusted((next) => ({
      ...next,
      schemaSource: next.unionType === "INCLUDE_FROM" ? next.schemaSource || (options[0]?.value ?? "") : "",
    }))
    .at("unionType");
  return (
    <>
      <ChoiceField of={mode} label="Columns to keep" />
      {mode.choice?.value === "INCLUDE_FROM" && (
        <SettingField path="schemaSource" label="Columns from">
          <Select
            value={props.settings.schemaSource}
            options={options}
            empty="No input is connected"
            onChange={form.at("schemaSource").set}
          />
        </SettingField>
      )}
      <Toggle
        of={form.at("strict")}
        label="Fail where types differ"
        hint="Otherwise a column widens to fit every input."
      />
    </>
  );
}
