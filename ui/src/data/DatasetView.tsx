import { ChevronDown, CloudUpload, Copy, Download, Ellipsis, Pencil, Trash2 } from "lucide-react";
import { useMemo, useState } from "react";
import {
  Button,
  COLUMN_TYPES,
  confirmDanger,
  DataGrid,
  fileName,
  IconButton,
  Menu,
  Notice,
  plural,
  type RowSource,
  Spinner,
  Tabs,
  TypeIcon,
  toast,
  useLoaded,
} from "../components";
import { Policies } from "../embeds/Policies";
import { ViewDatasetAs } from "../people/seen";
import { backend, clipboard, type Dataset } from "../platform";
import { uploadToDomo } from "../sync/opening";
import { DescribeDialog } from "./DescribeDialog";
import { formatBytes, formatMoment } from "./format";
import { FlowList, VersionList } from "./history";
import { refreshData } from "./polling";
import { RunHistory } from "./RunHistory";

const TABS = [
  { value: "rows", label: "Rows" },
  { value: "schema", label: "Schema" },
  { value: "policies", label: "Policies" },
  { value: "seen", label: "View as" },
  { value: "versions", label: "Versions" },
  { value: "flows", label: "Flows" },
  { value: "runs", label: "Runs" },
] as const;

const EXPORT_FORMATS = [
  { name: "CSV", extension: "csv" },
  { name: "Excel", extension: "xlsx" },
  { name: "Parquet", extension: "parquet" },
  { name: "JSON Lines", extension: "jsonl" },
  { name: "TSV", extension: "tsv" },
];

export function DatasetView({ current }: { current: Dataset }) {
  const [tab, setTab] = useState<(typeof TABS)[number]["value"]>("rows");
  const [earlier, setEarlier] = useState<Dataset>();
  const [isDescribing, setDescribing] = useState(false);
  const [isExporting, setExporting] = useState(false);
  const history = useLoaded(() => backend.datasetHistory(current.id), [current.id, current.version, tab]);
  const shown = earlier ?? current;

  async function view(number: number) {
    setEarlier(number === current.versionNumber ? undefined : await backend.datasetAt(current.id, number));
    setTab("rows");
  }

  async function restore(number: number) {
    const restored = await backend.restoreDataset(current.id, number);
    setEarlier(undefined);
    refreshData();
    toast(`Version ${number} is back, as version ${restored.versionNumber}.`, { tone: "success" });
  }

  async function exportAs({ name, extension }: (typeof EXPORT_FORMATS)[number]) {
    const dialog = { title: "Export dataset", filters: [{ name, extensions: [extension] }] };
    const path = await backend.pickSavePath(dialog, `${current.name}.${extension}`);
    if (!path) return;
    setExporting(true);
    const rows = await backend
      .exportDataset(shown.id, shown.versionNumber, path)
      .finally(() => setExporting(false));
    toast(`Exported ${plural(rows, "row")} to ${fileName(path)}.`, { tone: "success" });
  }

  async function remove() {
    const readers =
      history.value?.flows.filter(({ isOutput }) => !isOutput).map(({ flowName }) => `“${flowName}”`) ?? [];
    const warning = readers.length > 0 ? ` It is read by ${readers.join(", ")}.` : "";
    const message = `Its ${plural(current.rows, "row")} and all its versions will be gone for good.${warning}`;
    if (!(await confirmDanger(`Delete “${current.name}”?`, message, "Delete"))) return;
    await backend.deleteDataset(current.id);
    refreshData();
  }

  const facts = [
    plural(shown.rows, "row"),
    plural(shown.columns.length, "column"),
    formatBytes(shown.bytes),
    `Written ${formatMoment(shown.updatedAt)}`,
  ];
  return (
    <>
      <header className="data-heading">
        <div className="grow">
          <h2 className="truncate selectable">{current.name}</h2>
          {current.description && <p className="selectable data-description">{current.description}</p>}
          <p className="muted small">{facts.join(" · ")}</p>
        </div>
        {isExporting && <Spinner label="Exporting" />}
        <Menu
          items={EXPORT_FORMATS.map((format) => ({
            label: `${format.name}…`,
            onSelect: () => exportAs(format),
          }))}
        >
          <Button icon={Download} disabled={isExporting}>
            Export
            <ChevronDown aria-hidden />
          </Button>
        </Menu>
        <Menu
          items={[
            { label: "Rename…", icon: Pencil, onSelect: () => setDescribing(true) },
            { label: "Upload to Domo…", icon: CloudUpload, onSelect: () => uploadToDomo(current) },
            { label: "Copy id", icon: Copy, onSelect: () => clipboard.write(current.id) },
            "separator",
            { label: "Delete…", icon: Trash2, danger: true, onSelect: remove },
          ]}
        >
          <IconButton icon={Ellipsis} label="Dataset actions" />
        </Menu>
      </header>
      {earlier && (
        <div className="data-earlier">
          <Notice
            actions={
              <>
                <Button size="small" onClick={() => restore(earlier.versionNumber)}>
                  Restore this version
                </Button>
                <Button size="small" onClick={() => setEarlier(undefined)}>
                  Back to current
                </Button>
              </>
            }
          >
            This is version {earlier.versionNumber}. The current one is {current.versionNumber}.
          </Notice>
        </div>
      )}
      <Tabs label="About the dataset" value={tab} tabs={TABS} onChange={setTab}>
        {history.error && <Notice tone="error">{history.error}</Notice>}
        {tab === "rows" && <Rows dataset={shown} />}
        {tab === "schema" && <Schema dataset={shown} />}
        {tab === "policies" && <Policies dataset={current} />}
        {tab === "seen" && <ViewDatasetAs dataset={current} />}
        {tab === "versions" && history.value && (
          <VersionList versions={history.value.versions} onView={view} onRestore={restore} />
        )}
        {tab === "flows" && history.value && <FlowList flows={history.value.flows} />}
        {tab === "runs" && <RunHistory datasetId={current.id} />}
      </Tabs>
      {isDescribing && <DescribeDialog dataset={current} onClose={() => setDescribing(false)} />}
    </>
  );
}

function Rows({ dataset }: { dataset: Dataset }) {
  const { id, versionNumber, columns, rows } = dataset;
  // biome-ignore lint/correctness/useExhaustiveDependencies: a version's rows and columns never change
  const source = useMemo<RowSource>(
    () => ({ columns, rowCount: rows, read: (range) => backend.readDatasetRows(id, versionNumber, range) }),
    [id, versionNumber],
  );
  return <DataGrid label="Dataset rows" source={source} />;
}

function Schema({ dataset }: { dataset: Dataset }) {
  return (
    <div className="data-scroll">
      <table className="table data-table" aria-label="Schema">
        <thead>
          <tr>
            <th className="data-narrow">No.</th>
            <th>Column</th>
            <th>Type</th>
            <th>In formulas</th>
          </tr>
        </thead>
        <tbody>
          {dataset.columns.map(({ name, type }, index) => (
            <tr key={name}>
              <td className="muted">{index + 1}</td>
              <td className="selectable">{name}</td>
              <td>
                <span className="row">
                  <TypeIcon type={type} />
                  {COLUMN_TYPES[type].label}
                </span>
              </td>
              <td className="muted">
                <code>{type}</code>
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
