/** What was detected in a file, beside its first lines, with an override for each point. */

import { RotateCcw } from "lucide-react";
import { type ReactNode, useState } from "react";
import {
  Button,
  Disclosure,
  Field,
  type Loaded,
  Notice,
  NumberInput,
  Select,
  Spinner,
  TextInput,
  useLoaded,
} from "../components";
import { backend, type Detected, type Inspection, type ReadOptions } from "../platform";
import { forWindow } from "./format";
import { useSettled } from "./parts";
import { ReadColumns } from "./ReadColumns";
import {
  DATE_ORDERS,
  DECIMAL_MARKS,
  DELIMITERS,
  ENCODINGS,
  type Options,
  QUOTES,
  RAGGED_ROWS,
  YES_NO,
} from "./readChoices";
import "./readSettings.css";

/** Each inspection reads the whole file, so typing is given time to pause. */
const PAUSE_MILLISECONDS = 250;

interface FormProps {
  options: ReadOptions;
  onChange: (options: ReadOptions) => void;
}

export function useInspection(path: string, options: ReadOptions): Loaded<Inspection> {
  const settled = useSettled(JSON.stringify([path, options]), PAUSE_MILLISECONDS);
  return useLoaded(() => backend.inspectFile(path, options), [settled]);
}

interface ReadSettingsProps extends FormProps {
  /** Absolute: a file, a folder or a pattern. */
  path: string;
  /** False where the form around it already says why the file cannot be read. */
  showsError: boolean;
}

export function ReadSettings({ path, options, showsError, onChange }: ReadSettingsProps) {
  const inspection = useInspection(path, options);
  return (
    <>
      <ReadOverrides inspection={inspection} options={options} onChange={onChange}>
        <RawLines inspection={inspection.value} />
      </ReadOverrides>
      {/* Last, because they come and go, and would move the controls from under the pointer. */}
      <ReadNotices inspection={inspection} showsError={showsError} />
    </>
  );
}

/** What the user should know about how the file was read. */
export function ReadNotices({
  inspection,
  showsError = true,
}: {
  inspection: Loaded<Inspection>;
  showsError?: boolean;
}) {
  const { warnings = [], detected } = inspection.value ?? {};
  const error = inspection.value?.error ?? inspection.error;
  return (
    <div className="stack read-notices">
      {showsError && error && <Notice tone="error">{forWindow(error)}</Notice>}
      {warnings.map((warning) => (
        <Notice key={warning} tone="warning">
          {forWindow(warning)}
        </Notice>
      ))}
      {detected && detected.fileCount > 1 && (
        <Notice>{detected.fileCount} files are read together. The layout shown is the first one’s.</Notice>
      )}
    </div>
  );
}

export function ReadOverrides(props: FormProps & { inspection: Loaded<Inspection>; children?: ReactNode }) {
  const { inspection, options, onChange, children } = props;
  const detected = inspection.value?.detected;
  const hasOverrides = Object.values(options).some((value) =>
    Array.isArray(value) ? value.length > 0 : value != null,
  );

  return (
    <section className="stack read-settings" aria-label="Read settings">
      <div className="row read-heading">
        <h3 className="eyebrow">How the file is read</h3>
        <span className="grow row">{inspection.isLoading && <Spinner label="Reading the file" />}</span>
        {hasOverrides && (
          <Button variant="quiet" size="small" icon={RotateCcw} onClick={() => onChange({})}>
            Detect all
          </Button>
        )}
      </div>
      {children}
      {detected && detected.format !== "parquet" && (
        <Layout detected={detected} options={options} onChange={onChange} />
      )}
      {detected && <ReadColumns columns={detected.columns} options={options} onChange={onChange} />}
    </section>
  );
}

export function RawLines({ inspection }: { inspection?: Inspection }) {
  const { rawLines: lines = [], detected } = inspection ?? {};
  if (lines.length === 0) return null;

  const roleOf = (index: number) => {
    if (detected?.format !== "csv") return undefined;
    if (index < detected.skipRows) return "skipped";
    return index === detected.skipRows && detected.header ? "header" : undefined;
  };
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, so the keyboard must reach it
    <ol className="read-lines" aria-label="First lines of the file" tabIndex={0}>
      {lines.map((line, index) => (
        <li key={index} data-role={roleOf(index)}>
          <code>{line.replaceAll("\t", "⇥")}</code>
        </li>
      ))}
    </ol>
  );
}

