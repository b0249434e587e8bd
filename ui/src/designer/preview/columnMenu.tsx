/** What a column's menu can add to the flow. */

import { ChartColumn, Columns3Cog, Funnel, FunnelX, Pencil, Sigma, Trash2 } from "lucide-react";
import { useState } from "react";
import {
  Button,
  type Cell,
  COLUMN_TYPES,
  CONVERTIBLE_TYPES,
  type Column,
  Dialog,
  Field,
  type MenuItems,
  TextInput,
} from "../../components";
import type { ColumnChange, TileSettings, Wire } from "../../platform";
import { closeOverlay, showOverlay } from "../../shell/overlay";
import { addStep } from "../building";
import type { Tab } from "../tab";

function RenameDialog({
  name,
  taken,
  onRename,
}: {
  name: string;
  taken: string[];
  onRename: (name: string) => void;
}) {
  const [wanted, setWanted] = useState(name);
  const error = wanted !== name && taken.includes(wanted) ? "Another column has that name." : undefined;
  const isReady = wanted.trim() !== "" && wanted !== name && !error;

  function submit() {
    if (!isReady) return;
    closeOverlay();
    onRename(wanted);
  }

  const footer = (
    <Button type="submit" variant="primary" disabled={!isReady}>
      Rename
    </Button>
  );
  return (
    <Dialog title={`Rename "${name}"`} footer={footer} onSubmit={submit} onClose={closeOverlay}>
      <Field label="New name" error={error}>
        <TextInput value={wanted} onChange={setWanted} />
      </Field>
    </Dialog>
  );
}

function filter(leftField: string, operator: string, value: Cell): TileSettings {
  const rightValue = value === null ? null : { value, type: "" };
  const rule = {
    leftField,
    operator,
    rightValue,
    expression: "",
    rightField: "",
    rightExpr: "",
    andFilterList: [],
  };
  return { type: "Filter", filterList: [rule] };
}

const alter = (name: string, change: Partial<ColumnChange>): TileSettings => ({
  type: "Metadata",
  fields: [{ name, rename: "", type: "", dateFormat: "", settings: null, remove: false, ...change }],
});

function countBy(name: string): TileSettings {
  const count = name.toLowerCase() === "rows" ? "Row count" : "Rows";
  const field = {
    name: count,
    source: name,
    type: "COUNT_ANY",
    valuefield: "",
    expression: "",
    settings: null,
  };
  return {
    type: "GroupBy",
    groups: [{ name }],
    fields: [field],
    addLineNumber: false,
    lineNumberFieldname: "",
  };
}

const LONGEST_QUOTED = 24;

/** `value` is that of the selected cell, if it is in this column. */
export function columnMenu(
  tab: Tab,
  source: Wire,
  columns: readonly Column[],
  { name, type }: Column,
  value: Cell | undefined,
): MenuItems {
  const add =
    (settings: TileSettings, title: string, continues = true) =>
    () =>
      addStep(tab, source, settings, title, continues);
  const shown = value && value.length > LONGEST_QUOTED ? `${value.slice(0, LONGEST_QUOTED)}…` : value;
  const names = columns.map((column) => column.name);

  async function rename(rename: string) {
    const tile = await add(alter(name, { rename }), `Rename ${name}`)();
    if (tile) tab.setState({ namesBefore: { tile, names } });
  }

  return [
    { label: "Profile and lineage", icon: ChartColumn, onSelect: () => tab.setState({ chosenColumn: name }) },
    "separator",
    { heading: "Add a tile" },
    typeof value === "string" && {
      label: `Filter to "${shown}"`,
      icon: Funnel,
      onSelect: add(filter(name, "EQ", value), `${name} is ${shown}`),
    },
    value === null && {
      label: "Filter to nulls",
      icon: Funnel,
      onSelect: add(filter(name, "NL", null), `${name} is null`),
    },
    value === undefined && {
      label: "Filter…",
      icon: Funnel,
      onSelect: add(filter(name, "EQ", ""), `Filter ${name}`),
    },
    {
      label: "Filter out nulls",
      icon: FunnelX,
      onSelect: add(filter(name, "NN", null), `${name} is not null`),
    },
    {
      label: "Rename…",
      icon: Pencil,
      onSelect: () => showOverlay(<RenameDialog name={name} taken={names} onRename={rename} />),
    },
    {
      label: "Change type",
      icon: Columns3Cog,
      items: CONVERTIBLE_TYPES.filter((other) => other !== type).map((other) => ({
        label: COLUMN_TYPES[other].label,
        icon: COLUMN_TYPES[other].icon,
        onSelect: add(alter(name, { type: other }), `Convert ${name}`),
      })),
    },
    { label: "Group by this column", icon: Sigma, onSelect: add(countBy(name), `Rows per ${name}`, false) },
    { label: "Drop column", icon: Trash2, onSelect: add(alter(name, { remove: true }), `Drop ${name}`) },
  ];
}
