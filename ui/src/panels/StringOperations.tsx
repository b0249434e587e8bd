import { formOf, type PanelProps } from "./parts";
import { Calculations } from "./shared/Calculations";

export function StringOperationsPanel(props: PanelProps<"StringCalculator">) {
  return <Calculations of={formOf(props).at("calculations")} tile={props} />;
}
