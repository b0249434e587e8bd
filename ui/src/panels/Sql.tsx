import { Button, plural, TypeIcon } from "../components";
import type { PanelInput } from "../designer/panel";
import { entryOf, Formula, formOf, More, type PanelProps, Section } from "./parts";

const MOST_COLUMNS = 300;

export function SqlPanel(props: PanelProps<"SQL">) {
  const stored = formOf(props).at("statements");
  const statements = stored.shownAs(stored.value.length > 0 ? stored.value : [""], (next) => next);
  const inputs = props.inputs.filter(({ id }) => id);
  const columns = inputs.flatMap(({ name, columns }) =>
    columns.map((column) => ({ ...column, table: name })),
  );
  const starter = inputs[0] && `SELECT *\nFROM \`${inputs[0].name.replaceAll("`", "``")}\``;
  return (
    <>
      {statements.value.map((text, index) => (
        <Formula
          key={index}
          of={entryOf(statements, text, index)}
          label={index === 0 ? "Query" : `Statement ${index + 1}`}
          language="sql"
          placeholder="SELECT …"
          columns={columns}
        />
      ))}
      {starter && statements.value.join("").trim() === "" && (
        <div>
          <Button size="small" onClick={() => statements.set([starter])}>
            Start with SELECT *
          </Button>
        </div>
      )}
      {inputs.length > 0 && (
        <Section title="Tables">
          {inputs.map((input, index) => (
            <Table key={index} {...input} />
          ))}
        </Section>
      )}
    </>
  );
}

function Table({ name, columns }: PanelInput) {
  return (
    <More title={`${name} · ${plural(columns.length, "column")}`} isUsed={false}>
      <ul className="panel-columns selectable">
        {columns.slice(0, MOST_COLUMNS).map(({ name, type }) => (
          <li key={name} className="chip">
            <TypeIcon type={type} />
            <span className="truncate">{name}</span>
          </li>
        ))}
        {columns.length > MOST_COLUMNS && (
          <li className="chip">{plural(columns.length - MOST_COLUMNS, "more", "more")}</li>
        )}
      </ul>
    </More>
  );
}
