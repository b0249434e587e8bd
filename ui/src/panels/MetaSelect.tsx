import { ColumnField, Fault, formOf, orDefault, type PanelProps, Section } from "./parts";
import { InputPair } from "./shared/InputPair";

export function MetaSelectPanel(props: PanelProps<"MetaSelectAction">) {
  const form = formOf(props);
  const columns = props.inputs[1]?.columns ?? [];
  return (
    <>
      <InputPair
        tile={props.tile}
        inputs={props.inputs}
        onSwap={(dataInput, configInput) => form.patch({ dataInput, configInput })}
      />
      <Fault path="configInput" />
      <Section title="Configuration" hint="Each of its rows makes one column of the result.">
        <ColumnField of={orDefault(form.at("nameField"), "name")} label="Names" columns={columns} />
        <ColumnField
          of={orDefault(form.at("exprField"), "expr")}
          label="Expressions"
          columns={columns}
          hint="Get Schema gives them, and EXPR_PARSE makes them from text."
        />
        <ColumnField of={form.at("typeField")} label="Types" columns={columns} none="Each expression's own" />
      </Section>
    </>
  );
}
