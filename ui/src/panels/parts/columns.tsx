/** Pickers over the incoming columns. */

import { useContext } from "react";
import { type Choice, type Column, columnChoices, MultiSelect, Select } from "../../components";
import { FormContext, SettingField } from "../../designer/panel";
import type { SettingProps } from "./fields";
import { type Setting, useFaultyPath } from "./setting";

export const NO_COLUMNS = "No columns reach this tile yet. You can type a name.";

/** Not every usable column is listed: an input may have no data here, and batch columns come only when named. */
export const typedColumn = (name: string): Choice => ({ value: name, label: name, detail: "Use this name" });

/** Every picker of a wide table would otherwise make thousands of icons on each keystroke. */
const known = { lists: new WeakMap<readonly Column[], Choice[]>(), columns: new WeakMap<Column, Choice[]>() };

function remembered<Key extends object>(store: WeakMap<Key, Choice[]>, key: Key, make: () => Choice[]) {
  const choices = store.get(key) ?? make();
  store.set(key, choices);
  return choices;
}

export function useColumnChoices(columns?: readonly Column[]): Choice[] {
  const incoming = useContext(FormContext).columns;
  const list = columns ?? incoming;
  return remembered(known.lists, list, () =>
    list.flatMap((column) => remembered(known.columns, column, () => columnChoices([column]))),
  );
}

/** An exact match, else the only match ignoring case, as the engine finds it. */
export function findColumn(columns: readonly Column[], name: string): Column | undefined {
  const exact = columns.find((column) => column.name === name);
  if (exact) return exact;
  const alike = columns.filter((column) => column.name.toLowerCase() === name.toLowerCase());
  return alike.length === 1 ? alike[0] : undefined;
}

/**
 * Gives what the entry at an index of a list can read: the incoming columns, and those made above it.
 * `made` has the name of each entry's column.
 */
export function columnsAbove(made: string[], tile: { columns: Column[]; outputColumns: Column[] }) {
  const existing = new Set(tile.columns.map(({ name }) => name));
  // A tile with a fault may give no columns at all.
  const types = new Map(tile.outputColumns.map(({ name, type }) => [name, type]));
  return (index: number): Column[] => {
    const added = [...new Set(made.slice(0, index))].filter((name) => name && !existing.has(name));
    if (added.length === 0) return tile.columns;
    return tile.columns.concat(added.map((name) => ({ name, type: types.get(name) ?? "NULL" })));
  };
}

interface ColumnFieldProps extends SettingProps<string> {
  /** The first input's unless given. */
  columns?: readonly Column[];
  /** What choosing no column means, where that is allowed. */
  none?: string;
}

export function ColumnField({ of, columns, none, placeholder = "Column…", ...field }: ColumnFieldProps) {
  const options = useColumnChoices(columns);
  return (
    <SettingField path={of.path} {...field}>
      <Select
        value={of.value}
        options={none ? [{ value: "", label: none }, ...options] : options}
        placeholder={placeholder}
        empty={NO_COLUMNS}
        fromTyped={typedColumn}
        onChange={of.set}
      />
    </SettingField>
  );
}

export function ColumnsField({ of, placeholder = "Columns…", ...field }: SettingProps<string[]>) {
  return (
    <SettingField path={useFaultyPath(of.path) ?? of.path} {...field}>
      <MultiSelect
        value={of.value}
        options={useColumnChoices()}
        placeholder={placeholder}
        empty={NO_COLUMNS}
        fromTyped={typedColumn}
        onChange={of.set}
      />
    </SettingField>
  );
}

/** A list of `{ name }` as plain names. */
export const namesIn = (list: Setting<{ name: string }[]>) =>
  list.shownAs(
    list.value.map(({ name }) => name),
    (names) => names.map((name) => ({ name })),
  );
