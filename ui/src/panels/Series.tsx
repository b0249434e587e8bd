import { CountField, formOf, type PanelProps, Section } from "./parts";
import { FormulaList } from "./shared/FormulaList";

export function SeriesPanel(props: PanelProps<"ExpressionRowGenerator">) {
  const form = formOf(props);
  return (
    <>
      <CountField of={form.at("rowCount")} label="Number of rows" />
      <Section title="Columns" hint="ROW_NUMBER() counts the rows from 1.">
        <FormulaList of={form.at("expressions")} tile={props} placeholder="ROW_NUMBER()" />
      </Section>
    </>
  );
}
