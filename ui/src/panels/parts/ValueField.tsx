import { List } from "lucide-react";
import { useContext, useState } from "react";
import {
  type Choice,
  ChoiceList,
  formatCount,
  IconButton,
  messageOf,
  Popover,
  TextInput,
} from "../../components";
import { FormContext, SettingField } from "../../designer/panel";
import { outletOf } from "../../designer/problems";
import { type Tab, useTab } from "../../designer/tab";
import { task, useWork } from "../../designer/tasks";
import { backend } from "../../platform";
import { findColumn } from "./columns";
import type { SettingProps } from "./fields";

const MOST_ROWS = 10_000;

/** The cells of one column among the first rows that come into a tile. */
async function incomingCells(signal: AbortSignal, tab: Tab, tile: string, name: string) {
  const { flow, tiles } = tab.getState();
  const wire = tiles.get(tile)?.wires[0];
  if (!wire) return { cells: [], isSample: false };

  const source = { tile: wire.tile, output: outletOf(tiles.get(wire.tile), wire) };
  return task(signal, async (task) => {
    const { summary } = await backend.previewTile({ flow: flow.id, task }, source, "sample", {
      row: 0,
      column: 0,
    });
    const spelling = findColumn(summary.columns, name)?.name;
    const start = summary.columns.findIndex((column) => column.name === spelling);
    const rows = { start: 0, end: Math.min(summary.rows, MOST_ROWS) };
    const cells = start >= 0 ? await backend.previewCells(task, rows, { start, end: start + 1 }) : [];
    return { cells: cells.flat(), isSample: summary.isSample || summary.rows > MOST_ROWS };
  });
}

function commonestFirst(cells: (string | null)[]): Choice[] {
  const counts = new Map<string, number>();
  for (const cell of cells) if (cell) counts.set(cell, (counts.get(cell) ?? 0) + 1);
  return [...counts]
    .sort(([, first], [, second]) => second - first)
    .map(([value, count]) => ({ value, label: value, trailing: formatCount(count) }));
}

function Values({ column, onChoose }: { column: string; onChoose: (value: string) => void }) {
  const [tab, { tile }] = [useTab(), useContext(FormContext)];
  const [found, setFound] = useState({ choices: [] as Choice[], isSample: false, empty: "Reading…" });

  useWork(
    (signal) =>
      incomingCells(signal, tab, tile, column).then(
        ({ cells, isSample }) =>
          setFound({ choices: commonestFirst(cells), isSample, empty: "No value matches" }),
        (error) => signal.aborted || setFound({ choices: [], isSample: false, empty: messageOf(error) }),
      ),
    [tab, tile, column],
  );

  return (
    <>
      <ChoiceList label="Search values" choices={found.choices} empty={found.empty} onChoose={onChoose} />
      {found.isSample && <p className="choices-description">From a sample of the rows.</p>}
    </>
  );
}

/** A value to look for in an incoming column, typed or chosen from those that the column holds. */
export function ValueField({ of, column, placeholder, ...field }: SettingProps<string> & { column: string }) {
  const [isOpen, setOpen] = useState(false);
  const opener = <IconButton label="Choose from the data" icon={List} size="small" />;

  function choose(value: string) {
    setOpen(false);
    of.set(value);
  }

  return (
    <SettingField path={of.path} {...field}>
      <div className="panel-value">
        <TextInput value={of.value} placeholder={placeholder} onChange={of.set} />
        {column && (
          <Popover
            label="Values"
            className="select-popover"
            align="end"
            anchor={opener}
            open={isOpen}
            onOpenChange={setOpen}
          >
            <Values column={column} onChoose={choose} />
          </Popover>
        )}
      </div>
    </SettingField>
  );
}
