import { Plus, Tags, Trash2 } from "lucide-react";
import { useState } from "react";
import { Button, confirmDanger, EmptyState, Field, IconButton, Select, TextInput } from "../components";
import { FormDialog, Heading, Listing, RowActions } from "../data/parts";
import { type AttributeType, backend } from "../platform";
import { ATTRIBUTE_TYPES, changed, type SectionProps } from "./directory";

const TYPE_CHOICES = Object.entries(ATTRIBUTE_TYPES).map(([value, label]) => ({
  value: value as AttributeType,
  label,
}));

export function Attributes({ directory: { attributes } }: SectionProps) {
  const [isAdding, setAdding] = useState(false);

  async function remove(key: string) {
    const message = "Every user's value of it goes too, and SCIM will refuse it.";
    if (await confirmDanger(`Delete “${key}”?`, message, "Delete"))
      await changed(backend.deleteAttribute(key));
  }

  return (
    <section className="people-detail">
      <Heading
        title="Custom attributes"
        detail="Facts of your own about users. SCIM can set one only after it is defined here."
      >
        <Button variant="primary" icon={Plus} onClick={() => setAdding(true)}>
          New attribute
        </Button>
      </Heading>
      <div className="detail-scroll">
        {attributes.length === 0 ? (
          <EmptyState icon={Tags} title="No custom attributes yet">
            Define one for each extra fact that your identity provider sends, such as a cost centre.
          </EmptyState>
        ) : (
          <Listing label="Attributes" headings={["Key", "Type", ""]}>
            {attributes.map(({ key, type }) => (
              <tr key={key}>
                <td className="listing-half">
                  <code>{key}</code>
                </td>
                <td>{ATTRIBUTE_TYPES[type]}</td>
                <RowActions>
                  <IconButton
                    icon={Trash2}
                    size="small"
                    label={`Delete ${key}`}
                    onClick={() => remove(key)}
                  />
                </RowActions>
              </tr>
            ))}
          </Listing>
        )}
      </div>
      {isAdding && <AttributeDialog onClose={() => setAdding(false)} />}
    </section>
  );
}

function AttributeDialog({ onClose }: { onClose: () => void }) {
  const [key, setKey] = useState("");
  const [type, setType] = useState<AttributeType>("STRING");
  return (
    <FormDialog
      title="New attribute"
      action="Save"
      save={() => backend.defineAttribute({ key: key.trim(), type })}
      onClose={onClose}
    >
      <Field label="Key" hint="The identity provider must spell it the same way, in the same case.">
        <TextInput value={key} onChange={setKey} />
      </Field>
      <Field label="Type">
        <Select value={type} options={TYPE_CHOICES} onChange={setType} />
      </Field>
    </FormDialog>
  );
}
