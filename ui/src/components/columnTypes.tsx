import {
  Calendar,
  CalendarRange,
  CircleOff,
  Clock,
  Coins,
  DecimalsArrowRight,
  Hash,
  Type as Letter,
  type LucideIcon,
  SquareFunction,
  Timer,
  ToggleLeft,
} from "lucide-react";
import type { Type } from "../platform";
import type { Choice } from "./ChoiceList";

export interface Column {
  name: string;
  type: Type;
}

/** Each type under the name that Domo's editor gives it. */
export const COLUMN_TYPES: Record<Type, { label: string; icon: LucideIcon; color: string }> = {
  STRING: { label: "Text", icon: Letter, color: "var(--green)" },
  LONG: { label: "Integer", icon: Hash, color: "var(--blue)" },
  DOUBLE: { label: "Floating decimal", icon: DecimalsArrowRight, color: "var(--blue)" },
  DECIMAL: { label: "Fixed decimal", icon: Coins, color: "var(--blue)" },
  DATE: { label: "Date", icon: Calendar, color: "var(--orange)" },
  DATETIME: { label: "Timestamp", icon: Clock, color: "var(--orange)" },
  BOOLEAN: { label: "Boolean", icon: ToggleLeft, color: "var(--purple)" },
  DURATION: { label: "Duration", icon: Timer, color: "var(--orange)" },
  PERIOD: { label: "Period", icon: CalendarRange, color: "var(--orange)" },
  EXPRESSION: { label: "Expression", icon: SquareFunction, color: "var(--purple)" },
  NULL: { label: "Null", icon: CircleOff, color: "var(--grey)" },
};

/** The types that a column can be converted to. */
export const CONVERTIBLE_TYPES: Type[] = [
  "STRING",
  "LONG",
  "DOUBLE",
  "DECIMAL",
  "DATE",
  "DATETIME",
  "BOOLEAN",
];

export const isNumeric = (type: Type) => type === "LONG" || type === "DOUBLE" || type === "DECIMAL";

export function TypeIcon({ type }: { type: Type }) {
  const { label, icon: Icon, color } = COLUMN_TYPES[type];
  return <Icon role="img" aria-label={label} aria-hidden={false} style={{ color, width: 14, height: 14 }} />;
}

export const columnChoices = (columns: readonly Column[]): Choice[] =>
  columns.map(({ name, type }) => ({ value: name, label: name, icon: <TypeIcon type={type} /> }));

export const typeChoices = (types: readonly Type[] = CONVERTIBLE_TYPES): Choice<Type>[] =>
  types.map((type) => ({
    value: type,
    label: COLUMN_TYPES[type].label,
    keywords: type,
    icon: <TypeIcon type={type} />,
  }));
