import { useLoaded } from "../components";
import type { Dataset } from "../platform";
import { drawCard, groupOn, summaryOf, tableOf } from "./builders/shaping";
import { ValuesInput } from "./ValuesInput";

const MOST_KNOWN_VALUES = 500;

/** The commonest first. */
async function valuesOf(dataset: Dataset, column: string): Promise<string[]> {
  const groups = [groupOn({ name: column, type: "STRING" }, "table")];
  const card = { ...tableOf(dataset), groups, values: [summaryOf(undefined)] };
  const { rows } = await drawCard(card, {
    limit: MOST_KNOWN_VALUES,
    order: { field: 1, isDescending: true },
  });
  return rows.flatMap(([value]) => value || []);
}

interface ColumnValuesInputProps {
  /** Those in which to look for the column. */
  datasets: readonly Dataset[];
  column: string;
  values: readonly string[];
  onChange: (values: string[]) => void;
}

/** The values of a filter. Text must match exactly, so a text column's own values are offered. */
export function ColumnValuesInput({ datasets, column, values, onChange }: ColumnValuesInputProps) {
  const dataset = datasets.find(({ columns }) =>
    columns.some(({ name, type }) => name === column && type === "STRING"),
  );
  const known = useLoaded(
    async () => dataset && valuesOf(dataset, column),
    [dataset?.id, dataset?.version, column],
  );
  const suggestions = dataset && (known.isLoading ? [] : (known.value ?? []));
  return <ValuesInput label="Values" values={values} suggestions={suggestions} onChange={onChange} />;
}
