import { formOf, type PanelProps } from "./parts";
import { Calculations } from "./shared/Calculations";

export function DateOperationsPanel(props: PanelProps<"DateCalculator">) {
  return <Calculations of={formOf(props).at("calculations")} tile={props} />;
}