function Layout({ detected, options, onChange }: FormProps & { detected: Detected }) {
  const { format, columns, sheets } = detected;
  const [isCsv, isJson] = [format === "csv", format === "json"];
  const [markers, setMarkers] = useState<string>();

  function override<Key extends keyof ReadOptions>(
    key: Key,
    label: string,
    choices: Options<NonNullable<ReadOptions[Key]>>,
    found: ReadOptions[Key],
  ) {
    const chosen = options[key];
    const listed =
      chosen == null || choices.some(([value]) => value === chosen)
        ? choices
        : [...choices, [chosen, String(chosen)] as const];
    const foundLabel = listed.find(([value]) => value === found)?.[1] ?? found;
    const automatic = chosen == null && found != null ? `Auto: ${foundLabel}` : "Auto";
    return (
      <Field label={label}>
        <Select
          value={listed.findIndex(([value]) => value === chosen)}
          options={[
            { value: -1, label: automatic },
            ...listed.map(([, text], index) => ({ value: index, label: text })),
          ]}
          onChange={(index) => onChange({ ...options, [key]: listed[index]?.[0] ?? null })}
        />
      </Field>
    );
  }

  const rowCount = (key: "skipRows" | "skipFooter", label: string, found: number) => (
    <Field label={label}>
      <NumberInput
        min={0}
        max={1_000_000}
        placeholder={`Auto: ${found}`}
        value={options[key] ?? null}
        onChange={(count) => onChange({ ...options, [key]: count })}
      />
    </Field>
  );

  const decimalMark = columns.find((column) => column.decimalMark)?.decimalMark;
  const dateOrder = columns.find((column) => column.dateOrder)?.dateOrder;
  return (
    <div className="read-layout">
      {(sheets.length > 0 || options.sheet != null) &&
        override(
          "sheet",
          isJson ? "Records" : "Sheet",
          sheets.map((sheet) => [sheet, sheet]),
          detected.sheet,
        )}
      {format !== "excel" && override("encoding", "Encoding", ENCODINGS, detected.encoding)}
      {isCsv && override("delimiter", "Delimiter", DELIMITERS, detected.delimiter)}
      {!isJson && rowCount("skipRows", "Rows to skip", detected.skipRows)}
      {!isJson && override("header", "Header row", YES_NO, detected.header)}
      {override("decimalMark", "Decimal mark", DECIMAL_MARKS, decimalMark)}
      {override("dateOrder", "Date order", DATE_ORDERS, dateOrder)}
      {isCsv && override("quote", "Quote", QUOTES, '"')}
      {isCsv && override("raggedRows", "Ragged rows", RAGGED_ROWS, "fail")}
      <Disclosure
        title="Footer, spaces and nulls"
        isNeeded={[options.skipFooter, options.trim, options.keepBlankRows, options.nullValues].some(
          (value) => value != null,
        )}
      >
        <div className="read-layout">
          {!isJson && rowCount("skipFooter", "Footer rows", 0)}
          {isCsv && override("trim", "Trim spaces", YES_NO, detected.trim)}
          {!isJson && override("keepBlankRows", "Keep blank rows", YES_NO, columns.length === 1)}
          <Field
            label="Null values"
            className="read-whole"
            hint="Separated by commas. They count only among numbers and dates."
          >
            <TextInput
              placeholder="Auto: NA, N/A, NULL and the like"
              value={markers ?? options.nullValues?.join(", ") ?? ""}
              onBlur={() => setMarkers(undefined)}
              onChange={(text) => {
                setMarkers(text);
                onChange({
                  ...options,
                  nullValues: text.trim() ? text.split(",").map((marker) => marker.trim()) : null,
                });
              }}
            />
          </Field>
        </div>
      </Disclosure>
    </div>
  );
}
