import { ChoiceField, formOf, Line, NameField, OperandField, type PanelProps, RowList } from "./parts";

export function AddConstantsPanel(props: PanelProps<"Constant">) {
  return (
    <RowList
      of={formOf(props).at("fields")}
      noun="constant"
      blank={{ name: "", type: "STRING", value: "", expr: "" }}
      describe={({ name }) => name}
      head={(constant) => (
        <Line>
          <NameField of={constant.at("name")} />
          <ChoiceField of={constant.at("type")} label="Type" hideLabel placeholder="Type…" />
        </Line>
      )}
      body={(constant) => (
        <OperandField
          of={constant}
          label="Constant"
          sources={[
            ["value", "value"],
            ["formula", "expr"],
          ]}
          usual="value"
          placeholder="null"
        />
      )}
    />
  );
}
