import { useState } from "react";
import { Field, Select, TextInput } from "../components";
import { refreshData } from "../data/polling";
import { type AppOverview, type AppSettings, backend } from "../platform";

const MONTHS = Array.from({ length: 12 }, (_, index) => ({
  value: index + 1,
  label: new Date(2031, index).toLocaleString("en-US", { month: "long" }),
}));

/** Starts from what is stored, since the page's copy may not hold an edit of a moment ago. */
export async function changeSettings(id: string, edit: (settings: AppSettings) => Partial<AppSettings>) {
  const app = (await backend.listApps()).find((app) => app.id === id);
  if (app) await backend.setAppSettings(id, { ...app.settings, ...edit(app.settings) });
  refreshData();
}

interface SettledInputProps {
  /** Needed only outside a `Field` of its own. */
  label?: string;
  value: string;
  placeholder: string;
  onSettle: (value: string) => void;
}

/** Saves on Enter or on leaving, because each save reloads the app. */
export function SettledInput({ label, value, placeholder, onSettle }: SettledInputProps) {
  const [draft, setDraft] = useState(value);
  const settle = () => draft !== value && onSettle(draft);
  return (
    <TextInput
      label={label}
      value={draft}
      placeholder={placeholder}
      onChange={setDraft}
      onBlur={settle}
      onKeyDown={({ key }) => key === "Enter" && settle()}
    />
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
          onSettle={(text) =>
            changeSettings(id, () => ({ allowedHosts: text.split(/[\s,]+/).filter(Boolean) }))
          }
        />
      </Field>
      <Field label="Fiscal year starts in" hint="For queries with calendar=fiscal.">
        <Select
          value={settings.fiscalYearStart}
          options={MONTHS}
          onChange={(fiscalYearStart) => changeSettings(id, () => ({ fiscalYearStart }))}
        />
      </Field>
    </section>
  );
}
