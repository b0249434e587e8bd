/** The frames that the People page's sections and dialogs are made of. */

import { Copy } from "lucide-react";
import { type ReactNode, useState } from "react";
import { Button, Dialog, IconButton, messageOf, Notice, toast } from "../components";
import { clipboard } from "../platform";
import { changed } from "./directory";
import "../data/data.css";

interface FormDialogProps<Saved> {
  title: string;
  description?: string;
  /** The main button's label. */
  action: string;
  isDanger?: boolean;
  width?: number;
  save: () => Promise<Saved>;
  /** Takes the place of closing. */
  onSaved?: (saved: Saved) => void;
  onClose: () => void;
  children?: ReactNode;
}

/** Closes once `save` succeeds, and otherwise says why it did not. */
export function FormDialog<Saved>({
  action,
  isDanger,
  save,
  onSaved,
  children,
  ...dialog
}: FormDialogProps<Saved>) {
  const [error, setError] = useState<string>();
  const [isSaving, setSaving] = useState(false);

  function submit() {
    setSaving(true);
    changed(save()).then(onSaved ?? dialog.onClose, (failure) => {
      setError(messageOf(failure));
      setSaving(false);
    });
  }

  const footer = (
    <>
      {error && (
        <div className="grow">
          <Notice tone="error">{error}</Notice>
        </div>
      )}
      <Button variant="quiet" onClick={dialog.onClose}>
        Cancel
      </Button>
      <Button variant={isDanger ? "danger" : "primary"} type="submit" disabled={isSaving}>
        {action}
      </Button>
    </>
  );
  return (
    <Dialog {...dialog} footer={footer} onSubmit={submit}>
      {children}
    </Dialog>
  );
}

interface HeadingProps {
  title: string;
  badge?: ReactNode;
  detail?: ReactNode;
  /** Buttons. */
  children?: ReactNode;
}

export function Heading({ title, badge, detail, children }: HeadingProps) {
  return (
    <header className="data-heading">
      <div className="grow">
        <div className="row">
          <h2 className="truncate selectable">{title}</h2>
          {badge}
        </div>
        {detail && <p className="muted selectable">{detail}</p>}
      </div>
      {children}
    </header>
  );
}

export function Copyable({ label, text }: { label: string; text: string }) {
  const copy = () => clipboard.write(text).then(() => toast("Copied."));
  return (
    <div className="field">
      <span className="muted small">{label}</span>
      <div className="row people-copyable">
        <output className="grow selectable" aria-label={label}>
          {text}
        </output>
        <IconButton icon={Copy} size="small" label={`Copy ${label.toLowerCase()}`} onClick={copy} />
      </div>
    </div>
  );
}

interface TableProps {
  label: string;
  /** An empty one is over buttons. */
  headings: string[];
  children: ReactNode;
}

export function Table({ label, headings, children }: TableProps) {
  return (
    <table className="table people-table" aria-label={label}>
      <thead>
        <tr>
          {headings.map((heading) => (
            <th key={heading}>{heading || <span className="unseen">Actions</span>}</th>
          ))}
        </tr>
      </thead>
      <tbody>{children}</tbody>
    </table>
  );
}
