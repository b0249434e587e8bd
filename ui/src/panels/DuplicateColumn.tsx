import { ArrowRight } from "lucide-react";
import {
  ColumnField,
  columnsAbove,
  formOf,
  Headings,
  Line,
  NameField,
  namedAfter,
  type PanelProps,
  RowList,
} from "./parts";

const WIDTHS = "1fr 14px 1fr";

export function DuplicateColumnPanel(props: PanelProps<"SetValueField">) {
  const copies = formOf(props).at("fields");
  const names = copies.value.map(({ name }) => name);
  const columnsAt = columnsAbove(names, props);
  return (
    <RowList
      of={copies}
      noun="copy"
      blank={{ name: "", replaceby: "" }}
      describe={({ name }) => name}
      headings={<Headings titles={["Copy", "", "Into"]} widths={WIDTHS} />}
      head={(copy, index) => (
        <Line widths={WIDTHS}>
          <ColumnField
            of={namedAfter(copy, "name", ({ replaceby }) => `${replaceby} copy`).at("replaceby")}
            label="Column"
            hideLabel
            columns={columnsAt(index)}
          />
          <ArrowRight aria-hidden />
          <NameField of={copy.at("name")} />
        </Line>
      )}
    />
  );
}
