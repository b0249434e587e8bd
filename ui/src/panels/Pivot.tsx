import { Button, Notice, plural } from "../components";
import {
  ChoiceField,
  ColumnField,
  ColumnsField,
  formOf,
  Headings,
  Line,
  namedAfter,
  namesIn,
  type PanelProps,
  RowList,
  Section,
  TextField,
} from "./parts";

/** What the engine calls the column for rows whose key is null or empty. */
const BLANK_KEY = "(blank)";

export function PivotPanel(props: PanelProps<"Denormaliser">) {
  const form = formOf(props);
  const { fields, group, inlay } = props.settings;
  const valuesFrom = inlay.discoverValuesFrom;
  const discovery = form.at("inlay").at("discoverValuesFrom");
  const found = valuesFrom ? props.outputColumns.slice(group.length + fields.length) : [];

  function listFound() {
    const listed = found.map(({ name, type }) => ({
      fieldName: valuesFrom,
      keyValue: name === BLANK_KEY ? "" : name,
      targetName: name,
      targetType: type,
    }));
    form.patch({ fields: [...fields, ...listed], inlay: { discoverValuesFrom: "" } });
  }

  return (
    <>
      <ColumnsField
        of={namesIn(form.at("group"))}
        label="One row for each"
        placeholder="Nothing: one row in all"
      />
      <ColumnField of={form.at("keyField")} label="Column names from" />
      <ColumnField
        // While nothing is listed, choosing a column here is the quick cure for that fault.
        of={fields.length === 0 && !valuesFrom ? discovery.reportedAt("fields") : discovery}
        label="Values from"
        hint="With a column here, each name found in the data gets a column of its values."
        none={valuesFrom || fields.length > 0 ? "Only the listed columns" : undefined}
      />
      {found.length > 0 && (
        <Notice>
          Found {plural(found.length, "column")} in the data. Domo needs them listed.
          <div className="panel-wrap">
            <Button size="small" onClick={listFound}>
              List them
            </Button>
          </div>
        </Notice>
      )}
      <Section title="Listed columns" hint="These are made whether or not the data has them.">
        <RowList
          of={form.at("fields").reportedAt(fields.length === 0 ? "fields list" : "fields")}
          noun="column"
          blank={{
            fieldName: fields.at(-1)?.fieldName ?? valuesFrom,
            keyValue: "",
            targetName: "",
            targetType: "",
          }}
          describe={({ targetName, keyValue }) => targetName || keyValue}
          headings={<Headings titles={["Label", "Values from"]} />}
          head={(field) => (
            <Line>
              <TextField
                of={namedAfter(field, "targetName", ({ keyValue }) => keyValue).at("keyValue")}
                label="Label"
                hideLabel
                placeholder="null or empty"
              />
              <ColumnField of={field.at("fieldName")} label="Values from" hideLabel />
            </Line>
          )}
          more={(field) => (
            <Line>
              <TextField
                of={field.at("targetName")}
                label="Column name"
                placeholder={field.value.keyValue || BLANK_KEY}
              />
              <ChoiceField of={field.at("targetType")} label="Type" none="As the values" />
            </Line>
          )}
          usesMore={({ targetName, keyValue }) => ![keyValue, "", BLANK_KEY].includes(targetName)}
        />
      </Section>
    </>
  );
}
