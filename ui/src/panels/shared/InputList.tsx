import { Table2 } from "lucide-react";
import { plural } from "../../components";
import type { PanelInput } from "../../designer/panel";
import { Section } from "../parts";

export function InputList({ title, inputs }: { title: string; inputs: PanelInput[] }) {
  if (inputs.length === 0) return null;
  return (
    <Section title={title}>
      {inputs.map(({ name, columns }, index) => (
        <p key={index} className="row">
          <Table2 className="muted" aria-hidden />
          <span className="grow truncate selectable">{name}</span>
          {columns.length > 0 && <span className="muted small">{plural(columns.length, "column")}</span>}
        </p>
      ))}
    </Section>
  );
}
