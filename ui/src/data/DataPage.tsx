import { CircleAlert, Database, FileUp, History, Table2 } from "lucide-react";
import { useEffect, useState } from "react";
import { create } from "zustand";
import { Button, EmptyState, fileName, ListItem, Page, plural, SearchInput, Spinner } from "../components";
import { backend, type Dataset, listen } from "../platform";
import { useNavigation } from "../shell/navigation";
import { DatasetView } from "./DatasetView";
import { ImportDialog } from "./ImportDialog";
import { importDropped, importPicked, showDataset, useImports } from "./importing";
import { useDatasets } from "./polling";
import { RunHistory } from "./RunHistory";
import "./data.css";

/** A page subject that no dataset has as its id. */
const RUNS = "runs";

const useLastSubject = create<{ subject?: string }>(() => ({}));

function matches({ id, name, description, columns }: Dataset, search: string): boolean {
  const text = [name, description, ...columns.map((column) => column.name)].join("\n").toLowerCase();
  const words = search.toLowerCase().split(/\s+/);
  return id === search.trim() || words.every((word) => text.includes(word));
}

export default function DataPage() {
  const { value: datasets, error } = useDatasets();
  const { busy, toReview } = useImports();
  const [search, setSearch] = useState("");
  const [isHovering, setHovering] = useState(false);
  const lastSubject = useLastSubject(({ subject }) => subject);
  const subject = useNavigation(({ subject }) => subject) ?? lastSubject;

  useEffect(() => useLastSubject.setState({ subject }), [subject]);
  useEffect(() => listen("filesHovering", setHovering), []);
  useEffect(() => listen("filesDropped", ({ paths }) => importDropped(paths)), []);
  useEffect(() => () => void backend.closeDataset(), []);

  const found = datasets?.filter((dataset) => matches(dataset, search)) ?? [];
  const chosen = subject === RUNS ? undefined : (datasets?.find(({ id }) => id === subject) ?? datasets?.[0]);
  const importButton = (
    <Button variant="primary" icon={FileUp} onClick={importPicked}>
      Import files…
    </Button>
  );

  const sidebar = (
    <>
      <SearchInput label="Search datasets" value={search} onChange={setSearch} />
      <nav className="data-list" aria-label="Datasets">
        {busy.map((path, index) => (
          <div key={index} className="row data-importing">
            <Spinner label="Importing" />
            <span className="truncate muted">{fileName(path)}</span>
          </div>
        ))}
        {found.map((dataset) => (
          <ListItem
            key={dataset.id}
            icon={<Table2 aria-hidden />}
            title={dataset.name}
            detail={`${plural(dataset.rows, "row")} · ${plural(dataset.columns.length, "column")}`}
            selected={dataset === chosen}
            onClick={() => showDataset(dataset.id)}
          />
        ))}
        {search && found.length === 0 && (
          <p className="muted data-none">No dataset or column has that name.</p>
        )}
      </nav>
      <ListItem
        icon={<History aria-hidden />}
        title="Run history"
        selected={subject === RUNS}
        onClick={() => showDataset(RUNS)}
      />
    </>
  );

  return (
    <Page title="Data" actions={importButton} sidebar={sidebar} flush>
      {subject === RUNS && <RunHistory />}
      {chosen && <DatasetView key={chosen.id} current={chosen} />}
      {error && (
        <EmptyState icon={CircleAlert} tone="error" title="The datasets cannot be listed">
          {error}
        </EmptyState>
      )}
      {subject !== RUNS && datasets?.length === 0 && (
        <EmptyState icon={Database} title="No datasets yet" actions={importButton}>
          Drop a CSV, Excel, JSON or Parquet file here, or run a flow that has an output.
        </EmptyState>
      )}
      {isHovering && (
        <div className="drop-target">
          <p>Drop files to import them as datasets</p>
        </div>
      )}
      {toReview[0] && <ImportDialog key={toReview[0]} path={toReview[0]} datasets={datasets ?? []} />}
    </Page>
  );
}
