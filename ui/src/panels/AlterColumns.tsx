import { formOf, Line, type PanelProps, RowList, Toggle } from "./parts";
import { ChangedColumn, Format, hasFormat, NewName, NewType, unchanged } from "./shared/columnChanges";

export function AlterColumnsPanel(props: PanelProps<"Metadata">) {
  return (
    <RowList
      of={formOf(props).at("fields")}
      noun="column"
      blank={unchanged("")}
      describe={({ name }) => name}
      head={(change) => <ChangedColumn of={change} />}
      body={(change) => (
        <>
          {!change.value.remove && (
            <Line>
              <NewName of={change} />
              <NewType of={change} />
            </Line>
          )}
          <Toggle of={change.at("remove")} label="Remove this column" />
        </>
      )}
      more={(change) => change.value.type && !change.value.remove && <Format of={change} />}
      usesMore={hasFormat}
      isUnordered
    />
  );
}
