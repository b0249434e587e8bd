import {
  ChartColumn,
  ChevronDown,
  CloudUpload,
  Copy,
  Download,
  Ellipsis,
  Pencil,
  Trash2,
} from "lucide-react";
import { useMemo, useState } from "react";
import {
  Button,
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
  toast,
  useLoaded,
} from "../components";
import { newCard, openNew } from "../embeds/content";
import { ViewDatasetAs } from "../people/seen";
import { backend, type Dataset } from "../platform";
import { uploadToDomo } from "../sync/opening";
import { DescribeDialog } from "./DescribeDialog";
import { formatBytes, formatMoment } from "./format";
import { FlowList, VersionList } from "./history";
import { Policies } from "./Policies";
import { copy, Heading } from "./parts";
import { refreshData } from "./polling";
import { RunHistory } from "./RunHistory";
import { Schema } from "./Schema";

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

/** The flows, cards and apps that would miss the dataset. */
async function readersOf({ id }: Dataset): Promise<string[]> {
  const flows = (await backend.datasetHistory(id)).flows.filter(({ isOutput }) => !isOutput);
  const cards = (await backend.listContent()).filter(
    ({ definition }) => definition.kind === "card" && definition.datasetId === id,
  );
  const apps = (await backend.listApps()).filter(({ aliases }) =>
    aliases.some(({ dataset }) => dataset?.id === id),
  );
  return [
    ...flows.map(({ flowName }) => `“${flowName}”`),
    ...(cards.length > 0 ? [plural(cards.length, "card")] : []),
    ...(apps.length > 0 ? [plural(apps.length, "app")] : []),
  ];
}

export function DatasetView({ listed }: { listed: Dataset }) {
  // The list learns of a restore a moment later, and an export in between must not take the replaced rows.
  const [restored, setRestored] = useState(listed);
  const current = restored.versionNumber > listed.versionNumber ? restored : listed;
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
    const made = await backend.restoreDataset(current.id, number);
    setRestored(made);
    setEarlier(undefined);
    refreshData();
    toast(`Version ${number} is back, as version ${made.versionNumber}.`, { tone: "success" });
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
    const readers = await readersOf(current);
    const warning = readers.length > 0 ? ` It is read by ${new Intl.ListFormat("en").format(readers)}.` : "";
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
  const detail = (
    <>
      {current.description && <p className="data-description">{current.description}</p>}
      {facts.join(" · ")}
    </>
  );
  return (
    <>
      <Heading title={current.name} detail={detail}>
        {isExporting && <Spinner label="Exporting" />}
        <Button icon={ChartColumn} onClick={() => openNew(newCard(current))}>
          New card
        </Button>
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
            { label: "Copy id", icon: Copy, onSelect: () => copy(current.id, "id") },
            "separator",
            { label: "Delete…", icon: Trash2, danger: true, onSelect: remove },
          ]}
        >
          <IconButton icon={Ellipsis} label="Dataset actions" />
        </Menu>
      </Heading>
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
