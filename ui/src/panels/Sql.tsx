import { Button } from "../components";
import { entryOf, Formula, formOf, type PanelProps } from "./parts";
import { InputList } from "./shared/InputList";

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
      <InputList title="Tables" inputs={inputs} />
    </>
  );
}
