import { CircleAlert, Table2, Unplug } from "lucide-react";
import { useMemo, useState } from "react";
import {
  Badge,
  Button,
  type ColumnMark,
  DataGrid,
  EmptyState,
  type GridSort,
  Notice,
  plural,
  rowsInMemory,
  SearchInput,
  Segmented,
  Select,
  Spinner,
} from "../../components";
import { backend, type Grid, type GridCell, type Problem } from "../../platform";
import { TileIcon } from "../appearance";
import { showTiles } from "../building";
import { isUnwired } from "../standing";
import { soleTile, type Tile, useTab, useTabState } from "../tab";
import { pause, task, useWork } from "../tasks";
import { columnMenu } from "./columnMenu";
import { JoinSummary } from "./JoinSummary";
import { ColumnGlance, ColumnProfile } from "./profiles";
import { type Rows, useRows } from "./useRows";
import "./preview.css";

const FIND_DELAY = 150;

/** The cell that holds the sought text: undefined while none is sought, null if there is none. */
function useFinding(rows: Rows | undefined) {
  const [search, setSearch] = useState<{ text: string; after: GridCell | null }>({ text: "", after: null });
  const [found, setFound] = useState<GridCell | null>();

  useWork(
    async (signal) => {
      if (!rows || !search.text) return setFound(undefined);
      if (!search.after) await pause(signal, FIND_DELAY);
      setFound(
        await task(signal, (task) => backend.findInPreview(task, rows.shown, search.text, search.after)),
      );
    },
    [rows, search],
  );

  return {
    text: search.text,
    found,
    seek: (text: string) => setSearch({ text, after: null }),
    next: () => setSearch({ text: search.text, after: found ?? null }),
  };
}

/** Lights, on the canvas, the tiles and columns that the chosen column comes from. */
function useLineage(rows: Rows | undefined, column: string | undefined) {
  const tab = useTab();
  useWork(
    async (signal) => {
      if (!rows || column === undefined)
        return tab.getState().lineage && tab.setState({ lineage: undefined });
      const flow = tab.getState().flow.id;
      // An edit may have just removed the column, which then has no lineage.
      const lit = await task(signal, (task) => backend.traceColumn({ flow, task }, rows.of, column)).catch(
        () => undefined,
      );
      if (!signal.aborted)
        tab.setState({ lineage: lit && new Map(lit.map(({ tile, columns }) => [tile, columns])) });
    },
    [tab, rows, column],
  );
}

function FailedRows({ problem, rows }: { problem: Problem; rows: Grid }) {
  const source = useMemo(() => rowsInMemory(rows.columns, rows.rows), [rows]);
  return (
    <>
      <Notice tone="error">
        <p>{problem.message}</p>
        <p className="muted small">
          {rows.rows.length === 1 ? "This is the row" : "These are the first rows"} that failed.
        </p>
      </Notice>
      <DataGrid label="Failed rows" source={source} />
    </>
  );
}

function NoRows({ tile, problem }: { tile: Tile; problem: Problem }) {
  const tab = useTab();
  const { tile: culprit, tileName, cause, message, rows } = problem;

  if (culprit && culprit !== tile.id) {
    const show = <Button onClick={() => showTiles(tab, [culprit])}>Go to "{tileName}"</Button>;
    return (
      <EmptyState icon={Unplug} title={`Waiting for "${tileName}"`} actions={show}>
        {message}
      </EmptyState>
    );
  }
  if (rows) return <FailedRows problem={problem} rows={rows} />;
  if (cause === "unbound") {
    return (
      <EmptyState icon={Unplug} title="No data yet">
        Choose {tile.settings ? "a file or a dataset" : "a file to stand in for this tile"} on the right.
      </EmptyState>
    );
  }
  if (isUnwired(tile)) {
    return (
      <EmptyState icon={Unplug} title="Not connected">
        Drag a wire from another tile's output to this one.
      </EmptyState>
    );
  }
  return (
    <EmptyState icon={CircleAlert} tone={cause === "upstream" ? undefined : "error"} title="No rows to show">
      {message}
    </EmptyState>
  );
}

function Extent({ rows, isIncoming }: { rows: Rows; isIncoming: boolean }) {
  const { isSample, rows: count, columns } = rows.summary;
  return (
    <>
      {isIncoming && <Badge tone="warning">Incoming rows: this tile is not ready</Badge>}
      {isSample && (
        <Badge tone="info">{!isIncoming && <Spinner label="Computing the whole result" />}Sample</Badge>
      )}
      {!isSample && !isIncoming && <Badge tone="success">All data</Badge>}
      <span className="preview-size muted">
        {plural(count, "row")} × {plural(columns.length, "column")}
      </span>
    </>
  );
}

