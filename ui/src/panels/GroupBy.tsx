import type { GroupField } from "../platform";
import {
  ChoiceField,
  ColumnField,
  ColumnsField,
  choiceIn,
  Formula,
  formOf,
  Line,
  More,
  NameField,
  namedAfter,
  namesIn,
  type PanelProps,
  RowList,
  Section,
  SeparatorField,
  type Setting,
  TextField,
  Toggle,
} from "./parts";
import { hasRegion, RegionOverride } from "./shared/RegionOverride";

const BLANK: GroupField = { name: "", source: "", type: "", valuefield: "", expression: "", settings: null };

export function GroupByPanel(props: PanelProps<"GroupBy">) {
  const form = formOf(props);
  const { addLineNumber } = props.settings;
  return (
    <>
      <ColumnsField of={namesIn(form.at("groups"))} label="Group by" placeholder="Nothing: one row in all" />
      <Section title="Aggregates">
        <RowList
          of={form.at("fields")}
          noun="aggregate"
          blank={{ ...BLANK, type: "SUM" }}
          describe={({ name }) => name}
          head={(field) => <NameField of={field.at("name")} />}
          body={(field) => <Aggregate of={field} />}
          more={(field) => <RegionOverride of={field.at("settings")} />}
          usesMore={hasRegion}
        />
      </Section>
      <More isUsed={addLineNumber}>
        <Toggle of={form.at("addLineNumber")} label="Number the groups" />
        {addLineNumber && (
          <TextField of={form.at("lineNumberFieldname")} label="Number column" placeholder="Line Number" />
        )}
      </More>
    </>
  );
}

function Aggregate({ of }: { of: Setting<GroupField> }) {
  const { name, settings, expression, type, source } = of.value;
  const aggregates = of.at("type").choices;
  const isFormula = expression.trim() !== "" || (type === "" && source === "");
  const [column, separator] = isFormula ? [] : (choiceIn(aggregates, type)?.operands ?? ["Column"]);

  function suggest({ type, source }: GroupField) {
    const aggregate = choiceIn(aggregates, type);
    if (!aggregate) return "";
    return aggregate.operands.length === 0 ? aggregate.label : source && `${aggregate.label} of ${source}`;
  }
  const field = namedAfter(of, "name", suggest);
  const kind = field
    .adjusted((next) => {
      const count = choiceIn(aggregates, next.type)?.operands.length ?? 0;
      return {
        ...next,
        expression: next.type ? "" : expression,
        source: count > 0 ? source : "",
        valuefield: count > 1 ? next.valuefield : "",
      };
    })
    .at("type");

  return (
    <>
      <Line widths={column ? undefined : "1fr"}>
        <ChoiceField
          of={kind.shownAs(isFormula ? "" : type, (next) => next)}
          label="Aggregate"
          hideLabel
          none="Formula"
        />
        {column && <ColumnField of={field.at("source")} label={column} hideLabel />}
      </Line>
      {separator && <SeparatorField of={of.at("valuefield")} label={separator} placeholder="None" />}
      {isFormula && (
        <Formula
          of={of.adjusted(({ expression }) => ({ ...BLANK, name, settings, expression })).at("expression")}
          label="Aggregate formula"
          hideLabel
          placeholder="SUM(…) / COUNT(*)"
        />
      )}
    </>
  );
}
