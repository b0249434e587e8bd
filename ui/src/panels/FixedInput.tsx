import type { ClipboardEvent, CSSProperties } from "react";
import { TextInput } from "../components";
import { SettingField } from "../designer/panel";
import type { FixedColumn, FixedInputSettings } from "../platform";
import {
  ChoiceField,
  formOf,
  freeName,
  Headings,
  Line,
  NameField,
  orDefault,
  type PanelProps,
  RowList,
  Section,
  type Setting,
} from "./parts";

type Cell = string | null;

/** One cell of tab-separated text, perhaps in quotes, and what ends it. */
const PASTED_CELL = /(?:"((?:[^"]|"")*)"|([^\t\n]*))(\t|\n|$)/g;

const padded = (row: Cell[], length: number): Cell[] =>
  Array.from({ length: Math.max(length, row.length) }, (_, place) => row[place] ?? null);

function nextColumn(schema: FixedColumn[]): FixedColumn {
  const name = freeName(
    `Column ${schema.length + 1}`,
    schema.map(({ name }) => name),
  );
  return { name, dataType: "STRING", type: "" };
}

function cellsOf(text: string): Cell[][] {
  const rows: Cell[][] = [[]];
  for (const [, quoted, plain, end] of text
    .replace(/\r\n?/g, "\n")
    .replace(/\n$/, "")
    .matchAll(PASTED_CELL)) {
    rows.at(-1)?.push(quoted?.replaceAll('""', '"') ?? (plain || null));
    if (!end) break;
    if (end === "\n") rows.push([]);
  }
  return rows;
}

/** Writes a block of cells over the table, which grows to hold it. */
function withBlock(
  table: FixedInputSettings,
  block: Cell[][],
  top: number,
  left: number,
): FixedInputSettings {
  const [schema, rows] = [[...table.schema], [...table.rows]];
  block.forEach((cells, offset) => {
    while (schema.length < left + cells.length) schema.push(nextColumn(schema));
    rows[top + offset] = padded(rows[top + offset] ?? [], schema.length).toSpliced(
      left,
      cells.length,
      ...cells,
    );
  });
  return { schema, rows };
}

export function FixedInputPanel(props: PanelProps<"FixedInput">) {
  const form = formOf(props);
  const { schema, rows } = props.settings;
  // Each column remembers where its cells are, so that they follow it when it moves or goes.
  const columns = form
    .shownAs(
      schema.map((column, place) => ({ ...column, place })),
      (next) => ({
        ...props.settings,
        schema: next.map(({ place: _, ...column }) => column),
        rows: rows.map((row) => [
          ...next.map(({ place }) => row[place] ?? null),
          ...row.slice(Math.max(schema.length, next.length)),
        ]),
      }),
    )
    .reportedAt("schema");
  const widths = `repeat(${schema.length}, 1fr)`;

  function paste(event: ClipboardEvent, row: number, column: number) {
    const text = event.clipboardData.getData("text/plain");
    if (!/[\t\n]/.test(text)) return;
    event.preventDefault();
    form.patch(withBlock(props.settings, cellsOf(text), row, column));
  }

  const cells = (row: Setting<Cell[]>, index: number) => (
    <Line widths={widths}>
      {schema.map(({ name, dataType, type }, place) => {
        const cell = row.value[place] ?? null;
        const set = (next: Cell) => row.set(padded(row.value, schema.length).with(place, next));
        const isText = (dataType || type || "STRING") === "STRING";
        return (
          <SettingField
            key={place}
            path={`${row.path}.${place}`}
            label={`${name}, row ${index + 1}`}
            hideLabel
          >
            <TextInput
              value={cell ?? ""}
              placeholder={cell === null ? "null" : "empty text"}
              onChange={(text) => set(text || (isText ? "" : null))}
              onKeyDown={({ key }) => key === "Backspace" && cell === "" && set(null)}
              onPaste={(event) => paste(event, index, place)}
            />
          </SettingField>
        );
      })}
    </Line>
  );

  return (
    <>
      <Section title="Columns">
        <RowList
          of={columns}
          noun="column"
          blank={{ ...nextColumn(schema), place: schema.length }}
          describe={({ name }) => name}
          head={(column) => (
            <Line>
              <NameField of={column.at("name")} />
              <ChoiceField
                of={orDefault(
                  column.adjusted((next) => ({ ...next, type: next.type && next.dataType })).at("dataType"),
                  column.value.type || "STRING",
                )}
                label="Type"
                hideLabel
              />
            </Line>
          )}
        />
      </Section>
      {schema.length > 0 && (
        <Section title="Rows" hint="Cells copied from a spreadsheet can be pasted in.">
          <div className="panel-cells" style={{ "--columns": schema.length } as CSSProperties}>
            <RowList
              of={form.at("rows")}
              noun="row"
              blank={padded([], schema.length)}
              describe={(row) => row.join(", ")}
              headings={<Headings titles={schema.map(({ name }) => name)} widths={widths} />}
              head={cells}
            />
          </div>
        </Section>
      )}
    </>
  );
}
