import { ArrowRight } from "lucide-react";
import type { Mapping } from "../platform";
import {
  ChoiceField,
  ColumnField,
  Formula,
  formOf,
  Headings,
  Line,
  orDefault,
  type PanelProps,
  RowList,
  Section,
  type Setting,
  TextField,
  ValueField,
} from "./parts";

const WIDTHS = "1fr 14px 1fr";

/** Beside a value, the formula only repeats it. */
const formulaOf = (mapping: Mapping, side: "from" | "to") => (mapping[side] ? "" : mapping[`${side}Expr`]);

export function ValueMapperPanel(props: PanelProps<"ValueMapper">) {
  const form = formOf(props);
  const unmapped = orDefault(form.at("unmappedBehavior"), "KEEP_ORIGINAL");
  return (
    <>
      <ColumnField of={form.at("fieldToUse")} label="Column" />
      <Section title="Mappings">
        <RowList
          of={form.at("mappings")}
          noun="mapping"
          blank={{ from: "", fromExpr: "", to: "", toExpr: "" }}
          describe={({ from, fromExpr }) => from || fromExpr}
          headings={<Headings titles={["Find", "", "Replace with"]} widths={WIDTHS} />}
          head={(mapping) => (
            <Line widths={WIDTHS}>
              <MappedValue
                of={mapping}
                side="from"
                label="Find"
                blank="null or empty"
                column={props.settings.fieldToUse}
              />
              <ArrowRight aria-hidden />
              <MappedValue of={mapping} side="to" label="Replace with" blank="null" />
            </Line>
          )}
          more={(mapping) => (
            <>
              <MappedFormula of={mapping} side="from" label="Find the result of" />
              <MappedFormula of={mapping} side="to" label="Replace with the result of" />
            </>
          )}
          usesMore={(mapping) => formulaOf(mapping, "from") + formulaOf(mapping, "to") !== ""}
        />
      </Section>
      <Section title="Result">
        <ChoiceField of={unmapped} label="Other values" />
        {unmapped.value !== "KEEP_ORIGINAL" && (
          <TextField of={form.at("defaultValue")} label="Default value" placeholder="null" />
        )}
        <Line>
          <TextField of={form.at("targetField")} label="Write to" placeholder="The same column" />
          <ChoiceField of={orDefault(form.at("targetType"), "STRING")} label="Type" />
        </Line>
      </Section>
    </>
  );
}

interface SideProps {
  of: Setting<Mapping>;
  side: "from" | "to";
  label: string;
}

function MappedValue({
  of,
  side,
  label,
  blank,
  column = "",
}: SideProps & { blank: string; column?: string }) {
  const value = of.adjusted((next) => ({ ...next, [`${side}Expr`]: "" })).at(side);
  return (
    <ValueField
      of={value}
      column={column}
      label={label}
      hideLabel
      placeholder={formulaOf(of.value, side) ? "A formula" : blank}
    />
  );
}

function MappedFormula({ of, side, label }: SideProps) {
  const formula = of.adjusted((next) => ({ ...next, [side]: "" })).at(`${side}Expr`);
  return <Formula of={formula.shownAs(formulaOf(of.value, side), (text) => text)} label={label} />;
}
