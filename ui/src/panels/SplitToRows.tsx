import { ColumnField, formOf, type PanelProps, Section, SeparatorField, TextField, Toggle } from "./parts";

export function SplitToRowsPanel(props: PanelProps<"InlaySplitToRows">) {
  const form = formOf(props);
  return (
    <>
      <ColumnField of={form.at("sourceColumn")} label="Column" />
      <SeparatorField of={form.at("delimiter")} label="Split at" />
      <Toggle of={form.at("useRegex")} label="Regular expression" />
      <Section title="Pieces">
        <TextField of={form.at("targetColumn")} label="Write to" placeholder="The same column" />
        <div className="panel-wrap">
          <Toggle of={form.at("trim")} label="Trim spaces" />
          <Toggle of={form.at("skipEmpty")} label="Skip empty pieces" />
        </div>
      </Section>
    </>
  );
}