function Legend({ marks }: { marks: ReadonlyMap<string, ColumnMark> }) {
  const tab = useTab();
  return (["added", "changed"] as const).map((mark) => {
    const names = [...marks.keys()].filter((name) => marks.get(name) === mark);
    const next = () =>
      tab.setState(({ chosenColumn }) => ({
        chosenColumn: names[(names.indexOf(chosenColumn ?? "") + 1) % names.length],
      }));
    return (
      names.length > 0 && (
        <Button
          key={mark}
          variant="quiet"
          size="small"
          className="preview-legend"
          data-mark={mark}
          onClick={next}
        >
          {names.length} {mark}
        </Button>
      )
    );
  });
}

function Outputs({
  tile,
  output,
  onChange,
}: {
  tile: Tile;
  output: number;
  onChange: (output: number) => void;
}) {
  const options = tile.outputs.map((name, index) => ({ value: String(index), label: name ?? "" }));
  const Control = options.length > 3 ? Select<string> : Segmented<string>;
  return (
    options.length > 1 && (
      <Control
        label="Output"
        value={String(output)}
        options={options}
        onChange={(value) => onChange(Number(value))}
      />
    )
  );
}

function TilePreview({ tile }: { tile: Tile }) {
  const tab = useTab();
  const [wantedOutput, setOutput] = useState(0);
  const [sort, setSort] = useState<GridSort>();
  const output = wantedOutput < tile.outputs.length ? wantedOutput : 0;
  const { rows, problem, isStale } = useRows({ tile: tile.id, output }, sort);
  const finding = useFinding(rows);

  const wantedColumn = useTabState(({ chosenColumn }) => chosenColumn);
  const chosenIndex = rows?.summary.columns.findIndex(({ name }) => name === wantedColumn) ?? -1;
  const chosenColumn = chosenIndex >= 0 ? wantedColumn : undefined;
  const choose = (chosenColumn: string | undefined) => tab.setState({ chosenColumn });
  useLineage(rows, chosenColumn);

  const marks = useMemo(() => {
    const columns = problem ? [] : (rows?.summary.columns ?? []);
    return new Map(
      columns.flatMap(({ name, change }) => (change === "kept" ? [] : [[name, change] as const])),
    );
  }, [rows, problem]);

  // An output tile has nothing after it, so a step asked for on its rows goes before it.
  const wire =
    problem || tile.outputs.length === 0
      ? tile.wires.find(Boolean)
      : { tile: tile.id, output: tile.outputs[output] ?? null };
  const isJoin = (tile.kind === "MergeJoin" || tile.kind === "SplitJoin") && !tile.isDisabled && !tile.file;

  return (
    <div className="preview-content" aria-busy={isStale} data-stale={isStale || undefined}>
      <header className="preview-bar">
        <TileIcon kind={tile.kind} />
        <h2 className="truncate">{tile.name}</h2>
        <Outputs tile={tile} output={output} onChange={setOutput} />
        {rows && <Extent rows={rows} isIncoming={!!problem} />}
        <Legend marks={marks} />
        <span className="grow">
          {isStale && (
            <span className="preview-waiting">
              <Spinner />
            </span>
          )}
        </span>
        {finding.found === null && (
          <span className="muted small" role="status">
            Not found
          </span>
        )}
        {rows && (
          <SearchInput
            label="Find in rows"
            value={finding.text}
            onChange={finding.seek}
            onKeyDown={({ key }) => key === "Enter" && finding.next()}
          />
        )}
      </header>
      {rows && isJoin && !problem && <JoinSummary rows={rows} />}
      {rows ? (
        <div className="preview-body">
          <DataGrid
            label={problem ? "Incoming rows" : "Preview"}
            source={rows.source}
            sort={rows.sort}
            onSort={setSort}
            sought={finding.text}
            cursor={finding.found ?? undefined}
            marks={marks}
            chosenColumn={chosenColumn}
            onChooseColumn={choose}
            columnMenu={(column, value) =>
              wire ? columnMenu(tab, wire, rows.summary.columns, column, value) : []
            }
            columnDetail={(_, index) => <ColumnGlance rows={rows} column={index} />}
            empty={rows.summary.isSample ? "No rows in the sample" : "No rows"}
          />
          {chosenColumn !== undefined && (
            <ColumnProfile rows={rows} index={chosenIndex} onClose={() => choose(undefined)} />
          )}
        </div>
      ) : (
        problem && <NoRows tile={tile} problem={problem} />
      )}
    </div>
  );
}

export function PreviewPane() {
  const tile = useTabState(soleTile);
  if (tile) return <TilePreview key={tile.id} tile={tile} />;
  return (
    <EmptyState icon={Table2} title="Select a tile to see its rows">
      They follow every edit, and are the rows that a run would give.
    </EmptyState>
  );
}
