import type { ReactNode } from "react";
import { Disclosure, FieldNote, Segmented } from "../../components";
import { useFaults, useProblem } from "../../designer/panel";
import { useFaultyPath } from "./setting";
import "./panels.css";

/** Fields side by side. Their faults go underneath, at full width. `widths` are CSS grid tracks. */
export function Line({ widths = "1fr 1fr", children }: { widths?: string; children: ReactNode }) {
  return (
    <div className="panel-line" style={{ gridTemplateColumns: widths }}>
      {children}
    </div>
  );
}

interface SectionProps {
  title: string;
  hint?: ReactNode;
  children: ReactNode;
}

export function Section({ title, hint, children }: SectionProps) {
  return (
    <section className="panel-section" aria-label={title}>
      <header>
        <h3 className="eyebrow truncate">{title}</h3>
        {hint && <p className="muted small">{hint}</p>}
      </header>
      {children}
    </section>
  );
}

interface MoreProps {
  title?: string;
  /** Whether something inside is set. It then starts open, as it does for a fault at one of `paths`. */
  isUsed: boolean;
  paths?: string[];
  children: ReactNode;
}

/** Options that few people need. */
export function More({ title = "More options", isUsed, paths = [], children }: MoreProps) {
  const isFaulty = useFaultyPath(...paths) !== undefined;
  return (
    <Disclosure title={title} isNeeded={isUsed || isFaulty}>
      {children}
    </Disclosure>
  );
}

/** The problem of a setting that has no one control, such as a list. */
export function Fault({ path }: { path: string }) {
  return <FieldNote {...useFaults(useProblem(path))} />;
}

interface SwitchProps<Value> {
  label: string;
  value: Value;
  labels: [Value, string][];
  onChange: (value: Value) => void;
}

/** A small choice of how something is given. */
export function Switch<Value extends string>({ labels, ...rest }: SwitchProps<Value>) {
  return (
    <div className="panel-switch">
      <Segmented options={labels.map(([value, label]) => ({ value, label }))} {...rest} />
    </div>
  );
}

/** What stands over each field of a list's lines. An empty title leaves room for an icon. */
export function Headings({ titles, widths }: { titles: string[]; widths?: string }) {
  return (
    <Line widths={widths}>
      {titles.map((title, index) => (
        <span key={index} className="truncate">
          {title}
        </span>
      ))}
    </Line>
  );
}
