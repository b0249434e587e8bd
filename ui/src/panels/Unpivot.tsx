import { useState } from "react";
import {
  ColumnField,
  ColumnList,
  formOf,
  Headings,
  Line,
  namedAfter,
  type PanelProps,
  Section,
  TextField,
} from "./parts";

export function UnpivotPanel(props: PanelProps<"Normalizer">) {
  const form = formOf(props);
  const fields = form.at("fields");
  // The name is stored with each column, so until one is chosen only the form knows it.
  const [unstored, setUnstored] = useState("Value");
  const valueName = fields.value[0]?.destField ?? unstored;
  const valueColumn = fields.shownAs(valueName, (name) => {
    setUnstored(name);
    return fields.value.map((field) =>
      field.destField === valueName ? { ...field, destField: name } : field,
    );
  });
  return (
    <>
      <Section title="Turn into rows">
        <ColumnList
          of={fields}
          columnOf={({ sourceField }) => sourceField}
          entryFor={(name) => ({ sourceField: name, typefieldValue: name, destField: valueName })}
          headings={<Headings titles={["Column", "Label"]} />}
          head={(field) => (
            <Line>
              <ColumnField
                of={namedAfter(field, "typefieldValue", ({ sourceField }) => sourceField).at("sourceField")}
                label="Column"
                hideLabel
              />
              <TextField
                of={field.at("typefieldValue")}
                label="Label"
                hideLabel
                placeholder={field.value.sourceField}
              />
            </Line>
          )}
          more={(field) => (
            <TextField
              of={field.at("destField")}
              label="Its value column"
              placeholder={valueName}
              hint="Columns with one label and different value columns share a row."
            />
          )}
          usesMore={({ destField }) => destField !== "" && destField !== valueName}
        />
      </Section>
      <Line>
        <TextField of={form.at("typefield")} label="Label column" />
        <TextField of={valueColumn.reportedAt("fields.0.destField")} label="Value column" />
      </Line>
    </>
  );
}
