import { ChoiceField, ColumnField, formOf, Line, type PanelProps, RowList } from "./parts";

export function TextFormattingPanel(props: PanelProps<"TextFormatting">) {
  return (
    <RowList
      of={formOf(props).at("fields")}
      noun="column"
      blank={{ name: "", letterCaseMod: "", numberMod: "" }}
      describe={({ name }) => name}
      head={(format) => <ColumnField of={format.at("name")} label="Column" hideLabel />}
      body={(format) => (
        <Line>
          <ChoiceField of={format.at("letterCaseMod")} label="Letters" />
          <ChoiceField of={format.at("numberMod")} label="Digits" />
        </Line>
      )}
    />
  );
}
