import { createContext, type ReactNode, useContext, useId } from "react";
import { TONE_ICONS } from "./feedback";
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

export interface Faults {
  error?: string | null;
  warning?: string | null;
  /** Asks for something that is still to be filled in, which is not yet a mistake. */
  prompt?: string | null;
}

/** What is wrong, else the hint. It is in the page even when empty, so that a form can hold its height. */
export function FieldNote({ id, error, warning, prompt, hint }: Faults & { id?: string; hint?: ReactNode }) {
  const fault = error ?? warning ?? prompt;
  const tone = error ? "error" : warning ? "warning" : "info";
  const Icon = TONE_ICONS[tone];
  return (
    <div id={id} className="field-note">
      {fault ? (
        <p className="field-fault selectable" data-tone={tone}>
          <Icon aria-hidden />
          {fault}
        </p>
      ) : (
        hint && <p className="muted small">{hint}</p>
      )}
    </div>
  );
}

export interface FieldProps extends Faults {
  label: string;
  /** For rows of a list, where a heading or the placeholder already says what the control is. */
  hideLabel?: boolean;
  hint?: ReactNode;
  className?: string;
  children: ReactNode;
}

/** A label, one control, and what is wrong with it. */
export function Field({ label, hideLabel, hint, error, warning, prompt, className, children }: FieldProps) {
  const id = useId();
  const noteId = error || warning || prompt || hint ? `${id}-note` : undefined;

  return (
    <div className={classes("field", className)} data-prompted={!!prompt || undefined}>
      {!hideLabel && <label htmlFor={id}>{label}</label>}
      <FieldContext value={{ id, "aria-label": label, "aria-describedby": noteId, "aria-invalid": !!error }}>
        {children}
      </FieldContext>
      <FieldNote id={noteId} {...{ error, warning, prompt, hint }} />
    </div>
  );
}
