import {
  ColumnField,
  formOf,
  freeName,
  NameField,
  orDefault,
  type PanelProps,
  RowList,
  SEPARATORS,
  Section,
  SeparatorField,
  Toggle,
} from "./parts";

export function SplitColumnPanel(props: PanelProps<"SplitColumnAction">) {
  const form = formOf(props);
  const { delimiterType, additions } = props.settings;
  // Domo may name a common delimiter instead of giving it.
  const named = SEPARATORS.find(({ label }) => label.toUpperCase() === delimiterType);
  const given = form.adjusted((next) => (named ? { ...next, delimiterType: "" } : next)).at("delimiter");
  const names = additions.map(({ name }) => name);
  return (
    <>
      <ColumnField of={form.at("sourceColumn")} label="Column" />
      <SeparatorField of={orDefault(given, named?.value ?? "")} label="Split at" />
      <Toggle of={form.at("useRegex")} label="Regular expression" />
      <Section title="New columns">
        <RowList
          of={form.at("additions")}
          noun="column"
          blank={{ name: freeName(`Part ${names.length + 1}`, names) }}
          describe={({ name }) => name}
          head={(addition) => <NameField of={addition.at("name")} />}
        />
      </Section>
      <Toggle of={form.at("combineExtraSplits")} label="Keep extra pieces in the last column" />
    </>
  );
}
