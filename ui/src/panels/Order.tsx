import {
  ChoiceField,
  ColumnField,
  formOf,
  Headings,
  Line,
  orDefault,
  type PanelProps,
  RowList,
} from "./parts";

const WIDTHS = "1fr 116px";

export function OrderPanel(props: PanelProps<"Order">) {
  return (
    <RowList
      of={formOf(props).at("orderBy")}
      noun="column"
      blank={{ expression: { type: "Field", name: "" }, orderType: "ASCENDING", invert: false }}
      describe={({ expression }) => expression.name}
      headings={<Headings titles={["Sort by", "Direction"]} widths={WIDTHS} />}
      head={(entry) => (
        <Line widths={WIDTHS}>
          <ColumnField of={entry.at("expression").at("name")} label="Column" hideLabel />
          <ChoiceField
            of={orDefault(entry.at("orderType"), entry.value.invert ? "DESCENDING" : "ASCENDING")}
            label="Direction"
            hideLabel
          />
        </Line>
      )}
    />
  );
}
