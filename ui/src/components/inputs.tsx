import { Check, type LucideIcon, Minus, Search } from "lucide-react";
import { RadioGroup } from "radix-ui";
import { type ComponentProps, type ReactNode, useState } from "react";
import { useControl } from "./Field";
import { classes } from "./format";
import "./controls.css";

type Controlled<Element extends "input" | "textarea", Value> = Omit<
  ComponentProps<Element>,
  "value" | "onChange"
> & {
  value: Value;
  onChange: (value: Value) => void;
  /** Needed only outside a `Field`. */
  label?: string;
};

export function TextInput({ onChange, label, className, ...rest }: Controlled<"input", string>) {
  return (
    <input
      className={classes("input", className)}
      spellCheck={false}
      autoComplete="off"
      autoCorrect="off"
      autoCapitalize="off"
      onChange={(event) => onChange(event.target.value)}
      {...useControl(label)}
      {...rest}
    />
  );
}

export function TextArea({ onChange, label, className, ...rest }: Controlled<"textarea", string>) {
  return (
    <textarea
      className={classes("input", className)}
      rows={3}
      spellCheck={false}
      onChange={(event) => onChange(event.target.value)}
      {...useControl(label)}
      {...rest}
    />
  );
}

type NumberInputProps = Controlled<"input", number | null> & {
  min?: number;
  max?: number;
  fractions?: boolean;
};

/** Empty is null. Text that is not an allowed number is marked and never reaches `onChange`. */
export function NumberInput({
  value,
  onChange,
  min = -Infinity,
  max = Infinity,
  fractions,
  ...rest
}: NumberInputProps) {
  const [draft, setDraft] = useState<string>();
  const isAllowed = (text: string) => {
    const number = Number(text);
    const isRightKind = fractions ? Number.isFinite(number) : Number.isSafeInteger(number);
    return text.trim() === "" || (isRightKind && number >= min && number <= max);
  };

  return (
    <TextInput
      inputMode={fractions ? "decimal" : "numeric"}
      {...rest}
      {...(draft !== undefined && !isAllowed(draft) && { "aria-invalid": true })}
      value={draft ?? value?.toString() ?? ""}
      onChange={(text) => {
        setDraft(text);
        if (isAllowed(text)) onChange(text.trim() === "" ? null : Number(text));
      }}
      onBlur={() => setDraft(undefined)}
    />
  );
}

export function SearchInput({ className, ...rest }: Controlled<"input", string> & { label: string }) {
  return (
    <div className={classes("search-input", className)}>
      <Search aria-hidden />
      <TextInput placeholder={rest.label} {...rest} />
    </div>
  );
}

interface CheckboxProps {
  label: string;
  hideLabel?: boolean;
  hint?: ReactNode;
  checked: boolean | "mixed";
  disabled?: boolean;
  onChange: (checked: boolean) => void;
}

export function Checkbox({ label, hideLabel, hint, checked, disabled, onChange }: CheckboxProps) {
  const Mark = checked === "mixed" ? Minus : Check;
  return (
    <button
      type="button"
      role="checkbox"
      className="checkbox"
      aria-label={label}
      aria-checked={checked}
      disabled={disabled}
      onClick={() => onChange(checked !== true)}
    >
      <span className="checkbox-box">{checked && <Mark aria-hidden />}</span>
      {!hideLabel && (
        <span>
          {label}
          {hint && <span className="checkbox-hint">{hint}</span>}
        </span>
      )}
    </button>
  );
}

interface SegmentedProps<Value extends string> {
  label?: string;
  value: Value;
  options: readonly { value: Value; label: string; icon?: LucideIcon }[];
  onChange: (value: Value) => void;
}

/** One of two to four short choices, all in sight. */
export function Segmented<Value extends string>({ label, value, options, onChange }: SegmentedProps<Value>) {
  return (
    <RadioGroup.Root
      className="segmented"
      value={value}
      onValueChange={(chosen) => onChange(chosen as Value)}
      {...useControl(label)}
    >
      {options.map(({ value, label, icon: Icon }) => (
        <RadioGroup.Item key={value} value={value}>
          {Icon && <Icon aria-hidden />}
          {label}
        </RadioGroup.Item>
      ))}
    </RadioGroup.Root>
  );
}
