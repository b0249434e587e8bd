import { useState } from "react";
import { Button, Dialog, Field, messageOf, TextArea, TextInput } from "../components";
import { backend, type Dataset } from "../platform";
import { refreshData } from "./polling";

export function DescribeDialog({ dataset, onClose }: { dataset: Dataset; onClose: () => void }) {
  const [name, setName] = useState(dataset.name);
  const [description, setDescription] = useState(dataset.description);
  const [error, setError] = useState<string>();

  async function save() {
    try {
      await backend.describeDataset(dataset.id, name.trim(), description.trim());
      refreshData();
      onClose();
    } catch (failure) {
      setError(messageOf(failure));
    }
  }

  const footer = (
    <>
      <Button variant="quiet" onClick={onClose}>
        Cancel
      </Button>
      <Button variant="primary" type="submit">
        Save
      </Button>
    </>
  );
  return (
    <Dialog title="Rename dataset" footer={footer} onSubmit={save} onClose={onClose}>
      <Field
        label="Name"
        error={error}
        hint="A flow that finds this dataset by its name will need the new one."
      >
        <TextInput value={name} onChange={setName} />
      </Field>
      <Field label="Description">
        <TextArea value={description} onChange={setDescription} />
      </Field>
    </Dialog>
  );
}
