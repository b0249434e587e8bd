import {
  ChoiceField,
  ColumnField,
  columnsAbove,
  formOf,
  Line,
  NameField,
  namedAfter,
  orDefault,
  type PanelProps,
  RowList,
  TextField,
  Toggle,
} from "./parts";

export function JsonExpanderPanel(props: PanelProps<"JsonExpandAction">) {
  const operations = formOf(props).at("operations");
  const names = operations.value.map(({ name }) => name);
  const columnsAt = columnsAbove(names, props);
  const sourceColumn = operations.value.at(-1)?.sourceColumn ?? "";
  return (
    <RowList
      of={operations}
      noun="value"
      blank={{ sourceColumn, path: "", name: "", type: "STRING", toRows: false }}
      describe={({ name }) => name}
      head={(operation) => (
        <Line>
          <NameField of={operation.at("name")} />
          <ChoiceField of={orDefault(operation.at("type"), "STRING")} label="Type" hideLabel />
        </Line>
      )}
      body={(operation, index) => (
        <>
          <ColumnField of={operation.at("sourceColumn")} label="JSON column" columns={columnsAt(index)} />
          <TextField
            of={namedAfter(operation, "name", ({ path }) => path.replace(/^[$.]+/, "")).at("path")}
            label="Path"
            placeholder="The whole value"
            hint="Such as customer.phones[0]"
          />
          <Toggle of={operation.at("toRows")} label="A row for each item of a list" />
        </>
      )}
    />
  );
}
