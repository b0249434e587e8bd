/** Which dataset stands in for each alias of an app's manifest, and which column for each of its fields. */

import { SquareFunction } from "lucide-react";
import { useState } from "react";
import { columnChoices, Disclosure, Field, plural, Select } from "../components";
import { datasetChoices } from "../data/choices";
import { useDatasets } from "../data/polling";
import type { AliasWiring, AppOverview, Dataset, FieldOverview } from "../platform";
import { changeSettings, SettledInput } from "./Settings";

/** No column's formula is this. */
const BEAST_MODE = "\0";

const formulaFor = (column: string) => `\`${column.replaceAll("`", "``")}\``;

function rewire(id: string, alias: string, edit: (wiring: AliasWiring) => Partial<AliasWiring>) {
  return changeSettings(id, ({ wiring }) => {
    const before = { dataset: null, formulas: {}, ...wiring[alias] };
    return { wiring: { ...wiring, [alias]: { ...before, ...edit(before) } } };
  });
}

export function Wiring({ app: { id, aliases, settings } }: { app: AppOverview }) {
  const datasets = useDatasets().value;
  if (aliases.length === 0) return null;

  return (
    <section className="stack">
      <h3 className="eyebrow">Datasets</h3>
      {aliases.map(({ alias, dataset, fields }) => (
        <div key={alias} className="stack">
          <Field
            label={alias}
            warning={dataset ? null : "The app gets no rows for this alias until it has a dataset."}
          >
            <Select
              value={dataset?.id}
              options={datasets && datasetChoices(datasets)}
              empty="Import a file on the Data page first."
              onChange={(dataset) => rewire(id, alias, () => ({ dataset }))}
            />
          </Field>
          {dataset && fields.length > 0 && (
            <Fields
              dataset={dataset}
              fields={fields}
              formulas={settings.wiring[alias]?.formulas ?? {}}
              onChange={(field, formula) =>
                rewire(id, alias, ({ formulas }) => ({ formulas: { ...formulas, [field]: formula } }))
              }
            />
          )}
        </div>
      ))}
    </section>
  );
}

interface FieldsProps {
  dataset: Dataset;
  fields: FieldOverview[];
  formulas: AliasWiring["formulas"];
  onChange: (field: string, formula: string) => void;
}

function Fields({ dataset, fields, formulas, onChange }: FieldsProps) {
  return (
    <Disclosure
      title={`Columns for its ${plural(fields.length, "field")}`}
      isNeeded={fields.some(({ fault }) => fault)}
    >
      {fields.map((field) => (
        <FieldSource
          key={field.alias}
          field={field}
          dataset={dataset}
          formula={formulas[field.alias] ?? ""}
          onChange={(formula) => onChange(field.alias, formula)}
        />
      ))}
    </Disclosure>
  );
}

interface FieldSourceProps {
  field: FieldOverview;
  dataset: Dataset;
  /** Empty for the manifest's own column. */
  formula: string;
  onChange: (formula: string) => void;
}

function FieldSource({ field, dataset, formula, onChange }: FieldSourceProps) {
  const [hasChosenBeastMode, setChosenBeastMode] = useState(false);
  const choices = [
    { value: "", label: field.column, detail: "As in the manifest" },
    ...columnChoices(dataset.columns.filter(({ name }) => name !== field.column)).map((choice) => ({
      ...choice,
      value: formulaFor(choice.value),
    })),
    { value: BEAST_MODE, label: "Beast Mode", icon: <SquareFunction aria-hidden /> },
  ];
  const isBeastMode = hasChosenBeastMode || !choices.some(({ value }) => value === formula);

  function choose(value: string) {
    setChosenBeastMode(value === BEAST_MODE);
    if (value !== BEAST_MODE) onChange(value);
  }

  return (
    <Field
      label={field.alias}
      error={field.fault}
      hint={isBeastMode && "The app's query needs useBeastMode=true."}
    >
      <Select value={isBeastMode ? BEAST_MODE : formula} options={choices} onChange={choose} />
      {isBeastMode && (
        <SettledInput
          label={`Beast Mode for ${field.alias}`}
          value={formula}
          placeholder="`Price` * `Quantity`"
          onSettle={onChange}
        />
      )}
    </Field>
  );
}
