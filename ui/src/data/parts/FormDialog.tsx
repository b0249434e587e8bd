import { type ReactNode, useState } from "react";
import { Button, Dialog, messageOf, Notice, type Tone } from "../../components";
import { refreshData } from "../polling";
import "./parts.css";

/** Goes first in a dialog's footer, where it stays in sight however far the form is scrolled. */
export function Outcome({ tone, children }: { tone: Tone; children: ReactNode }) {
  return (
    <div className="form-outcome">
      <Notice tone={tone}>{children}</Notice>
    </div>
  );
}

interface FormDialogProps<Saved> {
  title: string;
  description?: string;
  /** The main button's label. */
  action: string;
  isDanger?: boolean;
  width?: number;
  /** Undefined while the form is incomplete. */
  save: (() => Promise<Saved>) | undefined;
  /** Takes the place of closing. */
  onSaved?: (saved: Saved) => void;
  onClose: () => void;
  children?: ReactNode;
}

/** Closes once `save` succeeds, and otherwise says why it did not. */
export function FormDialog<Saved>(props: FormDialogProps<Saved>) {
  const { action, isDanger, save, onSaved, ...dialog } = props;
  const [error, setError] = useState<string>();
  const [isSaving, setSaving] = useState(false);

  function submit() {
    if (!save) return;
    setSaving(true);
    save()
      .finally(refreshData)
      .then(onSaved ?? dialog.onClose, (failure) => {
        setError(messageOf(failure));
        setSaving(false);
      });
  }

  const footer = (
    <>
      {error && <Outcome tone="error">{error}</Outcome>}
      <Button variant="quiet" onClick={dialog.onClose}>
        Cancel
      </Button>
      <Button variant={isDanger ? "danger" : "primary"} type="submit" disabled={isSaving || !save}>
        {action}
      </Button>
    </>
  );
  return <Dialog {...dialog} footer={footer} onSubmit={submit} />;
}
