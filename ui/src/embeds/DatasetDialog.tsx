import { Button, ChoiceList, Dialog } from "../components";
import { datasetChoices } from "../data/choices";
import type { Dataset } from "../platform";
import { goTo } from "../shell/navigation";

interface DatasetDialogProps {
  datasets: readonly Dataset[];
  onChoose: (dataset: Dataset) => void;
  onClose: () => void;
}

/** Asks which dataset a new card is on. */
export function DatasetDialog({ datasets, onChoose, onClose }: DatasetDialogProps) {
  if (datasets.length === 0) {
    const footer = (
      <Button variant="primary" onClick={() => goTo("data")}>
        Go to Data
      </Button>
    );
    const description = "A card shows a dataset, and there are none yet. Import a file, or run a flow.";
    return <Dialog title="New card" description={description} footer={footer} onClose={onClose} />;
  }
  return (
    <Dialog title="New card" bare width={520} onClose={onClose}>
      <ChoiceList
        label="Choose the card's dataset"
        choices={datasetChoices(datasets)}
        onChoose={(chosen) => {
          onClose();
          onChoose(datasets.find(({ id }) => id === chosen) as Dataset);
        }}
      />
    </Dialog>
  );
}
