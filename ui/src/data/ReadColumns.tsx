/** Each column's detected type, with its own type, date pattern and bad-value rule as overrides. */

import { useState } from "react";
import {
  COLUMN_TYPES,
  CONVERTIBLE_TYPES,
  Field,
  formatCount,
  plural,
  SearchInput,
  Select,
  TextInput,
  TypeIcon,
  typeChoices,
} from "../components";
import type { ColumnOptions, DetectedColumn, ReadOptions, ReadType } from "../platform";

/** More columns than this are reached by searching. */
const MOST_LISTED = 40;

const BAD_VALUES = [
  { value: "fail", label: "Fail" },
  { value: "null", label: "Make null" },
] as const;

interface ReadColumnsProps {
  columns: readonly DetectedColumn[];
  options: ReadOptions;
  onChange: (options: ReadOptions) => void;
}

export function ReadColumns({ columns, options, onChange }: ReadColumnsProps) {
  const [search, setSearch] = useState("");
  const overrides = options.columns ?? [];
  // An override whose column is gone, or whose file will not open, must stay in reach.
  const names = [...new Set([...columns, ...overrides].map(({ name }) => name))];
  const found = names.filter((name) => name.toLowerCase().includes(search.toLowerCase()));
  if (names.length === 0) return null;

  function change(name: string, changed: ColumnOptions | undefined) {
    const others = overrides.filter((override) => override.name !== name);
    onChange({ ...options, columns: changed ? [...others, changed] : others });
  }

  return (
    <div className="stack read-columns">
      <h3 className="eyebrow">Column types</h3>
      {names.length > MOST_LISTED && (
        <SearchInput label="Find a column" value={search} onChange={setSearch} />
      )}
      {found.slice(0, MOST_LISTED).map((name) => (
        <ColumnRow
          key={name}
          name={name}
          detected={columns.find((column) => column.name === name)}
          chosen={overrides.find((override) => override.name === name)}
          onChange={(changed) => change(name, changed)}
        />
      ))}
      {found.length > MOST_LISTED && (
        <p className="muted small">Search to reach {formatCount(found.length - MOST_LISTED)} more.</p>
      )}
    </div>
  );
}

interface ColumnRowProps {
  name: string;
  detected?: DetectedColumn;
  chosen?: ColumnOptions;
  onChange: (chosen: ColumnOptions | undefined) => void;
}

function ColumnRow({ name, detected, chosen, onChange }: ColumnRowProps) {
  const found = chosen ? undefined : detected?.type;
  const automatic = {
    value: "auto",
    label: found ? `Auto: ${COLUMN_TYPES[found].label}` : "Auto",
    icon: found && <TypeIcon type={found} />,
  };
  const type = chosen && (chosen.type ?? detected?.type);
  const isDate = (candidate?: string) => candidate === "DATE" || candidate === "DATETIME";

  function choose(value: string) {
    const datePattern = isDate(value) ? chosen?.datePattern : null;
    onChange(value === "auto" ? undefined : { ...chosen, name, type: value as ReadType, datePattern });
  }

  return (
    <div className="read-column" data-chosen={!!chosen || undefined}>
      <span className="truncate" title={name}>
        {name}
      </span>
      <Select<string>
        label={`Type of ${name}`}
        value={type ?? "auto"}
        options={[automatic, ...typeChoices([...CONVERTIBLE_TYPES, "DURATION"])]}
        onChange={choose}
      />
      {chosen && isDate(type) && (
        <>
          <span className="muted small">Date pattern</span>
          <Field label={`Date pattern of ${name}`} hideLabel>
            <TextInput
              placeholder="Auto, or dd.MM.yyyy"
              value={chosen.datePattern ?? ""}
              onChange={(text) => onChange({ ...chosen, datePattern: text || null })}
            />
          </Field>
        </>
      )}
      {chosen && type !== "STRING" && (
        <>
          <span className="muted small">
            Bad values{chosen.badValues === "null" && detected && `: ${plural(detected.badValues, "null")}`}
          </span>
          <Select
            label={`Bad values of ${name}`}
            value={chosen.badValues ?? "fail"}
            options={BAD_VALUES}
            onChange={(badValues) => onChange({ ...chosen, badValues })}
          />
        </>
      )}
      {!chosen && detected?.textBecause && (
        <p className="muted small read-whole truncate">Text because of “{detected.textBecause}”</p>
      )}
    </div>
  );
}
