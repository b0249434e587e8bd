import { Monitor, Plus, Smartphone, X } from "lucide-react";
import { type ReactNode, useState } from "react";
import { Button, Field, IconButton, Segmented } from "../components";
import { columnsOf } from "../data/choices";
import { describeFilter } from "../host/protocol";
import { UserPicker } from "../people/pickers";
import type { AppOverview } from "../platform";
import { FilterDialog, VariableDialog } from "./dialogs";
import { controlPage } from "./opening";

const PLATFORMS = [
  { value: "desktop", label: "Desktop", icon: Monitor },
  { value: "mobile", label: "Mobile", icon: Smartphone },
] as const;

interface EntriesProps<Entry> {
  title: string;
  noun: string;
  entries: Entry[];
  describe: (entry: Entry) => string;
  onChange: (entries: Entry[]) => Promise<void>;
  editor: (entry: Entry | undefined, save: (entry: Entry) => Promise<void>, close: () => void) => ReactNode;
}

/** A short list whose entries are added and changed in a dialog. */
function Entries<Entry>({ title, noun, entries, describe, onChange, editor }: EntriesProps<Entry>) {
  const [editing, setEditing] = useState<number>();
  const close = () => setEditing(undefined);
  const save = (entry: Entry) => onChange(entries.toSpliced(editing ?? entries.length, 1, entry));

  return (
    <div className="apps-entries" role="group" aria-label={title}>
      <div className="row">
        <span className="grow apps-label">{title}</span>
        <Button variant="quiet" size="small" icon={Plus} onClick={() => setEditing(entries.length)}>
          Add {noun}
        </Button>
      </div>
      {entries.map((entry, index) => (
        <div key={index} className="row apps-entry">
          <button type="button" className="grow truncate" onClick={() => setEditing(index)}>
            {describe(entry)}
          </button>
          <IconButton
            icon={X}
            size="small"
            label={`Remove ${noun}`}
            onClick={() => onChange(entries.toSpliced(index, 1))}
          />
        </div>
      ))}
      {editing !== undefined && editor(entries[editing], save, close)}
    </div>
  );
}

/** Open windows of the app follow these, and what the apps there change shows here. */
export function PageControls({ app }: { app: AppOverview }) {
  const { userId, isMobile, filters, variables } = app.controls;
  const columns = columnsOf(app.aliases.flatMap(({ dataset }) => dataset ?? []));

  return (
    <section className="stack">
      <h3 className="eyebrow">The page around it</h3>
      <Field label="User">
        <UserPicker value={userId} onChange={(userId) => userId !== null && controlPage(app, { userId })} />
      </Field>
      <Field label="Platform">
        <Segmented
          value={isMobile ? "mobile" : "desktop"}
          options={PLATFORMS}
          onChange={(platform) => controlPage(app, { isMobile: platform === "mobile" })}
        />
      </Field>
      <Entries
        title="Page filters"
        noun="filter"
        entries={filters}
        describe={describeFilter}
        onChange={(filters) => controlPage(app, { filters })}
        editor={(filter, save, close) => (
          <FilterDialog filter={filter} columns={columns} onSave={save} onClose={close} />
        )}
      />
      <Entries
        title="Variables"
        noun="variable"
        entries={variables}
        describe={({ functionId, value }) => `${functionId} = ${JSON.stringify(value)}`}
        onChange={(variables) => controlPage(app, { variables })}
        editor={(variable, save, close) => (
          <VariableDialog variable={variable} onSave={save} onClose={close} />
        )}
      />
    </section>
  );
}
