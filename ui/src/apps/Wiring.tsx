import { useState } from "react";
import { Field, plural, Select, TextInput } from "../components";
import { refreshData, useDatasets } from "../data/polling";
import { type AliasWiring, type AppOverview, type AppSettings, backend } from "../platform";

const MONTHS = Array.from({ length: 12 }, (_, index) => ({
  value: index + 1,
  label: new Date(2031, index).toLocaleString("en-US", { month: "long" }),
}));

/** Starts from what is stored, since the page's copy may not hold an edit of a moment ago. */
async function change(id: string, edit: (settings: AppSettings) => Partial<AppSettings>) {
  const app = (await backend.listApps()).find((app) => app.id === id);
  if (app) await backend.setAppSettings(id, { ...app.settings, ...edit(app.settings) });
  refreshData();
}

function rewire(id: string, alias: string, edit: (wiring: AliasWiring) => Partial<AliasWiring>) {
  return change(id, ({ wiring }) => {
    const before = { dataset: null, formulas: {}, ...wiring[alias] };
    return { wiring: { ...wiring, [alias]: { ...before, ...edit(before) } } };
  });
}

/** Saves on Enter or on leaving, because each save reloads the app. */
function SettledInput(props: { value: string; placeholder: string; onSettle: (value: string) => void }) {
  const { value, placeholder, onSettle } = props;
  const [draft, setDraft] = useState(value);
  const settle = () => draft !== value && onSettle(draft);
  return (
    <TextInput
      value={draft}
      placeholder={placeholder}
      onChange={setDraft}
      onBlur={settle}
      onKeyDown={({ key }) => key === "Enter" && settle()}
    />
  );
}

export function Wiring({ app: { id, aliases, settings } }: { app: AppOverview }) {
  const datasets = useDatasets().value ?? [];
  const options = datasets.map(({ id, name, rows }) => ({
    value: id,
    label: name,
    detail: plural(rows, "row"),
  }));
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
              options={options}
              empty="Import a file on the Data page first."
              onChange={(dataset) => rewire(id, alias, () => ({ dataset }))}
            />
          </Field>
          {dataset && fields.length > 0 && (
            <details className="apps-fields" open={fields.some(({ fault }) => fault) || undefined}>
              <summary className="muted small">{plural(fields.length, "field")}</summary>
              <p className="muted small">
                Each takes the manifest's column, or the column or Beast Mode written here.
              </p>
              {fields.map((field) => (
                <Field key={field.alias} label={field.alias} error={field.fault}>
                  <SettledInput
                    value={settings.wiring[alias]?.formulas[field.alias] ?? ""}
                    placeholder={`\`${field.column}\``}
                    onSettle={(formula) =>
                      rewire(id, alias, ({ formulas }) => ({
                        formulas: { ...formulas, [field.alias]: formula },
                      }))
                    }
                  />
                </Field>
              ))}
            </details>
          )}
        </div>
      ))}
    </section>
  );
}

export function Settings({ app: { id, settings } }: { app: AppOverview }) {
  return (
    <section className="stack">
      <h3 className="eyebrow">Settings</h3>
      <Field label="Allowed hosts" hint="Where domo.navigate may lead outside Domo.">
        <SettledInput
          value={settings.allowedHosts.join(", ")}
          placeholder="example.com, example.org"
          onSettle={(text) => change(id, () => ({ allowedHosts: text.split(/[\s,]+/).filter(Boolean) }))}
        />
      </Field>
      <Field label="Fiscal year starts in" hint="For queries with calendar=fiscal.">
        <Select
          value={settings.fiscalYearStart}
          options={MONTHS}
          onChange={(fiscalYearStart) => change(id, () => ({ fiscalYearStart }))}
        />
      </Field>
    </section>
  );
}
