/** Datasets and their columns, as lists offer them. */

import { Table2 } from "lucide-react";
import { type Choice, plural } from "../components";
import type { Dataset, DatasetColumn } from "../platform";

export const datasetChoices = (datasets: readonly Dataset[]): Choice[] =>
  datasets.map(({ id, name, rows }) => ({
    value: id,
    label: name,
    icon: <Table2 aria-hidden />,
    trailing: plural(rows, "row"),
  }));

/** One for each name. */
export const columnsOf = (datasets: readonly Dataset[]): DatasetColumn[] => [
  ...new Map(datasets.flatMap(({ columns }) => columns.map((column) => [column.name, column]))).values(),
];
