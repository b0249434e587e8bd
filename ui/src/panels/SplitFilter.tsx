import { Formula, formOf, freeName, type PanelProps, RowList, TextField } from "./parts";
import { OptionalOutput } from "./shared/OptionalOutput";

export function SplitFilterPanel(props: PanelProps<"SplitFilter">) {
  const form = formOf(props);
  const names = props.settings.branches.map(({ table }) => table);
  return (
    <>
      <RowList
        of={form.at("branches")}
        noun="branch"
        blank={{ predicate: "", table: freeName(`Branch ${names.length + 1}`, names) }}
        describe={({ table }) => table}
        head={(branch, index) => (
          <TextField
            of={branch.at("table")}
            label="Output name"
            hideLabel
            placeholder={`Branch ${index + 1}`}
          />
        )}
        body={(branch) => (
          <Formula
            of={branch.at("predicate")}
            label="Condition"
            hideLabel
            placeholder="True for the rows that go here"
          />
        )}
      />
      <OptionalOutput of={form.at("elseTable")} label="All other rows" usualName={freeName("Other", names)} />
    </>
  );
}
