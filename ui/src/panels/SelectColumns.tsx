import { ColumnList, formOf, Headings, Line, type PanelProps, Toggle } from "./parts";
import { ChangedColumn, Format, NewName, NewType, unchanged } from "./shared/columnChanges";

export function SelectColumnsPanel(props: PanelProps<"SelectValues">) {
  return (
    <ColumnList
      of={formOf(props).at("fields")}
      columnOf={({ name }) => name}
      entryFor={unchanged}
      headings={<Headings titles={["Column", "New name"]} />}
      head={(change) => (
        <Line>
          <ChangedColumn of={change} />
          <NewName of={change} hideLabel />
        </Line>
      )}
      more={(change) => (
        <>
          <NewType of={change} />
          {change.value.type && <Format of={change} />}
          <Toggle of={change.at("remove")} label="Leave out" />
        </>
      )}
      usesMore={({ type, remove }) => type !== "" || remove}
    />
  );
}
