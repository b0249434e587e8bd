import { type Choice, plural } from "../../components";
import type { Dataset } from "../../platform";

export const datasetChoices = (datasets: Dataset[]): Choice[] =>
  datasets.map(({ id, name, rows }) => ({ value: id, label: name, detail: plural(rows, "row") }));
