import { Database, FileText, FileUp, FolderOpen } from "lucide-react";
import { useState } from "react";
import { Button, Field, type FieldProps, plural, Segmented, Select, TextInput } from "../components";
import { datasetChoices } from "../data/choices";
import { useDatasets } from "../data/polling";
import { ReadSettings } from "../data/ReadSettings";
import { change } from "../designer/editing";
import { folderOf } from "../designer/files";
import { useFlowFiles, useProblem } from "../designer/panel";
import { useTab } from "../designer/tab";
import type { FileBinding, FormulaColumn, InputSettings } from "../platform";
import {
  ChoiceField,
  Formula,
  formOf,
  freeName,
  Line,
  More,
  type PanelProps,
  type Setting,
  TextField,
  Toggle,
} from "./parts";

const SOURCES = [
  { value: "file", label: "File", icon: FileText },
  { value: "dataset", label: "Dataset", icon: Database },
] as const;

const BATCH_COLUMNS: FormulaColumn[] = [
  { table: "batch", name: "id", type: "LONG" },
  { table: "batch", name: "time", type: "DATETIME" },
  { table: "batch", name: "name", type: "STRING" },
];

const UNNAMED = /^Input( \d+)?$/;
const ABSOLUTE = /^([a-z]:)?[\\/]/i;

export function InputPanel(props: PanelProps<"LoadFromVault">) {
  const form = formOf(props);
  const { dataSourceId, inlay, visiblePartitionColumn } = props.settings;
  const tab = useTab();
  const { value: datasets, error } = useDatasets();
  const dataset =
    datasets?.find(({ id }) => id === dataSourceId) ?? datasets?.find(({ name }) => name === props.tile.name);
  const [picked, setPicked] = useState<"file" | "dataset">();
  const source = inlay.file ? "file" : (picked ?? (dataset ? "dataset" : "file"));
  const [fileSetAside, setAside] = useState("");

  function switchTo(next: typeof source) {
    setPicked(next);
    setAside(inlay.file);
    // A file outranks a dataset, so it must go. The dataset's id stays, because Domo needs it.
    form.at("inlay").patch({ file: next === "file" ? fileSetAside : "" });
  }

  function chooseDataset(id: string) {
    form.patch({ dataSourceId: id });
    const name = datasets?.find((each) => each.id === id)?.name;
    if (!name || !UNNAMED.test(props.tile.name)) return;
    const taken = [...tab.getState().tiles.values()].map((tile) => tile.name);
    change(tab, { edit: "rename", id: props.tile.id, name: freeName(name, taken) });
  }

  // Without a file, only the list of datasets can tell which of the two forms this tile needs.
  if (!datasets && !error && !inlay.file && !picked) return null;
  return (
    <>
      <Segmented label="Source" value={source} options={SOURCES} onChange={switchTo} />
      {source === "file" ? (
        <FileSource of={form.at("inlay")} onChoose={() => setPicked("file")} />
      ) : (
        <>
          <SourceField
            label="Workspace dataset"
            hint={dataset && `${plural(dataset.rows, "row")}, ${plural(dataset.columns.length, "column")}`}
          >
            <Select
              value={dataset?.id}
              options={datasets && datasetChoices(datasets)}
              empty="The workspace has no datasets yet"
              onChange={chooseDataset}
            />
          </SourceField>
          <Batches
            of={form.shownAs<InputSettings>(props.settings, (next) => ({ ...props.settings, ...next }))}
          />
        </>
      )}
      <More title="Partitions" isUsed={visiblePartitionColumn !== ""}>
        <TextField
          of={form.at("visiblePartitionColumn")}
          label="Partition column"
          placeholder="None"
          hint="Adds a column of this name, with each row's partition."
        />
      </More>
    </>
  );
}

function SourceField(field: FieldProps) {
  const problem = useProblem("inlay.file");
  // The engine's wording is meant for the command line, and the read settings list a file's warnings.
  if (problem?.cause === "unbound") return <Field {...field} prompt="This input has no data yet." />;
  return <Field {...field} error={problem?.severity === "error" ? problem.message : undefined} />;
}

function FileSource({ of, onChoose }: { of: Setting<FileBinding>; onChoose: () => void }) {
  const { file, read } = of.value;
  const folder = folderOf(useTab()) ?? "";
  const files = useFlowFiles();
  const problem = useProblem("inlay.file");
  // A half-typed path names no file, so it is stored only when the field is left.
  const [typed, setTyped] = useState<string>();

  function choose(path: string | undefined) {
    setTyped(undefined);
    if (path === undefined || path === file) return;
    onChoose();
    of.patch({ file: path });
  }

  return (
    <>
      <SourceField label="File, folder or pattern">
        <TextInput
          value={typed ?? file}
          placeholder="data/sales-*.csv"
          onChange={setTyped}
          onBlur={() => choose(typed)}
          onKeyDown={({ key }) => key === "Enter" && choose(typed)}
        />
      </SourceField>
      <Line widths="1fr auto">
        <Button
          icon={FileUp}
          variant={file ? "secondary" : "primary"}
          onClick={async () => choose(await files.pick())}
        >
          Choose file…
        </Button>
        <Button icon={FolderOpen} onClick={async () => choose(await files.pickFolder())}>
          Folder…
        </Button>
      </Line>
      {file && (
        <ReadSettings
          key={file}
          path={ABSOLUTE.test(file) ? file : folder + file}
          options={read}
          showsError={problem?.severity !== "error"}
          onChange={of.at("read").set}
        />
      )}
    </>
  );
}

function Batches({ of }: { of: Setting<InputSettings> }) {
  const { onlyLoadNewVersions, versionWindow } = of.value;
  const stored = versionWindow ?? { type: "", expression: "" };
  const hasFormula = stored.type.toUpperCase() === "EXPRESSION";
  // Older flows ask for new batches with a flag of its own.
  const shown = onlyLoadNewVersions && !hasFormula ? { ...stored, type: "NEW" } : stored;
  const batches = of
    .shownAs(shown, ({ type, expression }) => ({
      ...of.value,
      onlyLoadNewVersions: onlyLoadNewVersions && type === shown.type,
      versionWindow: type ? { type, expression: type === shown.type ? expression : "" } : null,
    }))
    .reportedAt("versionWindow");

  return (
    <>
      <ChoiceField of={batches.at("type")} label="Read" />
      {hasFormula && (
        <>
          <Formula
            of={batches.at("expression")}
            label="Batch formula"
            placeholder="batch.id > 10"
            columns={BATCH_COLUMNS}
          />
          <Toggle of={of.at("onlyLoadNewVersions")} label="Only batches since the last run" />
        </>
      )}
    </>
  );
}
