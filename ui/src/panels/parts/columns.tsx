/** Pickers over the incoming columns. */

import { useContext } from "react";
import { type Choice, type Column, columnChoices, MultiSelect, Select } from "../../components";
import { FormContext, SettingField } from "../../designer/panel";
import type { SettingProps } from "./fields";
import { type Setting, useFaultyPath } from "./setting";

export const NO_COLUMNS = "No columns reach this tile yet";

const choicesByColumn = new WeakMap<Column, Choice[]>();

/** Every picker of a wide table would otherwise make thousands of icons on each keystroke. */
export function useColumnChoices(columns?: readonly Column[]): Choice[] {
  const incoming = useContext(FormContext).columns;
  return (columns ?? incoming).flatMap((column) => {
    const choice = choicesByColumn.get(column) ?? columnChoices([column]);
    choicesByColumn.set(column, choice);
    return choice;
  });
}

/** An exact match, else the only match ignoring case, as the engine finds it. */
export function findColumn(columns: readonly Column[], name: string): Column | undefined {
  const exact = columns.find((column) => column.name === name);
  if (exact) return exact;
  const alike = columns.filter((column) => column.name.toLowerCase() === name.toLowerCase());
  return alike.length === 1 ? alike[0] : undefined;
}

/** What an entry of a list can read: the incoming columns, and those `made` by the entries above it. */
export function columnsAfter(made: string[], tile: { columns: Column[]; outputColumns: Column[] }): Column[] {
  const names = new Set(made.filter(Boolean));
  if (names.size === 0) return tile.columns;
  // A tile with a fault may give no columns at all.
  const types = new Map(tile.outputColumns.map(({ name, type }) => [name, type]));
  const added = [...names].map((name): Column => ({ name, type: types.get(name) ?? "NULL" }));
  return [...tile.columns.filter(({ name }) => !names.has(name)), ...added];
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
