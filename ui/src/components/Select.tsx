import { ChevronsUpDown } from "lucide-react";
import { type ComponentProps, useState } from "react";
import { Button } from "./Button";
import { type Choice, ChoiceList } from "./ChoiceList";
import { useControl } from "./Field";
import { Popover } from "./Popover";

interface SelectProps<Value, Chosen> {
  /** Needed only outside a `Field`. */
  label?: string;
  value: Chosen;
  /** Undefined while they load. The value then stays out of sight, since it may be an id. */
  options: readonly Choice<Value>[] | undefined;
  placeholder?: string;
  /** What the list says when there are no options at all. */
  empty?: string;
  /** Makes a choice of typed text that matches no option. */
  fromTyped?: (text: string) => Choice<Value>;
  disabled?: boolean;
}

const LOADING = "Loading…";

function Trigger({ label, children, ...rest }: ComponentProps<"button"> & { label?: string }) {
  return (
    <button
      type="button"
      role="combobox"
      aria-expanded
      className="input select"
      {...useControl(label)}
      {...rest}
    >
      {children}
      <ChevronsUpDown className="select-arrows" aria-hidden />
    </button>
  );
}

/** One of a list of any length. A value that is not among the options still shows, so that it can be seen and mended. */
export function Select<Value extends string | number>(
  props: SelectProps<Value, Value | null | undefined> & { onChange: (value: Value) => void },
) {
  const { label, value, options, placeholder = "Choose…", empty, fromTyped, disabled, onChange } = props;
  const [open, setOpen] = useState(false);
  const chosen = options?.find((option) => option.value === value);
  const text = chosen?.label ?? (options ? String(value ?? "") : "");

  const trigger = (
    <Trigger
      label={label}
      disabled={disabled || !options}
      onKeyDown={(event) => event.key === "ArrowDown" && setOpen(true)}
    >
      {chosen?.icon}
      <span className={text ? "truncate" : "truncate muted"} title={text}>
        {text || (options ? placeholder : LOADING)}
      </span>
    </Trigger>
  );
  return (
    <Popover label="Choices" className="select-popover" anchor={trigger} open={open} onOpenChange={setOpen}>
      <ChoiceList
        label="Search"
        choices={options ?? []}
        empty={options?.length === 0 ? empty : undefined}
        fromTyped={fromTyped}
        isChosen={(candidate) => candidate === value}
        onChoose={(choice) => {
          setOpen(false);
          onChange(choice);
        }}
      />
    </Popover>
  );
}

const MOST_CHIPS = 12;

/** Any number of a list, kept in the order in which they were chosen. */
export function MultiSelect<Value extends string | number>(
  props: SelectProps<Value, readonly Value[]> & { onChange: (values: Value[]) => void },
) {
  const { label, value, options = [], placeholder = "Choose…", empty, fromTyped, disabled, onChange } = props;
  const values = props.options ? value : [];
  const chosen = new Set(values);
  const offered = new Map(options.map((option) => [option.value, option]));
  const strays = values
    .filter((value) => !offered.has(value))
    .map((value) => ({ value, label: String(value) }));

  const trigger = (
    <Trigger label={label} disabled={disabled || !props.options}>
      <span className="select-chips">
        {values.length === 0 && (
          <span className="truncate muted">{props.options ? placeholder : LOADING}</span>
        )}
        {values.slice(0, MOST_CHIPS).map((value, index) => (
          <span key={index} className="chip">
            {offered.get(value)?.icon}
            <span className="truncate">{offered.get(value)?.label ?? value}</span>
          </span>
        ))}
        {values.length > MOST_CHIPS && <span className="chip">{values.length - MOST_CHIPS} more</span>}
      </span>
    </Trigger>
  );
  return (
    <Popover label="Choices" className="select-popover" anchor={trigger}>
      <ChoiceList<Value>
        label="Search"
        choices={[...strays, ...options]}
        empty={options.length === 0 ? empty : undefined}
        fromTyped={fromTyped}
        isChosen={(value) => chosen.has(value)}
        onChoose={(value) =>
          onChange(chosen.has(value) ? values.filter((kept) => kept !== value) : [...values, value])
        }
      />
      <div className="select-bulk">
        <Button
          variant="quiet"
          size="small"
          disabled={options.length === 0}
          onClick={() => onChange([...new Set([...values, ...offered.keys()])])}
        >
          Choose all
        </Button>
        <Button variant="quiet" size="small" disabled={values.length === 0} onClick={() => onChange([])}>
          Clear
        </Button>
      </div>
    </Popover>
  );
}
