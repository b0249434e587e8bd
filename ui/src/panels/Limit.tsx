import { CountField, formOf, Line, type PanelProps } from "./parts";

export function LimitPanel(props: PanelProps<"Limit">) {
  const form = formOf(props);
  return (
    <Line>
      <CountField of={form.at("limit")} label="Rows to keep" placeholder="All" />
      <CountField of={form.at("offset")} label="Rows to skip first" placeholder="0" />
    </Line>
  );
}
