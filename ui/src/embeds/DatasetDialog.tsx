import { Table2 } from "lucide-react";
import { type Choice, ChoiceList, Dialog, plural } from "../components";
import type { Dataset } from "../platform";

export const datasetChoices = (datasets: readonly Dataset[]): Choice[] =>
  datasets.map(({ id, name, rows }) => ({
    value: id,
    label: name,
    icon: <Table2 aria-hidden />,
    trailing: plural(rows, "row"),
  }));

interface DatasetDialogProps {
  datasets: readonly Dataset[];
  onChoose: (dataset: Dataset) => void;
  onClose: () => void;
}

/** Asks which dataset a new card is on. */
export function DatasetDialog({ datasets, onChoose, onClose }: DatasetDialogProps) {
  return (
    <Dialog title="New card" bare width={520} onClose={onClose}>
      <ChoiceList
        label="Choose the card's dataset"
        choices={datasetChoices(datasets)}
        empty={
          datasets.length === 0
            ? "There are no datasets yet. Run a flow, or import a file on the Data page."
            : undefined
        }
        onChoose={(chosen) => {
          onClose();
          onChoose(datasets.find(({ id }) => id === chosen) as Dataset);
        }}
      />
    </Dialog>
  );
}
