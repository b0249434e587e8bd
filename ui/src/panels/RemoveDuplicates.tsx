import { ColumnField, ColumnList, formOf, Line, type PanelProps, Section, Toggle } from "./parts";

export function RemoveDuplicatesPanel(props: PanelProps<"Unique">) {
  const keys = formOf(props).at("fields");
  return (
    <Section
      title="Compare"
      hint={keys.value.length === 0 ? "Whole rows, until you choose columns." : "Only these columns."}
    >
      <ColumnList
        of={keys}
        columnOf={({ name }) => name}
        entryFor={(name) => ({ name, caseInsensitive: false })}
        head={(key) => (
          <Line widths="1fr auto">
            <ColumnField of={key.at("name")} label="Column" hideLabel />
            <Toggle of={key.at("caseInsensitive")} label="Ignore case" />
          </Line>
        )}
        isUnordered
      />
    </Section>
  );
}
