import { formOf, type PanelProps } from "./parts";
import { FormulaList } from "./shared/FormulaList";

export function AddFormulaPanel(props: PanelProps<"ExpressionEvaluator">) {
  return (
    <FormulaList
      of={formOf(props).at("expressions")}
      tile={props}
      placeholder="Type a column or a function"
    />
  );
}
