import { useState } from "react";
import type { Column } from "../../components";
import { ColumnField } from "./columns";
import { Formula } from "./fields";
import { Switch } from "./layout";
import { Setting, useFaultyPath } from "./setting";
import { ValueField } from "./ValueField";

const SOURCES = [
  ["column", "Column"],
  ["value", "Value"],
  ["formula", "Formula"],
] as const;

type Source = (typeof SOURCES)[number][0];

interface OperandFieldProps<Key extends string, Entry> {
  of: Setting<Entry>;
  label: string;
  /** The setting behind each way to give it, in the order in which the engine looks at them. */
  sources: [Source, Key][];
  /** The way that is offered while nothing is given. */
  usual: Source;
  columns?: Column[];
  /** What a blank value means. */
  placeholder?: string;
  /** The incoming column whose values are offered. */
  valuesOf?: string;
  /** Takes the place of `of.set`, where a blank value and a missing column are stored differently. */
  onGive?: (entry: Entry, way: Source) => void;
}

/** A column, a value or a formula. Giving one clears the others. */
export function OperandField<Key extends string, Entry extends Record<Key, string>>(
  props: OperandFieldProps<Key, Entry>,
) {
  const { of, label, sources, usual, columns, placeholder, valuesOf = "", onGive = of.set } = props;
  const [picked, setPicked] = useState<Source>();
  // Arrow keys pass through every way, which must not cost what was typed.
  const [setAside, keep] = useState<Partial<Record<Source, string>>>({});
  const [source, key] = sources.find(([, key]) => of.value[key] !== "") ?? [picked ?? usual];
  const text: string = key ? of.value[key] : "";

  function give(way: Source, text: string) {
    setPicked(way);
    const texts = sources.map(([each, key]) => [key, each === way ? text : ""]);
    onGive({ ...of.value, ...Object.fromEntries(texts) }, way);
  }

  const paths = new Map(sources.map(([way, key]) => [way, of.at(key).path]));
  const path = useFaultyPath(...paths.values()) ?? paths.get(source) ?? of.path;
  const field = { label, of: new Setting(of.kind, path, text, (text) => give(source, text)) };

  return (
    <div className="panel-operand">
      <Switch<Source>
        label={`${label} is given as`}
        value={source}
        labels={SOURCES.filter(([way]) => paths.has(way)).map(([way, title]) => [way, title])}
        onChange={(way) => {
          keep({ ...setAside, [source]: text });
          give(way, setAside[way] ?? "");
        }}
      />
      {source === "column" && <ColumnField {...field} columns={columns} />}
      {source === "value" && <ValueField {...field} column={valuesOf} placeholder={placeholder} />}
      {source === "formula" && <Formula {...field} columns={columns} />}
    </div>
  );
}
