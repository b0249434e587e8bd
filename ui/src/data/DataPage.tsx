import { CircleAlert, Database, FileUp, History, Table2 } from "lucide-react";
import { useEffect, useState } from "react";
import { Button, EmptyState, fileName, ListItem, Page, plural, Spinner } from "../components";
import { backend, type Dataset, listen } from "../platform";
import { DatasetView } from "./DatasetView";
import { ImportDialog } from "./ImportDialog";
import { importDropped, importPicked, showDataset, useImports } from "./importing";
import { Heading, SearchedList, useSubject } from "./parts";
import { useDatasets } from "./polling";
import { RunHistory } from "./RunHistory";
import "./data.css";

/** A page subject that is no dataset's id or name. */
const RUNS = "\0runs";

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
  const subject = useSubject("data");

  useEffect(() => listen("filesHovering", setHovering), []);
  useEffect(() => listen("filesDropped", ({ paths }) => importDropped(paths)), []);
  useEffect(() => () => void backend.closeDataset(), []);

  const found = datasets?.filter((dataset) => matches(dataset, search)) ?? [];
  // A run knows its outputs by name.
  const asked = datasets?.find(({ id, name }) => id === subject || name === subject);
  const chosen = subject === RUNS ? undefined : (asked ?? datasets?.[0]);
  const importButton = (
    <Button variant="primary" icon={FileUp} onClick={importPicked}>
      Import files…
    </Button>
  );

  const sidebar = (
    <>
      <SearchedList label="Datasets" search={search} onSearch={setSearch} isEmpty={found.length === 0}>
        {busy.map((path, index) => (
          <div key={index} className="row list-note">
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
      </SearchedList>
      <ListItem
        icon={<History aria-hidden />}
        title="Run history"
        selected={subject === RUNS}
        onClick={() => showDataset(RUNS)}
      />
    </>
  );

  return (
    <Page title="Data" actions={datasets?.length !== 0 && importButton} sidebar={sidebar} flush>
      {subject === RUNS && (
        <>
          <Heading title="Run history" detail="Runs of every flow, the latest first." />
          <RunHistory />
        </>
      )}
      {chosen && <DatasetView key={chosen.id} listed={chosen} />}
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
