import { ListOrdered, SquareFunction } from "lucide-react";
import { type Choice, columnChoices, Field, isNumeric, Select, TextInput } from "../../components";
import { FormulaEditor } from "../../components/formula/FormulaEditor";
import type {
  CardField,
  CardSummary,
  Chart,
  DatasetColumn,
  DateGrain,
  NumberFormat,
  Problem,
} from "../../platform";
import { groupOn, isDate, summaryOf } from "./shaping";

/** Choices that no column can be named. */
const [FORMULA, ROWS] = ["\0formula", "\0rows"];

const SUMMARIES: Choice<CardSummary>[] = [
  { value: "sum", label: "Sum" },
  { value: "average", label: "Average" },
  { value: "median", label: "Median" },
  { value: "minimum", label: "Minimum" },
  { value: "maximum", label: "Maximum" },
  { value: "count", label: "Count" },
  { value: "distinct", label: "Distinct" },
];
const NUMERIC_SUMMARIES = 3;

const GRAINS: Choice<DateGrain | "none">[] = [
  { value: "none", label: "As it is" },
  { value: "day", label: "Day" },
  { value: "week", label: "Week" },
  { value: "month", label: "Month" },
  { value: "quarter", label: "Quarter" },
  { value: "year", label: "Year" },
];

const FORMATS: Choice<NumberFormat>[] = [
  { value: "plain", label: "1,234" },
  { value: "percent", label: "12.3%" },
  { value: "dollars", label: "$1,234" },
  { value: "euros", label: "€1,234" },
  { value: "pounds", label: "£1,234" },
];

interface FieldEditorProps {
  /** Names the controls, as in "Value 2". */
  name: string;
  field: CardField;
  isValue: boolean;
  chart: Chart;
  columns: DatasetColumn[];
  problem?: Problem;
  onChange: (field: CardField) => void;
}

export function FieldEditor({ name, field, isValue, chart, columns, problem, onChange }: FieldEditorProps) {
  const source = field.formula !== null ? FORMULA : field.summary === "rows" ? ROWS : field.column;
  const column = columns.find(({ name }) => name === source);
  const isNumber = column !== undefined && isNumeric(column.type);
  const sources = [
    ...columnChoices(columns),
    ...(isValue ? [{ value: ROWS, label: "Count of rows", icon: <ListOrdered aria-hidden /> }] : []),
    { value: FORMULA, label: "Formula", icon: <SquareFunction aria-hidden /> },
  ];

  function choose(chosen: string) {
    if (chosen === FORMULA) return onChange({ ...field, formula: field.formula ?? "" });
    const column = columns.find(({ name }) => name === chosen);
    onChange({ ...(isValue ? summaryOf(column) : groupOn(column, chart)), label: field.label });
  }

  return (
    <>
      <Field label={name} hideLabel error={field.formula === null ? problem?.message : null}>
        <div className="embeds-pair">
          <Select label={name} value={source} options={sources} onChange={choose} />
          {isValue && column && (
            <Select
              label={`${name} summary`}
              value={field.summary}
              options={isNumber ? SUMMARIES : SUMMARIES.slice(NUMERIC_SUMMARIES)}
              onChange={(summary) => onChange({ ...field, summary })}
            />
          )}
          {!isValue && column && isDate(column) && (
            <Select
              label={`${name} period`}
              value={field.grain ?? "none"}
              options={GRAINS}
              onChange={(grain) => onChange({ ...field, grain: grain === "none" ? null : grain })}
            />
          )}
        </div>
      </Field>
      {field.formula !== null && (
        <Field label={`${name} formula`} hideLabel error={problem?.message}>
          <FormulaEditor
            value={field.formula}
            columns={columns}
            fault={problem}
            placeholder={isValue ? "SUM(`Profit`) / SUM(`Sales`)" : "UPPER(`Name`)"}
            onChange={(formula) => onChange({ ...field, formula })}
          />
        </Field>
      )}
      {(isValue || chart === "table" || field.formula !== null) && (
        <div className="embeds-pair">
          <TextInput
            label={`${name} label`}
            placeholder="Label (optional)"
            value={field.label}
            onChange={(label) => onChange({ ...field, label })}
          />
          {(isValue || isNumber || field.formula !== null) && (
            <Select
              label={`${name} format`}
              value={field.format}
              options={FORMATS}
              onChange={(format) => onChange({ ...field, format })}
            />
          )}
        </div>
      )}
    </>
  );
}
