import { CircleAlert, TriangleAlert } from "lucide-react";
import { createContext, type ReactNode, useContext, useId } from "react";
import { classes } from "./format";
import "./controls.css";

interface ControlAttributes {
  id?: string;
  "aria-label"?: string;
  "aria-describedby"?: string;
  "aria-invalid"?: boolean;
}

const FieldContext = createContext<ControlAttributes>({});

/** The attributes that tie a control to the `Field` around it, or to its own `label` if it has one. */
export function useControl(label?: string): ControlAttributes {
  const field = useContext(FieldContext);
  return label === undefined ? field : { ...field, id: undefined, "aria-label": label };
}

export interface FieldProps {
  label: string;
  /** For rows of a list, where a heading or the placeholder already says what the control is. */
  hideLabel?: boolean;
  hint?: ReactNode;
  error?: string | null;
  warning?: string | null;
  className?: string;
  children: ReactNode;
}

/** A label, one control, and what is wrong with it. */
export function Field({ label, hideLabel, hint, error, warning, className, children }: FieldProps) {
  const id = useId();
  const fault = error ?? warning;
  const noteId = fault || hint ? `${id}-note` : undefined;
  const Icon = error ? CircleAlert : TriangleAlert;

  return (
    <div className={classes("field", className)}>
      {!hideLabel && <label htmlFor={id}>{label}</label>}
      <FieldContext value={{ id, "aria-label": label, "aria-describedby": noteId, "aria-invalid": !!error }}>
        {children}
      </FieldContext>
      {fault ? (
        <p id={noteId} className="field-fault selectable" data-tone={error ? "error" : "warning"}>
          <Icon aria-hidden />
          {fault}
        </p>
      ) : (
        hint && (
          <p id={noteId} className="muted small">
            {hint}
          </p>
        )
      )}
    </div>
  );
}
