import { formOf, type PanelProps } from "./parts";
import { Calculations } from "./shared/Calculations";

export function CalculatorPanel(props: PanelProps<"NumericCalculator">) {
  return <Calculations of={formOf(props).at("calculations")} tile={props} />;
}
