/** Controls that are each tied to one setting, and show its faults. */

import type { ComponentProps, ReactNode } from "react";
import { Checkbox, COLUMN_TYPES, NumberInput, Select, TextInput, TypeIcon } from "../../components";
import { FormulaField, SettingField } from "../../designer/panel";
import type { Choice, Type } from "../../platform";
import { Fault, Line } from "./layout";
import { choiceIn, type Setting } from "./setting";

export interface SettingProps<Value> {
  of: Setting<Value>;
  label: string;
  hideLabel?: boolean;
  hint?: ReactNode;
  placeholder?: string;
}

/** The engine counts rows in 32 bits. */
const LARGEST_COUNT = 2 ** 32 - 1;

export function TextField({ of, placeholder, ...field }: SettingProps<string>) {
  return (
    <SettingField path={of.path} {...field}>
      <TextInput value={of.value} placeholder={placeholder} onChange={of.set} />
    </SettingField>
  );
}

/** The name of the column that an entry of a list makes. */
export function NameField({ of }: { of: Setting<string> }) {
  return <TextField of={of} label="Column name" hideLabel placeholder="New column" />;
}

export function CountField({ of, placeholder, ...field }: SettingProps<number | null>) {
  return (
    <SettingField path={of.path} {...field}>
      <NumberInput min={0} max={LARGEST_COUNT} value={of.value} placeholder={placeholder} onChange={of.set} />
    </SettingField>
  );
}

export function Toggle({ of, ...checkbox }: Omit<SettingProps<boolean>, "placeholder">) {
  return (
    <>
      <Checkbox {...checkbox} checked={of.value} onChange={of.set} />
      <Fault path={of.path} />
    </>
  );
}

interface ChoiceFieldProps extends SettingProps<string> {
  /** What leaving it empty means, where that is allowed. */
  none?: string;
  /** For a setting that has no list of its own. */
  choices?: readonly Choice[];
}

export function ChoiceField({ of, none, placeholder, choices = of.choices, ...field }: ChoiceFieldProps) {
  const chosen = choiceIn(choices, of.value)?.value ?? of.value;
  const areTypes = choices.every(({ value }) => value in COLUMN_TYPES);
  const options = choices.map(({ value, label }) => ({
    value,
    label,
    keywords: value,
    icon: areTypes ? <TypeIcon type={value as Type} /> : undefined,
  }));
  return (
    <SettingField path={of.path} {...field}>
      <Select
        value={chosen}
        options={none ? [{ value: "", label: none }, ...options] : options}
        placeholder={placeholder}
        // A new choice may clear the settings that went with the old one.
        onChange={(value) => value !== chosen && of.set(value)}
      />
    </SettingField>
  );
}

/** Shows what the engine assumes for a setting that is empty. */
export const orDefault = (setting: Setting<string>, assumed: string) =>
  setting.shownAs(setting.value || assumed, (value) => value);

type FormulaProps = Omit<ComponentProps<typeof FormulaField>, "path" | "value" | "onChange">;

export function Formula({ of, ...field }: FormulaProps & { of: Setting<string> }) {
  return <FormulaField path={of.path} value={of.value} onChange={of.set} {...field} />;
}

/** Some cannot be seen or typed in a field, so they are offered by name. */
export const SEPARATORS = [
  { value: ",", label: "Comma" },
  { value: " ", label: "Space" },
  { value: "\t", label: "Tab" },
  { value: ";", label: "Semicolon" },
  { value: "|", label: "Pipe" },
  { value: "-", label: "Dash" },
];

export function SeparatorField({ of, label, placeholder }: SettingProps<string>) {
  const isCommon = SEPARATORS.some(({ value }) => value === of.value);
  return (
    <Line>
      <TextField of={of} label={label} placeholder={placeholder} />
      <Select
        label="Common separators"
        value={isCommon ? of.value : null}
        options={SEPARATORS}
        placeholder="Common ones"
        onChange={of.set}
      />
    </Line>
  );
}
