import { useState } from "react";
import { Field, TextArea, TextInput } from "../components";
import { backend, type Dataset } from "../platform";
import { FormDialog } from "./parts";

export function DescribeDialog({ dataset, onClose }: { dataset: Dataset; onClose: () => void }) {
  const [name, setName] = useState(dataset.name);
  const [description, setDescription] = useState(dataset.description);
  const save = () => backend.describeDataset(dataset.id, name.trim(), description.trim());
  return (
    <FormDialog title="Rename dataset" action="Save" save={save} onClose={onClose}>
      <Field label="Name" hint="A flow that finds this dataset by its name will need the new one.">
        <TextInput value={name} onChange={setName} />
      </Field>
      <Field label="Description">
        <TextArea value={description} onChange={setDescription} />
      </Field>
    </FormDialog>
  );
}
